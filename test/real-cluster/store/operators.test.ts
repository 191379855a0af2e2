import { describe, expect, it, onTestFinished } from 'vitest';
import { StoreFailedError } from '../../../sidecar/store/errors.ts';
import { openPlace } from '../../support/backend.ts';
import { brief, collect, deleteBasket, deleteItem, put, query } from '../../support/baskets.ts';
import { clusterBackend, indicesOf, LAYOUTS, operator, SOON, setTemplate, writeDirectly } from './backend.ts';
import { restartWithLog } from './logged.ts';

const open = (settings = {}) => openPlace(clusterBackend('items'), settings);
const related = async (place, id = 'a') => brief(await place.store.related(query(id)));
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();
const copy = (source, dest) =>
  operator('POST', '/_reindex?refresh=true', { source: { index: source }, dest: { index: dest } });

describe("an operator's", () => {
  it('template stays in force, and ours is installed only without one', async () => {
    const settings = await clusterBackend('items').isolate();
    const { indexPrefix } = settings;
    const own = {
      index_patterns: [`${indexPrefix}*`],
      settings: { number_of_shards: 2 },
      mappings: { properties: { brand: { type: 'text' } } },
    };
    await operator('PUT', `/_template/${indexPrefix}`, own);
    onTestFinished(() => operator('DELETE', `/_template/${indexPrefix}`));
    const place = await open(settings);
    await place.write(put({ items: ['a', { id: 'b', brand: 'Big Tent' }, { id: 'c', brand: 'tent' }] }));
    expect(
      brief(await place.store.related(query('a', { filters: [{ key: 'brand', values: ['tent'] }] }))),
    ).toEqual(['c:1']);
    expect((await operator('GET', `/${indexPrefix}-*/_count`))._shards.total).toBe(2);
    expect((await operator('GET', `/_index_template/${indexPrefix}`)).status).toBe(404);

    const { settings: plain } = await open();
    await expect
      .poll(
        async () => (await operator('GET', `/_index_template/${plain.indexPrefix}`)).index_templates?.length,
        SOON,
      )
      .toBe(1);
  });

  it('mapping that would give wrong counts is named, with how to mend it', async () => {
    const place = await open();
    const index = `${place.settings.indexPrefix}-2024-03-01`;
    await setTemplate(place, { mappings: { properties: { id: { type: 'text' } } } });
    await writeDirectly(index, [{ id: 'b', 'related-with': ['a'] }]);
    const advice = new RegExp(`${index} maps id as text, not keyword.*_reindex`);
    await expect(place.store.related(query('a'))).rejects.toThrow(advice);
    expect(await place.store.whyNotReady()).toMatch(advice);
    await place.store.write([put({ items: ['a', 'c'] })]);
    await operator('DELETE', `/_index_template/own-${place.settings.indexPrefix}`);
    await operator('DELETE', `/${index}`);
    await place.settle();
    expect(await related(place)).toEqual(['c:1']);
  });

  it.each([
    ['id', { id: { type: 'keyword', ignore_above: 20 } }],
    ['related-with', { 'related-with': { type: 'keyword', ignore_above: 255 } }],
    ['relateit.terms', { relateit: { properties: { terms: { type: 'keyword', ignore_above: 99 } } } }],
  ])('ignore_above on %s that would drop values is named', async (field, properties) => {
    const place = await open();
    await setTemplate(place, { mappings: { properties } });
    await place.store.write([put({ items: ['a', 'b'.repeat(30)] })]);
    const advice = new RegExp(`maps ${field} with ignore_above.*_update_by_query`);
    await expect.poll(() => place.store.status().shippingProblem, SOON).toMatch(advice);
    await operator('PUT', `/${place.settings.indexPrefix}-2024-03-02`);
    expect(await place.store.whyNotReady()).toMatch(advice);
  });

  it('ignore_above serves if every id fits, and hides no value from a filter', async () => {
    const place = await open();
    const keyword = (ignore_above) => ({ type: 'keyword', ignore_above });
    await setTemplate(place, { mappings: { properties: { id: keyword(256), tag: keyword(3) } } });
    const id = '😀'.repeat(128);
    await place.write(put({ tag: 'long', items: ['a', id] }));
    await writeDirectly(`${place.settings.indexPrefix}-2024-03-01`, [
      { id: 'b', 'related-with': ['a'], tag: ['one', 'long'] },
    ]);
    expect(await place.store.whyNotReady()).toBeUndefined();
    const filters = [{ key: 'tag', values: ['long'] }];
    expect(brief(await place.store.related(query('a', { filters })))).toEqual([`${id}:1`, 'b:1']);
  });

  it('dropping of an index changes the answers, and is not undone by a replacement', async () => {
    const place = await open();
    const { indexPrefix } = place.settings;
    await place.write(
      put({ id: 'o', date: '2024-03-01', items: ['a', 'b'] }),
      put({ date: '2024-03-02', items: ['a', 'c'] }),
    );
    await operator('DELETE', `/${indexPrefix}-2024-03-01`);
    expect([await related(place), await place.store.count()]).toEqual([['c:1'], { baskets: 1, items: 2 }]);
    expect(await collect(place.store.baskets())).toHaveLength(1);
    await place.write(put({ id: 'o', date: '2024-03-02', items: ['a', 'b'] }));
    expect(await related(place)).toEqual(['c:1', 'b:1']);
    expect(await indicesOf(`${indexPrefix}-*`)).toEqual([`${indexPrefix}-2024-03-02`]);
  });

  it('swap of the alias changes the answers, and deletes reach the prepared index', async () => {
    const settings = await clusterBackend('items').isolate();
    const [alias, dated, prepared] = ['_live', '-2024-03-01', '_prepared'].map(
      (suffix) => settings.indexPrefix + suffix,
    );
    const place = await open({ ...settings, indexAlias: alias });
    await expect(place.store.related(query('a'))).rejects.toThrow(StoreFailedError);
    expect(await place.store.whyNotReady()).toMatch(/points at no index/);
    await place.write(
      put({ id: 'o', items: ['a', 'b'] }),
      put({ id: 'p', items: ['x', 'a', 'c'] }),
      put({ id: 'q', items: ['x', 'a', 'd'] }),
    );
    await operator('PUT', `/${prepared}`, (await operator('GET', `/${dated}/_mapping`))[dated]);
    await copy(dated, prepared);
    await place.write(put({ id: 'q', items: ['a', 'new'] }));
    await operator('PUT', `/${dated}/_alias/${alias}`);
    expect(await related(place)).toEqual(['x:1', 'new:1', 'c:1', 'b:1']);
    await operator('POST', '/_aliases', {
      actions: [{ remove: { index: dated, alias } }, { add: { index: prepared, alias } }],
    });
    expect(await related(place)).toEqual(['x:2', 'd:1', 'c:1', 'b:1']);
    await place.write(deleteBasket('o'), deleteItem('x'));
    expect([await related(place), await related(place, 'x')]).toEqual([['d:1', 'c:1'], []]);
    expect(await place.store.count()).toEqual({ baskets: 2, items: 3 });
  });

  it('merging of days into a month leaves replacements and deletes working', async () => {
    const place = await open();
    const { indexPrefix } = place.settings;
    await place.write(...['o', 'p', 'q'].map((id) => put({ id, items: ['x', 'a', id] })));
    await copy(`${indexPrefix}-2024-03-01`, `${indexPrefix}-2024-03`);
    await operator('DELETE', `/${indexPrefix}-2024-03-01`);
    await place.restart({ indexMapper: 'month' });
    await place.write(put({ id: 'o', items: ['a', 'new'] }), deleteBasket('p'), deleteItem('x'));
    expect(await related(place)).toEqual(['q:1', 'new:1']);
    await place.write(put({ id: 'q', items: ['a', 'newer'] }));
    expect([await related(place), await place.store.count()]).toEqual([
      ['newer:1', 'new:1'],
      { baskets: 2, items: 3 },
    ]);
  });

  it.each(LAYOUTS)('low max_result_window only makes the pages of %s smaller', async (layout) => {
    const place = await openPlace(clusterBackend(layout));
    const dates = ['2024-03-01', '2024-03-02'];
    await place.write(
      ...Array.from({ length: 25 }, (_, n) => put({ date: dates[n % 2], items: ['a', 'b', 'x'] })),
    );
    const { indexPrefix } = place.settings;
    const index = layout === 'items' ? `${indexPrefix}-2024-03-02` : `relatedbaskets.${indexPrefix}`;
    const foreign = layout === 'items' ? Array(9).fill({ id: 'x', date: dates[1], 'related-with': [] }) : [];
    if (foreign.length > 0) await writeDirectly(index, foreign);
    await operator('PUT', `/${index}/_settings`, { max_result_window: 4 });
    expect(await collect(place.store.baskets())).toHaveLength(25 + foreign.length);
    await place.restart();
    await place.write(deleteItem('x'));
    expect([await related(place), await place.store.count()]).toEqual([['b:25'], { baskets: 25, items: 2 }]);
  });

  it('shard limit is warned of, and baskets wait for it to be raised', async () => {
    const place = await open();
    await place.write(put({ items: ['a', 'b'] }));
    const limit = (value) =>
      operator('PUT', '/_cluster/settings', { transient: { 'cluster.max_shards_per_node': value } });
    onTestFinished(() => limit(null));
    await limit(1);
    const log = await restartWithLog(place);
    await place.store.write([put({ date: '2024-04-01', items: ['a', 'b'] })]);
    for (const message of [
      /shards that it allows.*storage.location.mapper/,
      /Shipping waits.*storage.location.mapper/,
    ]) {
      await expect.poll(log, SOON).toMatch(message);
    }
    await limit(null);
    await place.settle();
    expect(await related(place)).toEqual(['b:2']);
  });

  it('index that has lost its shard fails the search and the readiness', async () => {
    const place = await open();
    await place.write(put({ items: ['a', 'b'] }));
    const settings = { 'routing.allocation.require._name': 'no-such-node' };
    await operator('PUT', `/${place.settings.indexPrefix}-2024-03-02?wait_for_active_shards=0`, { settings });
    await expect(place.store.related(query('a'))).rejects.toThrow(StoreFailedError);
    expect(await place.store.whyNotReady()).toMatch(/Only 1 of 2 shards/);
  });
});

describe('retention', () => {
  it('drops whole dated indices, and only our own', async () => {
    const place = await open();
    const { indexPrefix } = place.settings;
    const [old, recent] = [daysAgo(40), daysAgo(2)];
    await place.write(put({ date: old, items: ['a', 'old'] }), put({ date: recent, items: ['a', 'b'] }));
    const others = ['-2001-01-01-backup', '-eu-2001-01-01', 'x-2001-01-01', '-2001-02-30'].map(
      (suffix) => indexPrefix + suffix,
    );
    for (const index of others) await operator('PUT', `/${index}`);
    await writeDirectly(`${indexPrefix}-2001`, [{ id: 'c', date: recent, 'related-with': ['a'] }]);
    await place.restart({ retentionDays: 30 });
    await expect
      .poll(async () => (await operator('GET', `/relatedledger.${indexPrefix}/_count`)).count, SOON)
      .toBe(1);
    await expect
      .poll(() => indicesOf(`${indexPrefix}*`), SOON)
      .toEqual([...others, `${indexPrefix}-2001`, `${indexPrefix}-${recent.slice(0, 10)}`].sort());
  });

  it('deletes expired documents of the baskets layout', async () => {
    const place = await openPlace(clusterBackend('baskets'));
    await place.write(
      put({ date: daysAgo(40), items: ['a', 'old'] }),
      put({ date: daysAgo(2), items: ['a', 'b'] }),
    );
    await place.restart({ retentionDays: 30 });
    await expect
      .poll(
        async () => (await operator('GET', `/relatedbaskets.${place.settings.indexPrefix}/_count`)).count,
        SOON,
      )
      .toBe(1);
    await place.restart({ retentionDays: undefined });
    expect(await related(place)).toEqual(['b:1']);
  });
});
