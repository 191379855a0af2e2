import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { FORMULA_RANKS } from '../../../sidecar/query/rankings.ts';
import { openPlace, openService } from '../../support/backend.ts';
import { brief, collect, put, query, seeded } from '../../support/baskets.ts';
import { expectSameResults } from '../../support/histories.ts';
import { Model } from '../../support/model.ts';
import { clusterBackend, indicesOf, LAYOUTS, operator, SOON, setTemplate, writeDirectly } from './backend.ts';
import { startRelay } from './relay.ts';

const numbered = (count, name) => Array.from({ length: count }, (_, n) => name(n));

describe.each(LAYOUTS)('searching the %s layout', (layout) => {
  const open = (settings = {}) => openPlace(clusterBackend(layout), settings);

  it('is exact over several shards, where each has other favourites', async () => {
    const [place, model, random] = [await open(), new Model(), seeded(7)];
    await setTemplate(place, { settings: { number_of_shards: 5 } });
    const changes = numbered(1200, () =>
      put({
        items: ['hub', ...numbered(1 + random(6), () => ({ id: `i${random(300)}`, type: `t${random(2)}` }))],
      }),
    );
    await place.write(...changes);
    for (const change of changes) model.apply(change);
    for (const filters of [[], [{ key: 'type', values: ['t0'] }]]) {
      for (const asked of FORMULA_RANKS.flatMap((rank) =>
        [['hub'], ['i1', 'i2']].map((items) => query(items, { rank, size: 3, filters })),
      )) {
        expectSameResults(await place.store.related(asked), model.related(asked));
      }
      expectSameResults(
        await place.store.popular(query([], { size: 3, filters })),
        model.popular(query([], { size: 3, filters })),
      );
    }
    expect((await collect(place.store.baskets())).map(({ id }) => id)).toEqual(
      changes.map(({ basket }) => basket.id),
    );
  });

  it('takes a 2,000-item basket and 5,000 property names, and the mapping does not grow', async () => {
    const place = await open({ documentsEnabled: true });
    const mappings = () => operator('GET', `/*${place.settings.indexPrefix}*/_mapping`);
    await place.write(put({ items: ['other'] }));
    const before = await mappings();
    const line = (n) => ({
      id: `i${n}`,
      ...Object.fromEntries(numbered(n % 2 ? 2 : 3, (k) => [`key-${n}-${k}`, 'v'])),
    });
    await place.write(put({ items: numbered(2000, line) }));
    expect(
      brief(await place.store.related(query('i0', { filters: [{ key: 'key-1234-2', values: ['v'] }] }))),
    ).toEqual(['i1234:1']);
    expect(await place.store.related(query('i0', { rank: 'weighted', size: 1 }))).toEqual([
      { id: 'i999', score: expect.closeTo(1 / 1999, 12), frequency: 1 },
    ]);
    expect(await mappings()).toEqual(before);
  });

  it('ranks an item with 100,000 related items', async () => {
    const place = await open();
    await place.write(put({ items: ['hub', 'i77777'] }), put({ items: ['other', 'i99999'] }));
    if (layout === 'baskets')
      await place.write(
        ...numbered(100, (n) => put({ items: ['hub', ...numbered(1000, (k) => `i${n * 1000 + k}`)] })),
      );
    else {
      // Only the documents that a search for the hub reads, as all would take a minute to write.
      const documents = numbered(100_000, (n) => ({ id: `i${n}`, 'related-with': ['hub'] }));
      await writeDirectly(`${place.settings.indexPrefix}-2024-03-01`, [
        ...documents,
        ...Array(100).fill({ id: 'hub' }),
      ]);
    }
    const top = async (items, rank) => brief(await place.store.related(query(items, { rank, size: 3 })));
    expect(await top('hub', 'frequency')).toEqual(['i77777:2', 'i99999:1', 'i99998:1']);
    expect(await top('hub', 'weighted')).toEqual(['i77777:2', 'i99999:1', 'i99998:1']);
    expect(await top('hub', 'cosine')).toEqual(['i77777:2', 'i99998:1', 'i99997:1']);
    expect(await top(['hub', 'other'], 'frequency')).toEqual(['i99999:2', 'i77777:2', 'i99998:1']);
    expect((await place.store.count()).items).toBe(100_002);
  });
});

describe('searches', () => {
  const isSearch = ({ path }) => path.startsWith('/_msearch');

  it('share a request when they are the same, an _msearch when they differ, and an answer for a while', async () => {
    const relay = await startRelay();
    const place = await openPlace(clusterBackend('items'), {
      ...relay.settings,
      cacheMs: 600_000,
      searchConcurrency: 1,
    });
    await place.write(put({ items: ['a', 'b', 'c'] }));
    await place.store.whyNotReady();
    relay.seen.length = 0;
    const ask = () =>
      Promise.all(
        [...'aaabbc'].map(async (id) => brief(await place.store.related(query(id, { size: 1 })))[0]),
      );
    expect(await ask()).toEqual(['c:1', 'c:1', 'c:1', 'c:1', 'c:1', 'b:1']);
    await ask();
    expect(relay.seen.filter(isSearch).map(({ body }) => body.match(/"index"/g).length)).toEqual([3]);
    expect(place.store.status()).toMatchObject({ cacheHits: 9, cacheMisses: 3 });
  });

  it('see a new dated index only once it has started, also if its creator stopped halfway', async () => {
    const relay = await startRelay();
    const place = await openPlace(clusterBackend('items'), relay.settings);
    const pattern = `${place.settings.indexPrefix}-*`;
    const isRevealing = ({ body }) => body.includes('index.hidden');
    relay.handle = (request, forward) => (isRevealing(request) ? [429, '{}'] : forward());
    await place.store.write([put({ items: ['a', 'b'] })]);
    await expect.poll(() => relay.seen.some(isRevealing), SOON).toBe(true);
    expect(await indicesOf(pattern)).toEqual([]);
    relay.handle = (_request, forward) => forward();
    await place.restart();
    await place.settle();
    expect(brief(await place.store.related(query('a')))).toEqual(['b:1']);
  });

  it('give 502, 504 or 500 for a reply that is not whole, and outlast a passing failure', async () => {
    const relay = await startRelay();
    const { index, search, place } = await openService(clusterBackend('items'), {
      ...relay.settings,
      searchTimeoutMs: 4000,
    });
    await index({ items: ['a', 'b'] });
    await place.store.whyNotReady();
    const statusWith = async (alter) => {
      relay.handle = async (request, forward) =>
        isSearch(request) ? [200, await alter((await forward())[1])] : forward();
      return (await search('a')).status;
    };
    const failShard = (reply) => reply.replace('"total":1,', '"total":2,');
    let failures = 2;
    expect(await statusWith((reply) => (failures-- > 0 ? failShard(reply) : reply))).toBe(200);
    expect(await statusWith(failShard)).toBe(502);
    expect(await statusWith((reply) => reply.replace('"timed_out":false', '"timed_out":true'))).toBe(504);
    for (const unreadable of ['<html>', '{}', 'null', '{"responses":[null]}'])
      expect(await statusWith(() => unreadable)).toBe(500);
    expect(await statusWith((reply) => reply.replace('"buckets"', '"pails"'))).toBe(500);
    expect(await statusWith((reply) => setTimeout(5000, reply))).toBe(504);
  });
});
