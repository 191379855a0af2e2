import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ClusterResponseError, ClusterUnreachableError } from '../../../sidecar/cluster/errors.ts';
import { eventually, open } from '../../cluster/open.ts';
import { startGateway } from './gateway.ts';

const url = process.env.OPENSEARCH_URL as string;
const direct = { hosts: [url], sniffing: false, requestTimeoutMs: 60_000 };
const index = `connection-${process.pid}`;

afterAll(() => fetch(`${url}/${index}`, { method: 'DELETE' }));

test('any key and any numeral comes back as it was stored', async () => {
  const { client } = open(direct);
  const source = '{"__proto__":"a","constructor":{"prototype":"é😀"},"long":12345678901234567890.50}';
  await client.bulk({ index, body: Buffer.from(`{"index":{"_id":"a/b"}}\n${source}\n`) });
  const { body } = await client.get({ index, id: 'a/b' });
  expect(Object.entries(body._source).slice(0, 2)).toEqual([
    ['__proto__', 'a'],
    ['constructor', { prototype: 'é😀' }],
  ]);
  expect((await client.getSource({ index, id: 'a/b' }, { context: { text: true } })).body).toBe(source);
});

test('a refusal says what OpenSearch said, unless its status is expected', async () => {
  const { client } = open(direct);
  const missing = { index: `${index}-missing` };
  const error = await client.search(missing).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ClusterResponseError);
  expect(error).toMatchObject({ statusCode: 404, type: 'index_not_found_exception' });
  expect(error.message).toContain(`no such index [${missing.index}]`);
  expect((await client.search(missing, { ignore: [404] })).statusCode).toBe(404);
  expect((await client.indices.exists(missing)).body).toBe(false);
});

test("with the cluster's name set, a node of another is never used", async () => {
  const { cluster_name } = (await open(direct).client.info()).body;
  expect((await open({ ...direct, clusterName: cluster_name }).client.ping()).body).toBe(true);
  await expect(open({ ...direct, clusterName: 'another' }).client.ping()).rejects.toThrow(
    `it is in the cluster "${cluster_name}", and related-item.storage.cluster.name is "another"`,
  );
});

test('a host that never completes the handshake is given up after the connect time-out', async () => {
  const mute = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
  onTestFinished(() => void mute.close());
  await once(mute, 'listening');
  const hosts = [`https://127.0.0.1:${(mute.address() as AddressInfo).port}`];
  await expect(open({ ...direct, hosts, connectTimeoutMs: 123 }).client.ping()).rejects.toThrow('123ms');
});

describe('behind HTTPS, a password and a prefix', () => {
  let gateway: Awaited<ReturnType<typeof startGateway>>;
  beforeAll(async () => {
    gateway = await startGateway(url, 'shop:s3cret ä:@', '/search');
    return gateway.stop;
  });
  const secured = (settings = {}) =>
    open({
      ...direct,
      hosts: [gateway.url],
      caFile: gateway.caFile,
      username: 'shop',
      password: 's3cret ä:@',
      ...settings,
    });

  test.each([false, true])('requests go through, with compression %s', async (compression) => {
    const { client } = secured({ compression });
    const document = { text: 'tent '.repeat(10_000) };
    await client.index({ index, id: 'big', body: document });
    gateway.passed.length = 0;
    const { body } = await client.mget({ index, body: { ids: ['big'] } });
    expect(body.docs[0]._source).toEqual(document);
    const { request, reply } = gateway.passed.find((each) => each.request['content-type']);
    const encoding = compression ? 'gzip' : undefined;
    expect([request['content-encoding'], reply['content-encoding']]).toEqual([encoding, encoding]);
  });

  test('credentials in the URL work, and are not shown', async () => {
    const hosts = [gateway.url.replace('//', `//shop:${encodeURIComponent('s3cret ä:@')}@`)];
    const cluster = secured({ hosts, username: '', password: '' });
    expect((await cluster.client.ping()).body).toBe(true);
    expect(cluster.hosts()).toEqual([{ url: gateway.url, state: 'up', share: 1, origin: 'configured' }]);
    expect(cluster.log()).not.toContain('s3cret');
  });

  test('a sniffed node is spoken to in HTTPS too, and without the prefix', async () => {
    const cluster = secured({ sniffing: true });
    await eventually(() =>
      expect(cluster.hosts()[1]).toMatchObject({
        url: expect.stringMatching(/^https:\/\/[^/]+$/),
        state: 'down',
        reason: expect.stringContaining('plain http'),
      }),
    );
    expect((await cluster.client.ping()).body).toBe(true);
  });

  test('a wrong password is a 401, and the host names the settings', async () => {
    const cluster = secured({ password: 'wr0ng' });
    await expect(cluster.client.info()).rejects.toMatchObject({ message: `${gateway.url} answered 401` });
    expect(cluster.hosts()[0]?.reason).toMatch(/401: check .*username and .*password/);
    expect(cluster.log()).not.toMatch(new RegExp(`wr0ng|${btoa('shop:wr0ng')}`));
  });

  test('without the authority nothing is sent, and the host names the setting', async () => {
    gateway.passed.length = 0;
    const cluster = secured({ caFile: '' });
    await expect(cluster.client.ping()).rejects.toThrow(ClusterUnreachableError);
    expect(cluster.hosts()[0]?.reason).toMatch(/certificate.*ca\.file/);
    expect(gateway.passed).toEqual([]);
  });

  test('a certificate for another name is refused', async () => {
    const cluster = secured({ hosts: [gateway.url.replace('127.0.0.1', 'localhost')] });
    await expect(cluster.client.ping()).rejects.toThrow(/does not match certificate/);
  });

  test('the wrong scheme is pointed out', async () => {
    const cluster = secured({ hosts: [gateway.url.replace('https:', 'http:')], caFile: '' });
    await eventually(() => expect(cluster.hosts()[0]?.reason).toMatch(/expect https/));
  });
});
