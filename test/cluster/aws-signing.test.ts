import { createHash, createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { eventually, open } from './open.ts';

const KEY_ID = 'AKIDSHOP';
const SECRET = 'made-up/secret+key';
const REGION = 'eu-west-1';

// The credentials are given outright, and every other source of them is switched off.
beforeEach(() => {
  for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) vi.stubEnv(name, undefined);
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true');
  vi.stubEnv('AWS_ACCESS_KEY_ID', KEY_ID);
  vi.stubEnv('AWS_SECRET_ACCESS_KEY', SECRET);
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.doUnmock('@aws-sdk/credential-provider-node');
});

const sha256 = (data) => createHash('sha256').update(data).digest('hex');
const hmac = (key, data) => createHmac('sha256', key).update(data).digest();
const encode = (text) =>
  encodeURIComponent(text).replace(/[!'()*]/g, (c) => `%${c.charCodeAt(0).toString(16).toUpperCase()}`);

/** Signature Version 4, worked out from the bytes that arrived and with none of the signer's code. */
function isSigned({ method, url = '', headers }: IncomingMessage, body: Buffer) {
  const form = /^AWS4-HMAC-SHA256 Credential=([^,]+), ?SignedHeaders=([^,]+), ?Signature=(\w+)$/;
  const [, credential, names = '', signature] = form.exec(headers.authorization ?? '') ?? [];
  const time = String(headers['x-amz-date']);
  const scope = [time.slice(0, 8), REGION, 'es', 'aws4_request'];
  const signed = names.split(';');
  const mustBeSigned = Object.keys(headers).filter((name) => name === 'host' || name.startsWith('x-amz-'));
  if (credential !== [KEY_ID, ...scope].join('/') || mustBeSigned.some((name) => !signed.includes(name)))
    return false;
  const [path = '', query] = url.split('?');
  const parameters = new URLSearchParams(query);
  parameters.sort();
  const canonical = [
    method,
    path.split('/').map(encode).join('/'),
    [...parameters].map(([name, value]) => `${encode(name)}=${encode(value)}`).join('&'),
    signed.map((name) => `${name}:${headers[name]}\n`).join(''),
    names,
    sha256(body),
  ].join('\n');
  const key = scope.reduce<string | Buffer>(hmac, `AWS4${SECRET}`);
  const expected = hmac(key, ['AWS4-HMAC-SHA256', time, scope.join('/'), sha256(canonical)].join('\n'));
  return expected.toString('hex') === signature;
}

/** Stands in for an Amazon domain: 403 for a wrong signature, and otherwise what it was sent. */
async function startDomain(failWith = 0) {
  const paths: string[] = [];
  const server = createServer(async (request, response) => {
    const { url = '', headers } = request;
    const token = headers['x-amz-security-token'];
    paths.push(url);
    if (!isSigned(request, await buffer(request)))
      return response.writeHead(403).end(JSON.stringify({ message: `Wrong signature, with ${token}` }));
    if (failWith && !url.endsWith('/')) return response.writeHead(failWith).end();
    response.end(JSON.stringify({ cluster_name: 'shop', url, token }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, paths };
}

const openSigning = (hosts: string[], more = {}) =>
  open({ hosts, awsRegion: REGION, requestTimeoutMs: 60_000, connectTimeoutMs: 60_000, ...more });

test.each([
  ['plain', '', false],
  ['gzipped, under a prefix', '/search', true],
])('every kind of request has a valid signature, %s', async (_, prefix, compression) => {
  const domain = await startDomain();
  const cluster = openSigning([domain.url + prefix], { compression });
  const { client } = cluster;
  const replies = await Promise.all([
    client.search({
      index: 'a-*,b',
      preference: '_shards:0|_only_nodes:x',
      q: "é (a+b)='*'",
      body: { size: 1 },
    }),
    client.get({ index: 'a', id: 'x/y é😀%' }),
    client.bulk({ body: Buffer.from('{"index":{}}\n{"name":"é😀"}\n') }),
    client.indices.refresh({ index: 'a' }),
    client.indices.delete({ index: 'a' }),
  ]);
  expect(replies.map((reply) => reply.statusCode)).toEqual([200, 200, 200, 200, 200]);
  expect(domain.paths).toContain(`${prefix}/a/_doc/${encodeURIComponent('x/y é😀%')}`);
  expect(cluster.hosts()[0]?.state).toBe('up');
  expect(domain.paths.join()).not.toContain('_nodes/http');
});

test('a retry is signed for the host that it goes to', async () => {
  const [failing, working] = await Promise.all([startDomain(503), startDomain()]);
  const cluster = openSigning([failing.url, working.url], { hostPolicy: 'prefer-local' });
  await cluster.checkHosts();
  expect((await cluster.client.search({})).body).toMatchObject({ url: '/_search' });
  expect(failing.paths).toContain('/_search');
});

test('a session token is sent and signed', async () => {
  vi.stubEnv('AWS_SESSION_TOKEN', 't0ken');
  const { client } = openSigning([(await startDomain()).url]);
  expect((await client.info()).body).toMatchObject({ token: 't0ken' });
});

test.each([
  ['secret', 'wr0ng', REGION],
  ['region', SECRET, 'us-east-1'],
])(
  'with the wrong %s the host says what to check, and no credential is shown',
  async (_, secret, awsRegion) => {
    vi.stubEnv('AWS_SECRET_ACCESS_KEY', secret);
    vi.stubEnv('AWS_SESSION_TOKEN', 't0ken');
    const { url } = await startDomain();
    const cluster = openSigning([url], { awsRegion });
    await expect(cluster.client.info()).rejects.toMatchObject({ message: `${url} answered 403` });
    expect(cluster.hosts()[0]?.reason).toMatch(/403: check the AWS credentials, .*aws\.region/);
    expect(cluster.log()).not.toMatch(/wr0ng|made-up|t0ken/);
  },
);

test('while there are no credentials nothing is sent, and they are used once there are', async () => {
  const provider = vi.fn().mockRejectedValue(new Error('none found'));
  vi.doMock('@aws-sdk/credential-provider-node', () => ({ defaultProvider: () => provider }));
  const domain = await startDomain();
  const cluster = openSigning([domain.url]);
  await expect(cluster.client.info()).rejects.toThrow(
    'there are no AWS credentials to sign with: none found',
  );
  expect(domain.paths).toEqual([]);
  provider.mockResolvedValue({ accessKeyId: KEY_ID, secretAccessKey: SECRET });
  await eventually(() => cluster.client.info());
});
