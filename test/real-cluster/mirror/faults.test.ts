// Two sidecars and another program write at random, while nodes are killed, primaries move and an index is dropped.
// Every layout and kind of replication goes through the same faults at once, because three nodes take long to start.
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type LocalCluster, startCluster } from '../../../scripts/opensearch/cluster.ts';
import { openPlace } from '../../support/backend.ts';
import { brief, deleteBasket, put, query, seeded } from '../../support/baskets.ts';
import { Model } from '../../support/model.ts';
import { poll } from '../nodes/shop.ts';
import { DATES, documentsOf, expectSameAnswers, RELATEIT_MAPPINGS, randomBasket } from './comparing.ts';

let cluster: LocalCluster;
let snapshots: string;

/** Asks any node that is running until one carries the request out. */
function admin(method, path, body = undefined) {
  return poll(async () => {
    const lines = typeof body === 'string';
    const response = await fetch(cluster.nodes.find((node) => node.pid).url + path, {
      method,
      headers: { 'content-type': lines ? 'application/x-ndjson' : 'application/json' },
      body: lines ? body : JSON.stringify(body),
    });
    const reply = await response.json();
    if (!response.ok || reply.errors || reply._shards?.failed) throw new Error(JSON.stringify(reply));
    return reply;
  });
}

async function openShop(layout, replication, seed) {
  const indexPrefix = `shop${seed}`;
  const pattern = layout === 'items' ? `${indexPrefix}-*` : `relatedbaskets.${indexPrefix}`;
  const settings = { number_of_shards: 2, number_of_replicas: 1, 'replication.type': replication };
  await admin('PUT', `/_index_template/own-${indexPrefix}`, {
    index_patterns: [pattern],
    template: {
      settings: { ...settings, refresh_interval: '1s', 'unassigned.node_left.delayed_timeout': '5m' },
      ...(layout === 'items' && { mappings: RELATEIT_MAPPINGS }),
    },
  });
  const open = (node, more = {}) =>
    openPlace(
      { runs: 0, isolate: () => ({}), refresh() {}, discard() {} },
      { clientType: 'http', hosts: [cluster.nodes[node].url], layout, indexPrefix, cacheMs: 300, ...more },
    );
  const sidecars = [await open(0), await open(1)];
  const direct = await open(2, {
    mirrorMaxMb: 0,
    cacheMs: 0,
    searchTimeoutMs: 60_000,
    requestTimeoutMs: 60_000,
  });
  const [random, model] = [seeded(seed), new Model()];
  const foreignIndex = `${indexPrefix}-other`;

  async function writeOurs() {
    const id = `o${random(40)}`;
    const change = random(5) === 0 ? deleteBasket(id) : put({ id, ...randomBasket(random) });
    // Between sidecars the clock decides which version is the later one.
    await sleep(2);
    await sidecars[random(2)].store.write([change]);
    model.apply(change);
  }

  async function writeForeign() {
    const id = `f${random(20)}`;
    const basket = random(4) === 0 ? undefined : randomBasket(random);
    const documents = basket ? documentsOf(basket) : [];
    const lines = [0, 1, 2, 3].flatMap((line) => {
      const address = { _index: foreignIndex, _id: `${id}-${line}` };
      return documents[line] ? [{ index: address }, documents[line]] : [{ delete: address }];
    });
    await admin('POST', '/_bulk', lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
    model.apply(basket ? put({ id, ...basket }) : deleteBasket(id));
  }

  if (layout === 'items') await admin('PUT', `/${foreignIndex}`);
  return {
    pattern,
    async write(count) {
      for (let written = 0; written < count; written++) {
        await (layout === 'items' && random(3) === 0 ? writeForeign() : writeOurs());
        await sleep(300);
      }
    },
    shipped: () =>
      poll(async () => {
        for (const { store } of sidecars) expect(store.status()).toMatchObject({ pending: 0, setAside: 0 });
      }),
    async dropAnIndex() {
      await admin('DELETE', `/${layout === 'items' ? `${indexPrefix}-2024-03-02` : pattern}`);
      for (const [id, { date }] of model.baskets)
        if (id.startsWith('o') && (layout === 'baskets' || date === Date.parse(DATES[1])))
          model.baskets.delete(id);
    },
    async expectAgreement() {
      // The model's own comparison is cheap, so the mirrors are waited for first.
      for (const { store } of sidecars) {
        await poll(async () => {
          expect(store.status().mirror).toEqual({ state: 'following', lagSeconds: expect.any(Number) });
          await expectSameAnswers(store, model);
        });
      }
      expect(model.count().baskets).toBeGreaterThan(5);
      await poll(() => expectSameAnswers(direct.store, model));
    },
  };
}

async function movePrimary(pattern) {
  const copies = await admin('GET', `/_cat/shards/${pattern}?format=json`);
  const { index, shard, node } = copies.find(({ prirep }) => prirep === 'p');
  const taken = copies
    .filter((copy) => copy.index === index && copy.shard === shard)
    .map((copy) => copy.node);
  const free = ['node-0', 'node-1', 'node-2'].find((name) => !taken.includes(name));
  await admin('POST', '/_cluster/reroute?metric=none', {
    commands: [{ move: { index, shard: Number(shard), from_node: node, to_node: free } }],
  });
}

beforeAll(async () => {
  snapshots = mkdtempSync(join(tmpdir(), 'relateit-snapshots-'));
  chmodSync(snapshots, 0o777);
  cluster = await startCluster({
    nodes: 3,
    heapMb: 512,
    settings: {
      'path.repo': [snapshots],
      'cluster.routing.allocation.node_concurrent_recoveries': 10,
      'cluster.routing.rebalance.enable': 'none',
    },
  });
});

afterAll(async () => {
  await cluster?.stop();
  rmSync(snapshots, { recursive: true, force: true });
});

test('once it is quiet, both mirrors equal a direct search and the plain model', {
  timeout: 900_000,
}, async () => {
  const shops = [
    await openShop('items', 'DOCUMENT', 1),
    await openShop('items', 'SEGMENT', 2),
    await openShop('baskets', 'DOCUMENT', 3),
    await openShop('baskets', 'SEGMENT', 4),
  ];
  const everyShop = (work) => Promise.all(shops.map(work));
  const writeDuring = (fault) => Promise.all([everyShop((shop) => shop.write(30)), sleep(2000).then(fault)]);
  const kill = async (node) => {
    await node.kill();
    await node.start();
    await cluster.settled();
  };

  await everyShop((shop) => shop.write(25));
  await everyShop((shop) => shop.shipped());
  await cluster.settled();
  await writeDuring(() => everyShop((shop) => movePrimary(shop.pattern)));
  await writeDuring(() => kill(cluster.nodes[0]));
  // The model could not tell which of the waiting baskets went with the index.
  await everyShop((shop) => shop.shipped());
  await everyShop((shop) => shop.dropAnIndex());
  await everyShop((shop) => shop.write(15));
  await everyShop((shop) => shop.shipped());
  await cluster.settled();
  await writeDuring(() => kill(cluster.nodes[1]));
  await everyShop((shop) => shop.shipped());
  await everyShop((shop) => shop.expectAgreement());
});

test('a restored index is read anew, though its sequence numbers have been used again', async () => {
  const backend = { runs: 0, isolate: () => ({}), refresh() {}, discard() {} };
  const settings = {
    clientType: 'http',
    hosts: [cluster.url],
    layout: 'baskets',
    indexPrefix: 'restored',
  } as const;
  const { store, write } = await openPlace(backend, settings);
  const index = 'relatedbaskets.restored';
  const expectRelated = (results) =>
    poll(async () => {
      expect(store.status().mirror.state).toBe('following');
      expect(brief(await store.related(query('a')))).toEqual(results);
    });
  const restore = async (snapshot) => {
    await admin('POST', `/${index}/_close`);
    await admin('POST', `/_snapshot/backups/${snapshot}/_restore?wait_for_completion=true`);
  };
  const save = (snapshot) =>
    admin('PUT', `/_snapshot/backups/${snapshot}?wait_for_completion=true`, { indices: index });

  await admin('PUT', '/_snapshot/backups', { type: 'fs', settings: { location: snapshots } });
  await write(put({ items: ['a', 'b'] }));
  await save('first');
  await write(put({ items: ['a', 'c'] }));
  await save('second');
  await expectRelated(['c:1', 'b:1']);
  await restore('first');
  await write(put({ items: ['a', 'd'] }));
  await expectRelated(['d:1', 'b:1']);
  await restore('second');
  await expectRelated(['c:1', 'b:1']);
});
