import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { documentOf, mergeDocument, sourceOf } from '../../../sidecar/basket/document.ts';
import { mergeScriptId } from '../../../sidecar/store/opensearch/documents/merge-script.ts';
import { openPlace } from '../../support/backend.ts';
import { brief, collect, deleteBasket, put, query } from '../../support/baskets.ts';
import { clusterBackend, indicesOf, LAYOUTS, openRival, operator, SOON, writeDirectly } from './backend.ts';
import { restartWithLog } from './logged.ts';

const open = (settings = {}) => openPlace(clusterBackend('items'), settings);
const sourcesIn = async (index) =>
  (await operator('GET', `/${index}/_search`)).hits.hits.map((hit) => hit._source);
const camping = {
  date: '2024-03-02T08:15:00+10:00',
  site: 'shop',
  channel: 'de',
  items: ['tent', { id: 'stove', type: 'cooking', channel: 'uk' }],
};

describe('the items layout', () => {
  it("writes documents that the original's query finds", async () => {
    const place = await open();
    await place.write(put(camping));
    const { hits, aggregations } = await operator(
      'POST',
      `/${place.settings.indexPrefix}-2024-03-01/_search`,
      {
        query: { bool: { filter: [{ term: { 'related-with': 'tent' } }, { term: { channel: 'uk' } }] } },
        aggs: { related: { terms: { field: 'id' } } },
      },
    );
    expect(aggregations.related.buckets).toEqual([{ key: 'stove', doc_count: 1 }]);
    expect(hits.hits[0]._source).toEqual({
      id: 'stove',
      date: '2024-03-01T22:15:00.000Z',
      'related-with': ['tent'],
      site: 'shop',
      channel: 'uk',
      type: 'cooking',
      relateit: expect.objectContaining({ format: 1 }),
    });
  });

  it('names indices by each mapper, and replaces a basket across them', async () => {
    const place = await open();
    for (const indexMapper of ['day', 'hour', 'min', 'month', 'year']) {
      await place.restart({ indexMapper });
      await place.write(put({ ...camping, id: 'o' }));
      expect(brief(await place.store.related(query('tent')))).toEqual(['stove:1']);
    }
    const { indexPrefix } = place.settings;
    expect(await indicesOf(`${indexPrefix}-*`)).toEqual(
      ['2024', '2024-03', '2024-03-01', '2024-03-01_22', '2024-03-01_22-15'].map(
        (period) => `${indexPrefix}-${period}`,
      ),
    );
  });

  it('uses renamed keys', async () => {
    const place = await open({
      idKey: 'sku',
      dateKey: 'at',
      relatedWithKey: 'with',
      aggregationName: 'lines',
    });
    await place.write(put({ items: ['a', 'b'] }));
    expect(await sourcesIn(`${place.settings.indexPrefix}-*`)).toContainEqual({
      sku: 'a',
      at: '2024-03-01T00:00:00.000Z',
      with: ['b'],
      relateit: expect.anything(),
    });
    expect(await place.store.related(query('a', { rank: 'lift', since: 0 }))).toEqual([
      { id: 'b', score: 1, frequency: 1 },
    ]);
  });
});

describe.each(LAYOUTS)('the %s layout', (layout) => {
  it('exports what was sent, with long texts and the first and last dates', async () => {
    const place = await openPlace(clusterBackend(layout), { documentsEnabled: true });
    const [long, id] = ['😀'.repeat(2048), '😀'.repeat(128)];
    const changes = [
      put({ id, date: '0000-01-01', site: long, items: ['z', { id, tags: ['one'] }, 'a'] }),
      put({
        id: 'last',
        date: '9999-12-31T23:59:59.999Z',
        items: ['a', { id: 'b', 'x=y': 'z', x: ['y=z\\', ''] }],
      }),
      put({ date: '1969-12-31T23:59:59.999Z', items: ['a'] }),
    ];
    await place.write(...changes);
    const { store } = place;
    expect(await collect(store.baskets())).toEqual(
      changes.map(({ basket }) => ({ anonymous: false, ...basket })),
    );
    const filtered = async (key, value) =>
      brief(await store.related(query('a', { filters: [{ key, values: [value] }] })));
    expect(await filtered('site', long)).toEqual([`${id}:1`, 'z:1']);
    expect(await filtered('site', long.slice(2))).toEqual([]);
    expect([await filtered('x=y', 'z'), await filtered('x', 'y=z')]).toEqual([['b:1'], []]);
    expect(brief(await store.popular(query([], { until: 0, size: 1 })))).toEqual(['a:2']);
    expect(brief(await store.items({ prefix: long.slice(0, 2000), size: 2 }))).toEqual(['a:3', `${id}:1`]);
    expect(await store.items({ prefix: `${long.slice(0, 2000)}x`, size: 2 })).toEqual([]);
  });

  it('finds ids by their start in any case, whatever it means in a pattern', async () => {
    const place = await openPlace(clusterBackend(layout));
    const ids = [
      'İzmir',
      'izmir',
      'Straße',
      'STRAẞE',
      'ΟΔΟΣ',
      'ᾈa',
      'ǅa',
      '\u212aelvin',
      'a.b',
      'a-b',
      'A]^',
      'a\\d',
      'a"<@~',
      'a\nb',
      `${'x'.repeat(70)}A`,
      `${'x'.repeat(70)}b`,
    ];
    await place.write(put({ name: 'Tent', items: ids }));
    for (const prefix of [...ids, 'i', 'a', 'K', 'tent']) {
      const expected = ids.filter((id) => id.toLowerCase().startsWith(prefix.toLowerCase()));
      const found = await place.store.items({ prefix, size: Math.max(1, expected.length) });
      expect(found.map(({ id, source }) => [id, source]).sort()).toEqual(
        expected.map((id) => [id, {}]).sort(),
      );
    }
  });
});

describe('the item documents', () => {
  const documentAt = (place, id) => operator('GET', `/${place.settings.documentIndex}/_doc/${id}`);

  it('hold the properties and the hash alone, and are not written again for the same hash', async () => {
    const place = await open({ documentsEnabled: true });
    const properties = {
      channel: 'uk',
      department: 'Computers & Accessories',
      site: 'amazon',
      title: 'Dynamode SSD-RAIL',
    };
    await place.write(put({ ...properties, items: ['ssd'] }));
    await place.write(put({ ...properties, items: ['ssd'] }));
    const { _version, _source } = await documentAt(place, 'ssd');
    expect([_version, _source]).toEqual([
      1,
      { ...properties, sha256: 'f317f2f157720b2888d2ccfb12c6488e65653c613345eab275732a444f3ed014' },
    ]);
  });

  it.each([256, 2])('are merged by the script as by the pure function, up to %i keys', async (most) => {
    const place = await open({ documentsEnabled: true, maxDocumentProperties: most });
    // "a" + "bc" and "ab" + "c" have one hash, so that one must write nothing after the other.
    const key = fc.constantFrom('a', 'ab', '_id', '', 'a.b', '__proto__', 'relateit-search', "'+ctx.op+'");
    const value = fc.oneof(fc.constantFrom('bc', 'c', '', '"; ctx.op = "delete'), fc.constant(['c', 'bc']));
    const sequences = fc.sample(
      fc.array(fc.array(fc.tuple(key, value), { maxLength: 2 }), { minLength: 9, maxLength: 9 }),
      { seed: 8, numRuns: 100 },
    );
    sequences.push(Array.from({ length: 9 }, (_, step) => [step % 2 === 0 ? ['a', 'bc'] : ['ab', 'c']]));
    const expected = new Map();
    for (const steps of [[0], [1, 2, 3, 4], [5], [6, 7, 8]]) {
      const changes = steps.map((step) =>
        put({
          items: sequences.map((sequence, n) => Object.fromEntries([['id', `i${n}`], ...sequence[step]])),
        }),
      );
      await place.write(...changes);
      for (const { basket } of changes) {
        for (const item of basket.items)
          expected.set(item.id, mergeDocument(expected.get(item.id), documentOf(basket, item), most));
      }
      const found = await place.store.popular(query([], { source: true }));
      expect(new Map(found.map(({ id, source }) => [id, new Map(Object.entries(source))]))).toEqual(
        new Map(
          [...expected].map(([id, document]) => [id, new Map(Object.entries(sourceOf(document, 'sha256')))]),
        ),
      );
    }
  });

  it('are warned of when new keys no longer fit', async () => {
    const place = await open({ documentsEnabled: true, maxDocumentProperties: 2 });
    const log = await restartWithLog(place);
    await place.write(put({ one: '1', items: ['a'] }), put({ two: '2', items: ['a'] }));
    expect(log()).not.toMatch(/left out/);
    await place.write(put({ three: '3', items: ['a'] }), put({ two: 'new', items: ['a'] }));
    expect(log()).toMatch(/left out of the document of .{1,2}a.*related-item.document.max.properties/);
    await place.write(put({ one: 'new', items: ['a'] }));
    expect((await documentAt(place, 'a'))._source).toEqual({
      one: 'new',
      two: 'new',
      sha256: expect.any(String),
    });
  });

  it("can be filtered by the properties that Relateit's template maps", async () => {
    const place = await open({ documentsEnabled: true });
    const properties = { channel: 'UK web', site: 'Big-Shop', type: 'Tent Peg' };
    await place.write(put({ ...properties, items: ['a'] }), put({ items: ['b'] }));
    const filter = Object.entries(properties).map(([key, value]) => ({ term: { [key]: value } }));
    const { hits } = await operator('POST', `/${place.settings.documentIndex}/_search`, {
      query: { bool: { filter } },
    });
    expect(hits.hits.map(({ _id }) => _id)).toEqual(['a']);
  });

  it('lose no key when several sidecars write one item at once', async () => {
    const first = await open({ documentsEnabled: true, batchSize: 1 });
    const places = [first, await openRival(first), await openRival(first)];
    await Promise.all(
      places.map((place, n) =>
        place.write(...Array.from({ length: 10 }, (_, k) => put({ [`k${n}-${k}`]: 'v', items: ['a'] }))),
      ),
    );
    expect(Object.keys((await documentAt(first, 'a'))._source)).toHaveLength(31);
  });

  it("keep, and are searched by, another program's fields", async () => {
    const place = await open({ documentsEnabled: true });
    await place.write(put({ items: ['a'] }));
    await operator('PUT', `/${place.settings.documentIndex}/_doc/a?refresh=true`, {
      name: 'Tent',
      stock: { left: 3 },
      sha256: '0',
    });
    expect(brief(await place.store.items({ prefix: 'tE', size: 5 }))).toEqual(['a:1']);
    await place.write(put({ id: 'o', customer: 'c-17', items: ['a'] }), deleteBasket('o'));
    expect((await documentAt(place, 'a'))._source).toEqual({
      name: 'Tent',
      stock: { left: 3 },
      sha256: expect.any(String),
    });
    expect(await place.store.items({ prefix: 'c-', size: 5 })).toEqual([]);
  });

  it('are found beyond one page of matches', async () => {
    const place = await open({ documentsEnabled: true });
    await place.write(put({ items: ['a'] }));
    await writeDirectly(place.settings.documentIndex, Array(4500).fill({ name: 'Tent' }));
    await place.write(put({ name: 'Tent peg', items: ['b'] }));
    expect(brief(await place.store.items({ prefix: 'tent', size: 5 }))).toEqual(['b:1']);
    await operator('PUT', `/${place.settings.documentIndex}/_settings`, { max_result_window: 900 });
    expect(brief(await place.store.items({ prefix: 'ten', size: 5 }))).toEqual(['b:1']);
  });

  it("get their script back when it is lost, and leave another program's alone", async () => {
    const place = await open({ documentsEnabled: true });
    const path = `/_scripts/${mergeScriptId(place.settings)}`;
    await place.write(put({ items: ['a'] }));
    await operator('DELETE', path);
    await place.write(put({ name: 'Tent', items: ['a'] }));
    expect((await documentAt(place, 'a'))._source.name).toBe('Tent');

    await operator('PUT', path, { script: { lang: 'painless', source: 'ctx.op = "none"' } });
    await place.restart();
    await place.store.write([put({ name: 'Tarp', items: ['a'] })]);
    await expect.poll(() => place.store.status().shippingProblem, SOON).toMatch(/another program's/);
    expect((await operator('GET', path)).script.source).toBe('ctx.op = "none"');
  });
});
