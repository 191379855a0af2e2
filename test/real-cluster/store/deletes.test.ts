import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { openPlace } from '../../support/backend.ts';
import { brief, collect, deleteBasket, deleteItem, put, query } from '../../support/baskets.ts';
import { clusterBackend, indicesOf, LAYOUTS, openRival, operator, SOON, writeDirectly } from './backend.ts';
import { restartWithLog } from './logged.ts';
import { startRelay } from './relay.ts';
import { openReleased } from './released.ts';

const NOWHERE = { hosts: ['http://127.0.0.1:1'] };
const related = async (place, id = 'a') => brief(await place.store.related(query(id)));
const exported = async ({ store }) =>
  (await collect(store.baskets())).map(({ items }) => items.map(({ id }) => id).join(' ')).sort();
const documentOf = async ({ settings }, id) =>
  (await operator('GET', `/${settings.documentIndex}/_doc/${id}`))._source;
const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();

describe.each(LAYOUTS)('in the %s layout', (layout) => {
  const open = (settings = {}) => openPlace(clusterBackend(layout), settings);
  const indexOf = ({ settings: { indexPrefix } }, date) =>
    layout === 'items' ? `${indexPrefix}-${date.slice(0, 10)}` : `relatedbaskets.${indexPrefix}`;

  it.each([
    ['the delete of an item', deleteItem('x'), ['a b', 'a c']],
    ['the delete of a basket', deleteBasket('o'), ['a c x']],
    ['a replacement', put({ id: 'o', date: '2024-03-02', items: ['a', 'd'] }), ['a c x', 'a d']],
  ])('a closed index fails an export, and %s waits for it', async (_, change, expected) => {
    const place = await open();
    await place.write(
      put({ id: 'o', date: '2024-03-01', items: ['a', 'b', 'x'] }),
      put({ date: '2024-03-02', items: ['a', 'c', 'x'] }),
    );
    const index = indexOf(place, '2024-03-01');
    await operator('POST', `/${index}/_close`);
    await expect(exported(place)).rejects.toThrow(new RegExp(`${index} is closed`));
    await place.store.write([change]);
    await expect.poll(() => place.store.status().shippingProblem, SOON).toMatch(`${index} is closed`);
    await operator('POST', `/${index}/_open`);
    await place.settle();
    expect([await exported(place), place.store.status().shippingProblem]).toEqual([expected, undefined]);
  });

  it('retention names a closed index that it could not clear', async () => {
    const place = await open();
    const [older, old] = [daysAgo(50), daysAgo(40)];
    await place.write(put({ date: older, items: ['a', 'b'] }), put({ date: old, items: ['a', 'c'] }));
    const index = indexOf(place, older);
    await operator('POST', `/${index}/_close`);
    const log = await restartWithLog(place, { retentionDays: 30 });
    await expect.poll(log, SOON).toMatch(new RegExp(`Removing expired baskets.*${index} is closed`));
    expect(await indicesOf(`${place.settings.indexPrefix}-*`)).toEqual([]);
    await operator('POST', `/${index}/_open`);
    await expect.poll(async () => (await operator('GET', `/${index}/_count`)).count ?? 0, SOON).toBe(0);
  });

  it("a basket that waited in another sidecar's journal obeys the delete of an item", async () => {
    const first = await open({ documentsEnabled: true });
    const second = await openRival(first, NOWHERE);
    await first.write(put({ id: 'emptied', items: ['a', 'replaced'] }));
    await second.store.write([
      put({ items: [{ id: 'x', name: 'old', colour: 'red' }, 'a', 'b'] }),
      put({ items: ['y', 'a'] }),
      put({ id: 'emptied', items: ['x'] }),
    ]);
    await setTimeout(5);
    await first.write(deleteItem('x'), deleteItem('y'), put({ items: [{ id: 'x', name: 'new' }, 'c'] }));
    await second.store.write([put({ items: ['x', 'd'] })]);
    await second.restart({ hosts: first.settings.hosts });
    await second.settle();
    expect(await exported(first)).toEqual(['a', 'a b', 'x c', 'x d']);
    expect([await related(first), await related(first, 'x')]).toEqual([['b:1'], ['d:1', 'c:1']]);
    expect([await documentOf(first, 'x'), await documentOf(first, 'y')]).toEqual([
      { name: 'new', sha256: expect.any(String) },
      undefined,
    ]);
  });

  it.each([
    ['basket', '"content"', false],
    ['basket', '"content"', true],
    ["item's document", '"scripted_upsert"', false],
  ])('so does a %s that is on its way (%s, with a crash: %s)', async (_, mark, crash) => {
    const relay = await startRelay();
    const quick = await open({ documentsEnabled: true });
    const slow = await openRival(quick, relay.settings);
    let release: (value?) => void;
    const held = new Promise((resolve) => (release = resolve));
    let arrived = false;
    relay.handle = async ({ body }, forward) => {
      if (arrived && crash) return [503, '{}'];
      if (!body.includes(mark)) return forward();
      const reply = await held.then(forward);
      arrived = true;
      return reply;
    };
    await slow.store.write([put({ id: 'o', items: ['x', 'a', 'b'] })]);
    await expect.poll(() => relay.seen.some(({ body }) => body.includes(mark)), SOON).toBe(true);
    await quick.write(deleteItem('x'));
    release();
    await expect.poll(() => arrived, SOON).toBe(true);
    if (crash) await slow.restart({ hosts: quick.settings.hosts });
    await slow.settle();
    expect([await exported(quick), await related(quick, 'x'), await related(quick)]).toEqual([
      ['a b'],
      [],
      ['b:1'],
    ]);
    expect(await documentOf(quick, 'x')).toBeUndefined();
  });

  it('the released sidecar works beside this one, and counts nothing that a delete leaves', async () => {
    const backend = clusterBackend(layout);
    const place = await open({ ...NOWHERE, documentsEnabled: true });
    const { hosts } = await backend.isolate();
    const old = await openReleased({ ...place.settings, hosts }, backend.refresh);
    await old.write(put({ id: 'o', name: 'one', items: ['a', 'b', 'x'] }));
    await place.restart({ hosts });
    await place.write(put({ id: 'p', size: 'two', items: ['a', 'c', 'x'] }), deleteItem('x'));
    const scripts = async () =>
      (await operator('GET', '/_cluster/state/metadata?filter_path=metadata.stored_scripts')).metadata
        .stored_scripts[place.settings.mergeScript];
    const script = await scripts();
    const later = await openReleased(place.settings, backend.refresh);
    await later.write(put({ id: 'q', site: 'three', items: ['a', 'd', 'y'] }), deleteItem('y'));
    await place.restart();
    await place.write(put({ id: 'o', name: 'four', items: ['a', 'e'] }));
    expect(await scripts()).toEqual(script);
    for (const sidecar of [old, place]) {
      expect(await sidecar.store.count()).toEqual({ baskets: 3, items: 4 });
      expect(await exported(sidecar)).toEqual(['a c', 'a d', 'a e']);
      expect(await sidecar.store.related(query('e', { source: true }))).toMatchObject([
        { id: 'a', source: { name: 'four', size: 'two', site: 'three' } },
      ]);
      expect(await sidecar.store.whyNotReady()).toBeUndefined();
    }
  });
});

describe("an alias's filter", () => {
  it.each(['-2024-03-01', '_shared'])(
    'keeps export and the delete of an item off the rest of %s',
    async (suffix) => {
      const settings = await clusterBackend('items').isolate();
      const { indexPrefix } = settings;
      const [dated, index, alias] = ['-2024-03-01', suffix, '_live'].map((end) => indexPrefix + end);
      const place = await openPlace(clusterBackend('items'), settings);
      await place.write(
        put({ site: 'uk', items: ['a', 'b', 'x'] }),
        put({ site: 'de', items: ['a', 'c', 'x'] }),
        put({ site: 'de', date: '2024-03-02', items: ['outside', 'x'] }),
      );
      if (index !== dated) {
        await operator('PUT', `/${index}`, (await operator('GET', `/${dated}/_mapping`))[dated]);
        await operator('POST', '/_reindex?refresh=true', { source: { index: dated }, dest: { index } });
        await operator('DELETE', `/${dated}`);
      }
      const pair = (site, other) => [
        { id: 'x', 'related-with': [other], date: '2024-03-01', site },
        { id: other, 'related-with': ['x'], date: '2024-03-01', site },
      ];
      await writeDirectly(index, [...pair('uk', 'd'), ...pair('de', 'e')]);
      await operator('PUT', `/${index}/_alias/${alias}`, { filter: { term: { site: 'uk' } } });
      await place.restart({ indexAlias: alias });
      expect(await exported(place)).toEqual(['a b x', 'd x']);
      await place.write(deleteItem('x'));
      expect(await exported(place)).toEqual(['a b', 'd']);
      await operator('PUT', `/${index},${indexPrefix}-*/_alias/${alias}`, {});
      expect(await exported(place)).toEqual(['a b', 'a c x', 'd', 'e x', 'outside']);
    },
  );

  it('keeps the hidden lines of a basket out of an export, whether or not its head shows', async () => {
    const place = await openPlace(clusterBackend('items'));
    const { indexPrefix } = place.settings;
    const hidden = (id) => ({ id, site: 'de' });
    const many = Array.from({ length: 600 }, () => put({ site: 'uk', items: ['p', 'q', 'r'] }));
    await place.write(
      put({ site: 'uk', items: ['a', 'b', hidden('c')] }),
      put({ site: 'uk', items: [hidden('d'), 'e'] }),
      put({ items: [hidden('f')] }),
      ...many,
    );
    await operator('PUT', `/${indexPrefix}-*/_alias/${indexPrefix}_live`, {
      filter: { term: { site: 'uk' } },
    });
    await place.restart({ indexAlias: `${indexPrefix}_live` });
    expect(await exported(place)).toEqual(['a b', 'e', ...many.map(() => 'p q r')]);
  });
});
