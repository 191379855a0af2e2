import { setImmediate } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { mirrorCaughtUp, openPlace } from '../../support/backend.ts';
import { brief, deleteBasket, deleteItem, put, query, seeded } from '../../support/baskets.ts';
import { expectAgreement } from '../../support/histories.ts';
import { Model } from '../../support/model.ts';
import {
  LAYOUTS,
  mirrorBackend,
  openRival,
  operator,
  SOON,
  setTemplate,
  writeDirectly,
} from '../store/backend.ts';
import {
  DATES,
  documentsOf,
  expectSameAnswers,
  QUERIES,
  RELATEIT_MAPPINGS,
  randomBasket,
} from './comparing.ts';

/** A store with a mirror, and beside it one that searches directly. */
async function openPair(layout = 'items', settings = {}) {
  const place = await openPlace(mirrorBackend(layout), settings);
  const direct = await openRival(place, { mirrorMaxMb: 0 });
  const agree = async (queries = QUERIES) => {
    await place.settle();
    await direct.store.whyNotReady();
    await expectSameAnswers(place.store, direct.store, queries);
    // Every one of those answers came from memory.
    expect(place.store.status().mirror).toEqual({ state: 'following', lagSeconds: expect.any(Number) });
  };
  return { place, direct, agree, prefix: place.settings.indexPrefix };
}

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const byQuery = (index, action, body) => operator('POST', `/${index}/_${action}_by_query?refresh=true`, body);

describe.each(LAYOUTS)('the mirror of the %s layout', (layout) => {
  it("takes in another sidecar's baskets, replacements and deletes, over several shards", async () => {
    const { place, direct } = await openPair(layout, { documentsEnabled: true });
    await setTemplate(place, { settings: { number_of_shards: 3 } });
    const [random, model] = [seeded(1), new Model()];
    for (let round = 0; round < 4; round++) {
      const changes = times(60, () => put({ id: `o${random(90)}`, ...randomBasket(random) }));
      changes.push(
        ...times(10, () => deleteBasket(`o${random(90)}`)),
        ...(round === 2 ? [deleteItem('c')] : []),
      );
      await direct.write(...changes);
      for (const change of changes) model.apply(change);
      await mirrorCaughtUp(place.store);
      await expectAgreement(place.store, model, [...QUERIES, query('a', { source: true })]);
    }
  });

  it('shows its own delete as soon as that is no longer pending', async () => {
    const place = await openPlace(mirrorBackend(layout), { cacheMs: 1000 });
    await place.write(put({ id: 'o', items: ['a', 'b'] }), put({ items: ['a', 'c'] }));
    await place.store.write([deleteBasket('o')]);
    await expect.poll(() => place.store.status().pending, { ...SOON, interval: 1 }).toBe(0);
    expect(brief(await place.store.related(query('a')))).toEqual(['c:1']);
  });

  it('forgets a dropped index, and reads the one that takes its name from the start', async () => {
    const { place, agree, prefix } = await openPair(layout);
    await place.write(...times(5, () => put({ items: ['a', 'b'] })));
    await operator('DELETE', layout === 'items' ? `/${prefix}-2024-03-01` : `/relatedbaskets.${prefix}`);
    await place.write(...times(5, () => put({ items: ['a', 'c'] })));
    expect(brief(await place.store.related(query('a')))).toEqual(['c:5']);
    await agree();
  });

  it('keeps the baskets of a closed index and says so, where a direct search fails', async () => {
    const { place, direct, agree, prefix } = await openPair(layout);
    await place.write(put({ items: ['a', 'b'] }), put({ date: DATES[1], items: ['a', 'b'] }));
    const index = layout === 'items' ? `${prefix}-2024-03-01` : `relatedbaskets.${prefix}`;
    await operator('POST', `/${index}/_close`);
    await expect.poll(() => place.store.status().mirror.reason, SOON).toMatch(/closed/);
    expect(brief(await place.store.related(query('a')))).toEqual(['b:2']);
    await expect(direct.store.related(query('a'))).rejects.toThrow(`${index} is closed`);
    await operator('POST', `/${index}/_open`);
    await agree();
  });

  it('loads in pages that the index allows', async () => {
    const { place, direct } = await openPair(layout);
    await setTemplate(place, { settings: { max_result_window: 40 } });
    await direct.write(...times(400, () => put({ items: ['a', 'b'] })));
    await place.restart();
    expect(brief(await place.store.related(query('a')))).toEqual(['b:400']);
  });
});

describe("the mirror of other programs' documents", () => {
  it('equals a direct search while they are added, changed and deleted one by one', async () => {
    const { place, agree, prefix } = await openPair();
    const [random, index] = [seeded(2), `${prefix}-old`];
    await operator('PUT', `/_index_template/${prefix}-old`, {
      index_patterns: [index],
      priority: 5,
      template: { settings: { number_of_shards: 3 }, mappings: RELATEIT_MAPPINGS },
    });
    await place.write(...times(20, () => put(randomBasket(random))));
    const documents = times(80, () => documentsOf(randomBasket(random))).flat();
    const action = (kind, _id) => `${JSON.stringify({ [kind]: { _index: index, _id } })}\n`;
    const write = (id) => `${action('index', id)}${JSON.stringify(documents[id])}\n`;
    await operator('POST', '/_bulk', documents.map((_, id) => write(id)).join(''));
    await agree();
    for (let round = 0; round < 4; round++) {
      const operations = times(60, () => {
        const id = random(documents.length);
        if (random(3) === 0) documents[id] = documentsOf(randomBasket(random))[0];
        return random(2) === 0 ? action('delete', id) : write(id);
      });
      await operator('POST', '/_bulk', operations.join(''));
      await agree();
    }
    await byQuery(index, 'delete', { query: { match_all: {} } });
    await agree();
    expect((await place.store.count()).baskets).toBe(20);
  });

  it.each([
    ['the source', {}],
    ['doc values alone', { _source: { enabled: false } }],
  ])('reads odd documents from %s as a search does', async (_, more) => {
    const { place, agree, prefix } = await openPair();
    await setTemplate(place, { mappings: { ...RELATEIT_MAPPINGS, ...more } });
    const documents = [
      '{"id": "b", "related-with": "a"}',
      '{"id": "b", "date": 1709251200000, "related-with": ["a", "a", "b", null], "type": true}',
      '{"id": ["e", "f"], "date": "2024-03-02", "related-with": ["a"]}',
      '{"date": "2024-03-02", "related-with": ["a"]}',
      '{"id": "a", "date": "2024-03-02T10:00:00+02:00"}',
      '{"id": 1.50, "date": "2024-03-02", "related-with": [12345678901234567890, "a"], "type": 2.50}',
    ];
    await operator('POST', `/${prefix}-old/_bulk`, documents.map((one) => `{"index":{}}\n${one}\n`).join(''));
    const typed = (value) => query('a', { filters: [{ key: 'type', values: [value] }] });
    await agree([typed('true'), typed('2.50'), query('12345678901234567890'), ...QUERIES]);
    expect(brief(await place.store.related(query('12345678901234567890')))).toEqual(['1.50:1']);
  });

  it('sees that an operator has deleted some of our documents', async () => {
    const { place, agree, prefix } = await openPair();
    const random = seeded(3);
    await place.write(...times(40, () => put({ 'odd.key': 'v', ...randomBasket(random) })));
    await byQuery(`${prefix}-*`, 'delete', { query: { term: { id: 'b' } } });
    await expect
      .poll(async () => (await place.store.popular(query([]))).map(({ id }) => id), SOON)
      .not.toContain('b');
    await agree([query('a', { filters: [{ key: 'odd.key', values: ['v'] }] }), ...QUERIES]);
  });

  it('follows changes to item documents', async () => {
    const { place } = await openPair('items', { documentsEnabled: true });
    await place.write(put({ items: ['a', { id: 'b', name: 'Stove' }] }));
    const found = async (prefix) =>
      (await place.store.items({ prefix, size: 5 })).map(({ source }) => source);
    await operator('PUT', `/${place.settings.documentIndex}/_doc/b`, { name: 'Burner', stock: 12 });
    await place.settle();
    expect([await found('sto'), await found('12')]).toEqual([[], [{ name: 'Burner', stock: 12 }]]);
    await operator('DELETE', `/${place.settings.documentIndex}/_doc/b`);
    await place.settle();
    expect(await found('b')).toEqual([{}]);
  });
});

describe('the mirror of an alias', () => {
  async function openAliased() {
    const writer = await openPlace(mirrorBackend('items'), { mirrorMaxMb: 0 });
    const { indexPrefix: prefix, documentIndex, mergeScript } = writer.settings;
    const alias = `live.${prefix}`;
    const point = (index, more = {}) =>
      operator('POST', '/_aliases', {
        actions: [
          { add: { index: `${prefix}-*`, alias } },
          { remove: { index: `*${prefix}*`, alias } },
          { add: { index, alias, ...more } },
        ],
      });
    const random = seeded(4);
    await writer.write(...times(60, () => put(randomBasket(random))));
    await point(`${prefix}-*`);
    const pair = await openPair('items', {
      indexPrefix: prefix,
      documentIndex,
      mergeScript,
      indexAlias: alias,
    });
    return { ...pair, writer, point, alias };
  }

  it('follows the alias to chosen days, and through each change of its filter', async () => {
    const { writer, agree, point, prefix } = await openAliased();
    await agree();
    await point(`${prefix}-2024-03-02`);
    await agree();
    for (const filter of [{ term: { channel: 'x' } }, { term: { type: 'y' } }, undefined]) {
      await point(`${prefix}-*`, { filter });
      await writer.write(put({ id: 'o', ...randomBasket(seeded(JSON.stringify(filter)?.length ?? 0)) }));
      await agree();
    }
  });

  it('answers from the old indices or the new ones during a swap, and never from a part', async () => {
    const { place, point, prefix } = await openAliased();
    const promotion = `promotion.${prefix}`;
    await operator('PUT', `/${promotion}`, {
      settings: { number_of_shards: 4 },
      mappings: RELATEIT_MAPPINGS,
    });
    const basket = (n) => ({ date: new Date(n).toISOString(), items: [{ id: 'a' }, { id: 'offer' }] });
    await writeDirectly(promotion, times(3000, (n) => documentsOf(basket(n))).flat());
    const ask = async () => brief(await place.store.related(query('a'))).join();
    const answers = new Set([await ask()]);
    const swapped = point(promotion);
    while (!answers.has('offer:3000')) {
      answers.add(await ask());
      await setImmediate();
    }
    await swapped;
    expect(answers.size).toBe(2);
  });

  it('fails as a direct search does while the alias points nowhere', async () => {
    const { place, agree, point, prefix, alias } = await openAliased();
    await operator('DELETE', `/${prefix}-*/_alias/${alias}`);
    const outcome = async () =>
      Promise.resolve(place.store.related(query('a'))).catch((error) => error.message);
    await expect.poll(outcome, SOON).toMatch(/points at no index/);
    await point(`${prefix}-*`);
    await agree();
  });
});
