import { afterAll, beforeAll, expect, test } from 'vitest';
import { type LocalCluster, startCluster } from '../../../scripts/opensearch/cluster.ts';
import { open, upUrls } from '../../cluster/open.ts';
import { poll, Shop } from './shop.ts';

// The tests are stages in the life of one cluster, because three nodes take long to start.
let cluster: LocalCluster;
let shops: Shop[] = [];

const everyShop = <T>(work: (shop: Shop) => Promise<T>) => Promise.all(shops.map(work));

async function admin(method: string, path: string, body?: unknown, url = cluster.url) {
  const headers = { 'content-type': 'application/json' };
  const reply = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
  if (!reply.ok) throw new Error(await reply.text());
  return reply.json();
}

async function managerIndex() {
  const [{ node }] = await admin('GET', '/_cat/cluster_manager?format=json');
  return Number(node.split('-')[1]);
}

function allocate(enable: 'primaries' | null) {
  const persistent = { 'cluster.routing.allocation.enable': enable };
  return poll(() => admin('PUT', '/_cluster/settings', { persistent }));
}

/** Resolves once the cluster is green, and every sidecar uses every node. */
async function whole() {
  await cluster.settled();
  const urls = cluster.nodes.filter((node) => node.pid).map((node) => node.url);
  for (const index of [0, 1, 2])
    await everyShop((shop) =>
      poll(async () => {
        const { hosts } = await shop.stats(index);
        expect(upUrls({ hosts: () => hosts })).toEqual(urls);
      }),
    );
}

/** Every audit checks the counts. This adds which searches may have failed. */
async function audit(excused?: RegExp, node?: string) {
  for (const { answered, failed } of await everyShop((shop) => shop.audit(node))) {
    expect(answered).toBeGreaterThan(0);
    expect(failed.filter((failure) => !excused?.test(failure))).toEqual([]);
  }
}

beforeAll(async () => {
  cluster = await startCluster({
    nodes: 3,
    heapMb: 512,
    settings: {
      // A frozen node is put out after 17 s and not 32, which is still well past a search's deadline.
      'cluster.fault_detection.follower_check.timeout': '5s',
      'cluster.routing.allocation.node_concurrent_recoveries': 10,
    },
  });
  // The first answers from its mirrors, and the second searches directly.
  shops = [
    new Shop(cluster, { 'document.indexing.enabled': true }),
    new Shop(cluster, {
      'searching.mirror.max.mb': 0,
      'searching.cache.ms': 0,
      'storage.layout': 'baskets',
      'elastic.search.http.host.policy': 'prefer-local',
    }),
  ];
  await everyShop((shop) => shop.open());
});

afterAll(async () => {
  await cluster?.stop();
  await everyShop((shop) => shop.close());
});

test('a sidecar given one host finds the other two, and shares its requests by its policy', async () => {
  await whole();
  const [roundRobin, preferLocal] = await everyShop(async (shop) => (await shop.stats(1)).hosts);
  expect(roundRobin.map((host) => host.origin)).toEqual(['configured', 'sniffed', 'sniffed']);
  for (const { share } of roundRobin) expect(Math.abs(share * 3 - 1)).toBeLessThan(0.02);
  expect(preferLocal.map((host) => host.share)).toEqual([1, 0, 0]);

  const { client, hosts } = open({ hosts: [cluster.url.replace('127.0.0.1', 'localhost')] });
  await poll(async () => expect(hosts().map((host) => host.state)).toEqual(['up', 'up', 'up']));
  const replies = await Promise.all(Array.from({ length: 30 }, () => client.info()));
  for (const name of ['node-0', 'node-1', 'node-2'])
    expect(replies.filter(({ body }) => body.name === name).length).toBeGreaterThanOrEqual(9);
});

test('in a rolling restart no search fails', async () => {
  for (const node of cluster.nodes) {
    await allocate('primaries');
    await node.stop();
    await node.start();
    await cluster.settled('yellow');
    await allocate(null);
    await whole();
  }
  await audit();
});

test('when the cluster manager is killed no search fails', async () => {
  const node = cluster.nodes[await managerIndex()];
  await node.kill();
  await node.start();
  await whole();
  await audit();
});

test('a paused node fails no search, and its stale shards answer none when it wakes', async () => {
  const manager = await managerIndex();
  const node = cluster.nodes[(manager + 1) % 3];
  const { url } = cluster.nodes[manager];
  node.pause();
  try {
    await poll(async () =>
      expect(await admin('GET', '/_cluster/health', undefined, url)).toMatchObject({ number_of_nodes: 2 }),
    );
    await audit(undefined, url);
  } finally {
    node.resume();
  }
  await whole();
  await audit();
});

test('a sidecar that is killed loses and doubles nothing', async () => {
  await everyShop(async (shop) => {
    for (let round = 0; round < 2; round++) {
      await shop.acknowledge(3);
      await shop.sidecars[2].stop('SIGKILL');
      await shop.startSidecar(2);
    }
  });
  await audit(/^sidecar 2: (fetch failed|terminated)/);
});

test('with the whole cluster down baskets are taken, also by a sidecar that starts then', async () => {
  await Promise.all(cluster.nodes.map((node) => node.kill()));
  await everyShop(async (shop) => {
    await shop.acknowledge(5);
    await shop.sidecars[1].stop('SIGKILL');
    await shop.startSidecar(1);
    await shop.acknowledge(5);
    const stats = await shop.stats(1);
    expect(stats.pending).toBeGreaterThanOrEqual(10);
    expect(stats.hosts).toMatchObject([{ state: 'down', share: 0 }]);
    const { status } = await fetch(`${shop.sidecars[0].url}/searching/frequentlyrelatedto/hub`);
    expect(status).toBe(shop === shops[0] ? 200 : 502);
  });
  await Promise.all(cluster.nodes.map((node) => node.start()));
  await whole();
  await audit(/^sidecar \d: 50[24] |^sidecar 1: (fetch failed|terminated)/);
});

test('a node that joins is found under the name that it publishes, and dropped when it leaves', async () => {
  const { hosts } = open({ hosts: [cluster.url], sniffInterval: 1, sniffIntervalUnit: 'secs' });
  const node = await cluster.addNode({ 'node.roles': [], 'http.publish_host': 'localhost' });
  const url = node.url.replace('127.0.0.1', 'localhost');
  await poll(async () => expect(upUrls({ hosts })).toContain(url));
  await node.stop();
  await poll(async () => expect(hosts().map((host) => host.url)).not.toContain(url));
  expect(hosts()).toHaveLength(3);
  await audit();
});
