import { describe, expect, test } from 'vitest';
import type { Cluster } from '../../sidecar/cluster/cluster.ts';
import {
  ClusterResponseError,
  ClusterTimeoutError,
  ClusterUnreachableError,
  ClusterUnreadableError,
} from '../../sidecar/cluster/errors.ts';
import { faultyNode, json } from './faulty-node.ts';
import { eventually, open, upUrls } from './open.ts';

const ask = async ({ client }: Cluster, options = {}) =>
  (await client.transport.request({ method: 'POST', path: '/work', body: '{}' }, options)).body;

/** The first node gets every request while it is up. */
async function pair(settings = {}) {
  const [a, b] = await Promise.all([faultyNode('a'), faultyNode('b')]);
  const cluster = open({ hosts: [a.url, b.url], hostPolicy: 'prefer-local', sniffing: false, ...settings });
  await eventually(() => expect(upUrls(cluster)).toHaveLength(2));
  return { a, b, cluster };
}

async function single(routes = {}, settings = {}) {
  const node = await faultyNode('a', routes);
  return { node, cluster: open({ hosts: [node.url], sniffing: false, ...settings }) };
}

test('a reply with very long headers is read', async () => {
  const long = (response) =>
    response.writeHead(200, { 'x-usage': Array(300).fill('u'.repeat(400)) }).end('{"deleted":1}');
  const { cluster } = await single({ '/work': long });
  expect(await ask(cluster)).toEqual({ deleted: 1 });
});

describe('with another host', () => {
  test('a host that is gone is left at no cost in retries, and returns after a health check', async () => {
    const { a, cluster } = await pair({ retries: 0 });
    a.stop();
    await eventually(async () => expect(await ask(cluster)).toEqual({ from: 'b' }));
    expect(cluster.hosts()[0]).toMatchObject({
      state: 'down',
      share: 0,
      reason: expect.stringContaining('ECONNREFUSED'),
    });
    await a.start();
    await eventually(async () => expect(await ask(cluster)).toEqual({ from: 'a' }));
  });

  test('a request on a host that freezes moves within its deadline', async () => {
    const { a, cluster } = await pair();
    a.freeze();
    expect(await ask(cluster)).toEqual({ from: 'b' });
    expect(cluster.hosts()[0]).toMatchObject({ state: 'down', reason: 'it does not answer' });
    expect(await ask(cluster)).toEqual({ from: 'b' });
    expect(a.count('/work')).toBe(1);
  });

  test.each([
    ['half a reply', (response) => response.writeHead(200).write('{"a', () => response.destroy())],
    ['a 503', json({}, 503)],
    ['a node that is closing', json({ error: { type: 'node_closed_exception' } }, 500)],
  ])('after %s the request moves, unless retries are forbidden', async (_, route) => {
    const { a, b, cluster } = await pair();
    a.routes['/work'] = route;
    await expect(ask(cluster, { maxRetries: 0 })).rejects.toThrow(a.url);
    expect(b.count('/work')).toBe(0);
    expect(await ask(cluster)).toEqual({ from: 'b' });
  });

  test.each([400, 429, 500, 302])("a %i is the request's answer", async (status) => {
    const { a, b, cluster } = await pair();
    a.routes['/work'] = (response) =>
      response.writeHead(status, { location: `${b.url}/work` }).end('{"error":{"type":"t","reason":"r"}}');
    const error = await ask(cluster).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ClusterResponseError);
    expect(error).toMatchObject({
      statusCode: status,
      type: 't',
      message: `${a.url} answered ${status}: t: r`,
    });
    expect([a.count('/work'), b.count('/work')]).toEqual([1, 0]);
  });

  test('a host that returns with an old cluster state waits until it has caught up', async () => {
    const { a, cluster } = await pair();
    let own = 7;
    a.routes['/_cluster/state/version'] = (response, request) =>
      json({ version: request.url?.includes('local=true') ? own : 9 })(response, request);
    a.stop();
    await ask(cluster);
    await eventually(() => expect(upUrls(cluster)).not.toContain(a.url));
    await a.start();
    await eventually(() => expect(cluster.hosts()[0]?.reason).toMatch(/not joined/));
    expect(await ask(cluster)).toEqual({ from: 'b' });
    own = 9;
    await eventually(() => expect(upUrls(cluster)).toContain(a.url));
  });
});

describe('with one host', () => {
  test('a slow request is sent once, and its host stays in', async () => {
    const { node, cluster } = await single({
      '/work': (response) => setTimeout(() => response.end('"done"'), 2000),
    });
    expect(await ask(cluster, { requestTimeout: 30_000 })).toBe('done');
    await expect(ask(cluster, { requestTimeout: 50 })).rejects.toThrow(ClusterTimeoutError);
    expect(node.count('/work')).toBe(2);
    expect(upUrls(cluster)).toEqual([node.url]);
  });

  test('a frozen host gives time-outs, and one that is gone failures; the next request finds it back', async () => {
    const { node, cluster } = await single({}, { requestTimeoutMs: 400 });
    await ask(cluster, { requestTimeout: 30_000 });
    const thaw = node.freeze();
    await expect(ask(cluster)).rejects.toThrow(ClusterTimeoutError);
    await expect(ask(cluster)).rejects.toThrow(ClusterTimeoutError);
    const patient = ask(cluster, { requestTimeout: 30_000 });
    thaw();
    expect(await patient).toEqual({ from: 'a' });
    node.stop();
    await expect(ask(cluster, { requestTimeout: 30_000 })).rejects.toThrow(ClusterUnreachableError);
    await node.start();
    expect(await ask(cluster, { requestTimeout: 30_000 })).toEqual({ from: 'a' });
  });

  test('a request that always breaks off is tried as often as the setting says', async () => {
    const { node, cluster } = await single({ '/work': (response) => response.destroy() }, { retries: 3 });
    await expect(ask(cluster)).rejects.toThrow(ClusterUnreachableError);
    expect(node.count('/work')).toBe(4);
  });

  test.each(['<html>', '{"cut', ''])('the reply "%s" is unreadable', async (body) => {
    const { cluster } = await single({ '/work': (response) => response.end(body) });
    await expect(ask(cluster)).rejects.toThrow(ClusterUnreadableError);
  });

  test("a request that can't be spelled is not held against the host", async () => {
    const { node, cluster } = await single();
    await expect(cluster.client.transport.request({ method: 'GET', path: '/a b' })).rejects.toThrow(
      "can't be sent",
    );
    expect(upUrls(cluster)).toEqual([node.url]);
  });

  test('aborting and closing end the requests that are under way', async () => {
    const { node, cluster } = await single({ '/work': () => {} }, { requestTimeoutMs: 600_000 });
    const aborted = cluster.client.transport.request({ method: 'GET', path: '/work' });
    const closed = expect(ask(cluster)).rejects.toThrow('closed');
    await eventually(() => expect(node.count('/work')).toBe(2));
    aborted.abort();
    await expect(aborted).rejects.toThrow('given up');
    await cluster.close();
    await closed;
    await expect(ask(cluster)).rejects.toThrow('closed');
  });
});

describe('which cluster', () => {
  const rebuilt = json({ cluster_name: 'shop', cluster_uuid: 'second' });

  test('a cluster that was rebuilt on the same hosts is taken up', async () => {
    const { a, b, cluster } = await pair();
    for (const node of [a, b]) node.stop();
    await expect(ask(cluster)).rejects.toThrow(ClusterUnreachableError);
    for (const node of [a, b]) node.routes['/'] = rebuilt;
    await Promise.all([a.start(), b.start()]);
    await eventually(() => expect(upUrls(cluster)).toHaveLength(2));
  });

  test('a configured host of another cluster is not used, even when ours is down', async () => {
    const [a, b] = await Promise.all([faultyNode('a'), faultyNode('b', { '/': rebuilt })]);
    b.stop();
    const cluster = open({ hosts: [a.url, b.url], sniffing: false });
    await ask(cluster);
    a.stop();
    await b.start();
    await eventually(() => expect(ask(cluster)).rejects.toThrow('another cluster'));
    expect(b.count('/work')).toBe(0);
  });

  test.each([
    [{ number: '1.0.1' }, false],
    [{ number: '6.8.23' }, false],
    [{ number: '7.7.1' }, false],
    [{ number: '7.8.0' }, true],
    [{ number: '7.10.2' }, true],
    [{ number: '8.0.0' }, true],
    [{ number: '1.3.20', distribution: 'opensearch' }, true],
  ])('whether a node of the version %j is used: %s', async (version, used) => {
    const { node, cluster } = await single({ '/': json({ cluster_name: 'shop', version }) });
    const outcome = await ask(cluster).catch((error) => error.message);
    const refusal = `it runs Elasticsearch ${version.number}, which is too old: use OpenSearch, or Elasticsearch 7.10`;
    expect(outcome).toEqual(used ? { from: 'a' } : expect.stringContaining(refusal));
    expect(node.count('/work')).toBe(used ? 1 : 0);
  });

  test.each([403, 404])('a host that answers %i to / is used, unless a name is required', async (status) => {
    const { node, cluster } = await single({ '/': json({}, status) });
    expect(await ask(cluster)).toEqual({ from: 'a' });
    const strict = open({ hosts: [node.url], clusterName: 'shop', sniffing: false });
    await expect(ask(strict)).rejects.toThrow(`it answered ${status}`);
  });
});
