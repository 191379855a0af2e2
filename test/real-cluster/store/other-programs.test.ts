import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { openPlace } from '../../support/backend.ts';
import { brief, collect, deleteItem, put, query, seeded } from '../../support/baskets.ts';
import { anyQuery, expectSameResults } from '../../support/histories.ts';
import { Model } from '../../support/model.ts';
import { documentsOf } from '../mirror/comparing.ts';
import { clusterBackend, mirrorBackend, operator, writeDirectly } from './backend.ts';

const keyword = { type: 'keyword' };
const mappingsWith = (relatedWith) => ({
  dynamic: false,
  properties: {
    id: keyword,
    'related-with': relatedWith,
    date: { type: 'date' },
    type: keyword,
    colour: { type: 'text' },
  },
});

describe.each([
  ['a direct search', clusterBackend('items')],
  ['the mirror', mirrorBackend('items')],
])('documents that another program wrote, in %s,', (_, backend) => {
  it('count in every ranking, filter, delete of an item, total and export', async () => {
    const place = await openPlace(backend);
    const [random, model] = [seeded(3), new Model()];
    const pick = (...choices) => choices[random(choices.length)];
    const baskets = Array.from({ length: 90 }, () => ({
      date: pick('2024-03-01T00:00:00.000Z', '2024-03-02T00:00:00.000Z', '2024-03-03T12:00:00.000Z'),
      items: [
        ...new Set(Array.from({ length: 1 + random(4) }, () => pick('a', 'b', 'c', 'd', 'A', '😀'))),
      ].map((id) => ({
        id,
        type: pick('x', 'y', ['x', 'Xy']),
        colour: pick('x', 'Xy', 'x y'),
        channel: pick('x', 'y', ''),
      })),
    }));
    // Two of the indices are the other program's, and one of those gets baskets from us too.
    const { indexPrefix } = place.settings;
    for (const name of ['2024-03-01', 'old']) {
      await operator('PUT', `/_index_template/${indexPrefix}-${name}`, {
        index_patterns: [`${indexPrefix}-${name}`],
        priority: 5,
        template: { mappings: mappingsWith({ ...keyword, doc_values: name !== 'old' }) },
      });
      const some = baskets.splice(0, 30);
      await writeDirectly(`${indexPrefix}-${name}`, some.flatMap(documentsOf));
      for (const basket of some) model.apply(put(basket));
    }
    const queries = fc
      .sample(anyQuery, { seed: 5, numRuns: 40 })
      .map((asked) => ({ ...asked, source: false }));
    for (const key of ['type', 'colour', 'channel', 'id'])
      queries.push(query('a', { filters: [{ key, values: ['x', 'c'] }] }));

    for (const changes of [baskets.map(put), [deleteItem('b')]]) {
      await place.write(...changes);
      await place.store.whyNotReady();
      const copy = new Model();
      for (const change of changes) model.apply(change);
      for (const basket of await collect(place.store.baskets())) copy.apply({ kind: 'put', basket });
      for (const asked of queries) {
        expectSameResults(await place.store.related(asked), model.related(asked));
        expectSameResults(await place.store.popular(asked), model.popular(asked));
        expectSameResults(copy.related(asked), model.related(asked));
      }
      expect([await place.store.count(), copy.count()]).toEqual([model.count(), model.count()]);
    }
  });

  it('give a finite score when only part of a basket was written', async () => {
    const place = await openPlace(backend);
    await place.write(put({ items: ['other'] }));
    await writeDirectly(`${place.settings.indexPrefix}-2024-03-01`, [
      { id: 'b', date: '2024-03-01', 'related-with': 'a' },
    ]);
    await place.settle();
    expect(await place.store.related(query('a', { rank: 'weighted' }))).toEqual([
      { id: 'b', score: 1, frequency: 1 },
    ]);
    expect(brief(await place.store.related(query('a', { rank: 'llr' })))).toEqual(['b:1']);
    expect(await collect(place.store.baskets())).toHaveLength(2);
  });
});
