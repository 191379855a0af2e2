import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { request as forward, type IncomingHttpHeaders } from 'node:http';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CertificateAuthority } from '../../../scripts/opensearch/certificates.ts';

/** A reverse proxy in front of a node, with HTTPS under a private authority, a password and a path prefix. */
export async function startGateway(upstream: string, credentials: string, prefix: string) {
  const folder = mkdtempSync(join(tmpdir(), 'relateit-gateway-'));
  const authority = new CertificateAuthority(folder);
  const { keyFile, certificateFile } = authority.issue('node');

  const passed: { request: IncomingHttpHeaders; reply: IncomingHttpHeaders }[] = [];
  const tls = { key: readFileSync(keyFile), cert: readFileSync(certificateFile) };
  const server = createServer(tls, (request, response) => {
    const { authorization, ...headers } = request.headers;
    if (authorization !== `Basic ${Buffer.from(credentials).toString('base64')}`)
      return response.writeHead(401).end(`Unauthorized: ${authorization}`);
    if (!request.url?.startsWith(`${prefix}/`)) return response.writeHead(404).end();
    const target = upstream + request.url.slice(prefix.length);
    const onward = forward(target, { method: request.method, headers }, (reply) => {
      passed.push({ request: headers, reply: reply.headers });
      reply.pipe(response.writeHead(reply.statusCode as number, reply.headers));
    });
    request.pipe(onward).on('error', () => response.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `https://127.0.0.1:${(server.address() as AddressInfo).port}${prefix}`,
    caFile: authority.certificateFile,
    passed,
    stop() {
      server.close();
      server.closeAllConnections();
      rmSync(folder, { recursive: true });
    },
  };
}
