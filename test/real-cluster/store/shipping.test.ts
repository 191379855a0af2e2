import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { openPlace } from '../../support/backend.ts';
import { brief, collect, deleteBasket, deleteItem, put, query, seeded } from '../../support/baskets.ts';
import { anyQuery, change, expectAgreement } from '../../support/histories.ts';
import { Model } from '../../support/model.ts';
import { scratchFolder } from '../../support/sidecar.ts';
import { clusterBackend, LAYOUTS, openRival, operator, SOON, setTemplate } from './backend.ts';
import { startRelay } from './relay.ts';

const related = async (place, id = 'a') => brief(await place.store.related(query(id)));
const NOWHERE = { hosts: ['http://127.0.0.1:1'] };
const filesOf = ({ dataFolder }) =>
  readdirSync(dataFolder)
    .map((name) => readFileSync(join(dataFolder, name), 'latin1'))
    .join();

describe.each(LAYOUTS)('shipping to the %s layout', (layout) => {
  const open = (settings = {}) => openPlace(clusterBackend(layout), settings);

  it('accepts baskets while the cluster is down, and counts them once when a crash repeats them', async () => {
    const place = await open(NOWHERE);
    await place.store.write([
      put({ items: ['a', 'b'] }),
      put({ id: 'o', items: ['a', 'c'] }),
      put({ id: 'p', items: ['a', 'd'] }),
    ]);
    expect(await place.store.whyNotReady()).toBeDefined();
    expect(place.store.status().pending).toBe(3);
    await place.store.close();
    const unshipped = scratchFolder();
    cpSync(place.settings.dataFolder, unshipped, { recursive: true });
    await place.restart({ hosts: [process.env.OPENSEARCH_URL] });
    await place.write(put({ id: 'o', date: '2024-04-01', items: ['a', 'e'] }), deleteBasket('p'));
    await place.restart({ dataFolder: unshipped });
    await place.settle();
    expect(await related(place)).toEqual(['e:1', 'b:1']);
  });

  it('ends with the same answers when writes fail, before or after they were made', async () => {
    const relay = await startRelay();
    const random = seeded(11);
    relay.handle = async ({ path }, forward) => {
      const fate = path.startsWith('/_bulk') ? random(8) : undefined;
      const reply = fate === 0 ? undefined : await forward();
      return fate === 0 || fate === 1 ? [429, '{}'] : reply;
    };
    const [place, model] = [
      await open({ ...relay.settings, documentsEnabled: true, batchSize: 4 }),
      new Model(),
    ];
    const changes = [...fc.sample(change, { seed: 4, numRuns: 40 }), deleteItem('a'), deleteBasket('1')];
    await place.write(...changes);
    for (const one of changes) model.apply(one);
    await expectAgreement(place.store, model, fc.sample(anyQuery, { seed: 4, numRuns: 20 }));
  });

  it('leaves one whole version when two sidecars are given two at once', async () => {
    const first = await open({ batchSize: 5 });
    const second = await openRival(first);
    const version = (id, date, tag) =>
      put({ id, date, items: [`${id}-both`, `${id}-${tag}-1`, `${id}-${tag}-2`] });
    const ids = Array.from({ length: 40 }, (_, n) => `o${n}`);
    await Promise.all([
      first.write(...ids.map((id) => version(id, '2024-03-01', 'first'))),
      second.write(...ids.map((id, n) => version(id, n % 2 ? '2024-03-01' : '2024-03-02', 'second'))),
    ]);
    expect(await first.store.count()).toEqual({ baskets: 40, items: 120 });
    for (const { items } of await collect(first.store.baskets())) {
      expect(await related(first, items[0].id)).toEqual([`${items[2].id}:1`, `${items[1].id}:1`]);
    }
  });

  it("does not let a stalled sidecar's write undo a later replacement or delete", async () => {
    const relay = await startRelay();
    const quick = await open();
    // Without this, OpenSearch's own memory of deletes would hide a fault for a minute.
    await setTemplate(quick, { settings: { gc_deletes: '0s' } });
    const stalled = await openRival(quick, relay.settings);
    let release: (value?) => void;
    const held = new Promise((resolve) => (release = resolve));
    const carries = ({ body }) => body.includes('"content"');
    relay.handle = (request, forward) => (carries(request) ? held.then(forward) : forward());
    await stalled.store.write([
      put({ id: 'o', items: ['a', 'old'] }),
      put({ id: 'p', items: ['a', 'gone'] }),
    ]);
    await expect.poll(() => relay.seen.some(carries), SOON).toBe(true);
    await quick.write(put({ id: 'o', date: '2024-03-02', items: ['a', 'new'] }), deleteBasket('p'));
    await setTimeout(300);
    release();
    await stalled.settle();
    expect([await related(quick), await quick.store.count()]).toEqual([['new:1'], { baskets: 1, items: 2 }]);
  });

  it('waits out a write block, and shows a shipped basket with no refresh', async () => {
    const place = await open({ cacheMs: 1000 });
    await place.write(put({ items: ['a', 'b'] }));
    const block = (on) =>
      operator('PUT', `/*${place.settings.indexPrefix}*/_settings`, { 'blocks.write': on });
    await block(true);
    await place.store.write([put({ items: ['a', 'b'] })]);
    await expect.poll(() => place.store.status().oldestPendingSeconds, SOON).toBeGreaterThan(0.5);
    expect([await related(place), place.store.status().setAside]).toEqual([['b:1'], 0]);
    expect(place.store.status().shippingProblem).toMatch(/cluster_block_exception/);
    await block(false);
    await expect.poll(() => related(place), SOON).toEqual(['b:2']);
  });

  it('says that the cluster refuses this user before any basket comes, and stops saying it', async () => {
    const relay = await startRelay();
    const error = { type: 'security_exception', reason: 'no permissions for [indices:admin/mappings/get]' };
    relay.handle = ({ path }, forward) =>
      path.includes('_mapping') ? [403, JSON.stringify({ error })] : forward();
    const place = await open(relay.settings);
    await expect.poll(() => place.store.status().shippingProblem, SOON).toMatch(error.reason);
    relay.handle = (_, forward) => forward();
    await expect.poll(() => place.store.status().shippingProblem, SOON).toBeUndefined();
  });

  it("takes what was deleted out of the cache, the data folder's files and the cluster's documents", async () => {
    const place = await open({ ...NOWHERE, cacheMs: 600_000, documentsEnabled: true });
    await place.store.write([
      put({ id: 'order-secret', customer: 'name-secret', items: ['a', 'b'] }),
      put({ items: ['item-secret', 'a', 'c'] }),
    ]);
    await place.restart({ hosts: [process.env.OPENSEARCH_URL] });
    await place.settle();
    expect(await related(place)).toHaveLength(3);
    await place.write(deleteBasket('order-secret'), deleteItem('item-secret'));
    expect(await related(place)).toEqual(['c:1']);
    expect(
      JSON.stringify(await operator('GET', `/*${place.settings.indexPrefix}*/_search?size=100`)),
    ).not.toContain('secret');
    await place.store.close();
    expect(filesOf(place.settings)).not.toContain('secret');
  });

  it('sets aside only the basket that is too large for the cluster', async () => {
    const relay = await startRelay();
    relay.handle = ({ body }, forward) => (body.includes('huge') ? [413, ''] : forward());
    const place = await open(relay.settings);
    await place.write(
      put({ items: ['a', 'b'] }),
      put({ items: ['a', { id: 'c', size: 'huge' }] }),
      put({ items: ['a', 'd'] }),
    );
    expect([await related(place), place.store.status().setAside]).toEqual([['d:1', 'b:1'], 1]);
  });
});

describe('a basket that the mapping refuses', () => {
  it('is set aside whole, obeys later changes, and can be sent again', async () => {
    const place = await openPlace(clusterBackend('items'));
    const { indexPrefix } = place.settings;
    await setTemplate(place, { mappings: { properties: { price: { type: 'integer' } } } });
    const refused = (id, other) => put({ id, items: ['a', other, { id: 'item-secret', price: 'free' }] });
    await place.write(
      refused('kept', 'b'),
      refused('replaced', 'c'),
      refused('order-secret', 'd'),
      put({ items: ['a', 'e'] }),
    );
    expect([await related(place), place.store.status().setAside]).toEqual([['e:1'], 3]);
    const [first] = await collect(place.store.setAside());
    expect(first).toMatchObject({
      change: { basket: { id: 'kept' } },
      reason: expect.stringContaining('[price]'),
    });
    expect(await place.store.resend()).toBe(3);
    await place.settle();
    expect(place.store.status().setAside).toBe(3);

    await place.write(
      put({ id: 'replaced', items: ['a', 'f'] }),
      deleteBasket('order-secret'),
      deleteItem('item-secret'),
    );
    await place.restart();
    expect(filesOf(place.settings)).not.toContain('secret');
    expect(await place.store.resend()).toBe(2);
    await place.settle();
    expect([await related(place), place.store.status().setAside]).toEqual([['f:1', 'e:1', 'b:1'], 0]);
    expect((await operator('GET', `/${indexPrefix}-*/_count`)).count).toBe(6);
  });
});
