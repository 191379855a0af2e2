import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { URL } from './backend.ts';

/** Stands between a store and the real node, to see its requests and to delay, refuse or alter them. */
export async function startRelay() {
  const relay = {
    seen: [] as { path: string; body: string }[],
    /** Returns the status and body to answer with. `forward` asks the node. */
    handle: (_request, forward) => forward(),
    settings: {},
  };
  const server = createServer(async (request, response) => {
    const { method, url: path = '' } = request;
    try {
      const body = await text(request);
      const forward = async () => {
        const headers = { 'content-type': request.headers['content-type'] ?? 'application/json' };
        const reply = await fetch(URL + path, { method, headers, body: body || undefined });
        return [reply.status, await reply.text()];
      };
      relay.seen.push({ path, body });
      const [status, reply] = await relay.handle({ path, body }, forward);
      response.writeHead(status, { 'content-type': 'application/json' }).end(reply);
    } catch {
      response.destroy();
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  relay.settings = { hosts: [`http://127.0.0.1:${(server.address() as AddressInfo).port}`], sniffing: false };
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return relay;
}
