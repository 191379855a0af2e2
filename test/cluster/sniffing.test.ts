import { expect, test } from 'vitest';
import { sniffDelayMs } from '../../sidecar/cluster/sniffer.ts';
import { loadSettings } from '../../sidecar/settings/load.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';
import { faultyNode, json, listing } from './faulty-node.ts';
import { eventually, open, upUrls } from './open.ts';

const often = { sniffInterval: 20, sniffIntervalUnit: 'millis' } as const;

test('sniffs thin out from a second to the interval, however long that is', () => {
  expect([0, 30_000, 1e9].map((calm) => sniffDelayMs(calm, DEFAULTS))).toEqual([1000, 10_000, 900_000]);
  expect(sniffDelayMs(0, { ...DEFAULTS, ...often })).toBe(20);
  expect(sniffDelayMs(1e12, { ...DEFAULTS, sniffInterval: 99, sniffIntervalUnit: 'days' })).toBe(2 ** 31 - 1);
});

test.each([
  ['milli', 2],
  ['s', 2000],
  ['M', 120_000],
  ['h', 7_200_000],
  ['d', 172_800_000],
])('an interval of 2 %s is %i ms', (unit, ms) => {
  const key = 'RELATED_ITEM_ELASTIC_SEARCH_HTTP_NODESNIFFING_RETRY_INTERVAL';
  const { settings } = loadSettings([], { [key]: '2', [`${key}_UNIT`]: unit });
  expect(sniffDelayMs(1e12, settings)).toBe(ms);
});

test('only a listed node that answers as our cluster gets requests, with the same credentials', async () => {
  const [a, ours, closed, namesake, web] = await Promise.all([
    faultyNode('a'),
    faultyNode('ours'),
    faultyNode('closed'),
    faultyNode('namesake', { '/': json({ cluster_name: 'shop', cluster_uuid: 'second' }) }),
    faultyNode('web', { '/': (response) => response.end('<html>') }),
  ]);
  closed.stop();
  const all = Object.entries({ a, ours, closed, namesake, web });
  a.routes['/_nodes/http'] = listing(Object.fromEntries(all.map(([id, node]) => [id, node.authority])));
  const cluster = open({ hosts: [a.url], hostPolicy: 'round-robin', username: 'me', password: 's3cret' });

  await eventually(() =>
    expect(cluster.hosts().map(({ origin, share, reason }) => [origin, share, reason])).toEqual([
      ['configured', 0.5, undefined],
      ['sniffed', 0.5, undefined],
      ['sniffed', 0, expect.stringContaining('ECONNREFUSED')],
      ['sniffed', 0, expect.stringContaining('another cluster')],
      ['sniffed', 0, expect.stringContaining('not as OpenSearch')],
    ]),
  );
  await Promise.all(
    [1, 2, 3, 4].map(() => cluster.client.transport.request({ method: 'GET', path: '/work' })),
  );
  expect(all.map(([, node]) => node.count('/work'))).toEqual([2, 2, 0, 0, 0]);
  expect(new Set(ours.seen.map((request) => request.authorization))).toEqual(
    new Set([`Basic ${btoa('me:s3cret')}`]),
  );
  expect(cluster.log()).toContain(closed.url);
  for (const secret of ['s3cret', btoa('me:s3cret')]) expect(cluster.log()).not.toContain(secret);
});

test('a node is dropped only by a complete list, and a configured host never', async () => {
  const [a, b] = await Promise.all([faultyNode('a'), faultyNode('b')]);
  a.routes['/nodes'] = listing({ b: b.authority });
  const cluster = open({ hosts: [a.url], hostPolicy: 'prefer-local', sniffPath: '/nodes', ...often });
  await eventually(() => expect(upUrls(cluster)).toHaveLength(2));

  for (const route of [listing({}, 1), json({}, 403), json({})]) {
    a.routes['/nodes'] = route;
    const before = a.count('/nodes');
    await eventually(() => expect(a.count('/nodes')).toBeGreaterThan(before + 2));
    expect(upUrls(cluster)).toHaveLength(2);
  }
  expect(cluster.log().match(/Sniffing failed/g)).toHaveLength(1);

  a.routes['/nodes'] = listing({});
  await eventually(() => expect(cluster.hosts().map((host) => host.url)).toEqual([a.url]));
});

test('a sniff has a time-out and retries of its own', async () => {
  const [hung, broken] = await Promise.all([
    faultyNode('hung', { '/_nodes/http': () => {} }),
    faultyNode('broken', { '/_nodes/http': (response) => response.destroy() }),
  ]);
  const impatient = open({ hosts: [hung.url], sniffRequestTimeoutMs: 77 });
  const stubborn = open({ hosts: [broken.url], sniffRetries: 4 });
  await eventually(() => expect(stubborn.log()).toContain('broke off'));
  expect(broken.count('/_nodes/http') % 5).toBe(0);
  await eventually(() => expect(impatient.log()).toContain('within 77 ms'));
});

test('no sniffed node is trusted while the configured hosts hide their cluster', async () => {
  const b = await faultyNode('b');
  const a = await faultyNode('a', { '/': json({}, 404), '/_nodes/http': listing({ b: b.authority }) });
  const cluster = open({ hosts: [a.url] });
  await eventually(() => expect(cluster.hosts()[1]?.reason).toMatch(/no configured host has said/));
});

test('with sniffing off the cluster is not asked', async () => {
  const node = await faultyNode('a');
  await open({ hosts: [node.url], sniffing: false }).client.search({});
  expect(new Set(node.seen.map((request) => request.path))).toEqual(new Set(['/', '/_search']));
});

test("a search that waits on a frozen node's shards is asked again of the other copies", async () => {
  const [a, b] = await Promise.all([faultyNode('a'), faultyNode('b')]);
  a.routes['/_nodes/http'] = listing({ a: a.authority, b: b.authority });
  a.routes['/_search'] = (response, request) => request.url?.includes('preference') && response.end('{}');
  const cluster = open({ hosts: [a.url], hostPolicy: 'prefer-local' });
  await eventually(() => expect(upUrls(cluster)).toHaveLength(2));
  b.freeze();
  await cluster.client.search({});
  const searches = a.seen.filter((request) => request.path === '/_search');
  expect(searches.map(({ query }) => query.get('preference'))).toEqual([null, '_prefer_nodes:a']);

  const preference = '_shards:0|_only_nodes:b';
  await cluster.client.search({ preference });
  expect(a.seen.findLast(({ path }) => path === '/_search')?.query.getAll('preference')).toEqual([
    preference,
  ]);
});
