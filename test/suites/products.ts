import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FORMULA_RANKS } from '../../sidecar/query/rankings.ts';
import { Recommender } from '../../sidecar/shop/recommender.ts';
import { type Backend, openPlace, openService } from '../support/backend.ts';
import { deleteBasket, deleteItem, put, query, seeded } from '../support/baskets.ts';
import { expectSameResults } from '../support/histories.ts';
import { addEntry, removeEntry } from '../support/product-changes.ts';
import { ProductModel } from '../support/product-model.ts';

const SOLD = [...'abcdefghijklmn', '__proto__', '😀'];
const item = fc.constantFrom(...SOLD);
// P and Q are parents that are never sold, and a is one that is.
const parent = fc.constantFrom('P', 'Q', 'a');
const anyId = fc.oneof({ arbitrary: item, weight: 5 }, parent, fc.constant('unsold'));
const rarely = (arbitrary) =>
  fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, { arbitrary, weight: 1 });
const defined = (object) =>
  Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined));

const colour = fc.constantFrom('red', 'blue', 'green');
const MEMBERS = {
  hidden: fc.boolean(),
  available: fc.boolean(),
  parent,
  pins: fc.array(anyId, { maxLength: 3 }),
  bans: fc.array(anyId, { maxLength: 3 }),
  price: fc.constantFrom(0, 5, 19.5, 20),
  constructor: fc.oneof(colour, fc.array(colour, { maxLength: 2 })),
};
const members = (orNull) =>
  fc
    .tuple(
      ...Object.entries(MEMBERS).map(([name, value]) => rarely(orNull(value)).map((given) => [name, given])),
    )
    .map((entries) => defined(Object.fromEntries(entries)));

const basket = fc.record({
  id: fc.nat(40).map(String),
  date: fc.constantFrom('2024-03-01', '2024-03-02'),
  channel: fc.constantFrom('x', 'y'),
  items: fc.uniqueArray(item, { minLength: 1, maxLength: 8 }),
});
const entry = [anyId, fc.constantFrom('pins', 'bans'), anyId];
const productChange = fc.oneof(
  { arbitrary: fc.tuple(...entry, rarely(anyId)).map((parts) => addEntry(...parts)), weight: 5 },
  { arbitrary: fc.tuple(...entry).map((parts) => removeEntry(...parts)), weight: 3 },
  {
    arbitrary: fc.record({ kind: fc.constant('put-product'), id: anyId, members: members((value) => value) }),
    weight: 6,
  },
  {
    arbitrary: fc.record({ kind: fc.constant('merge-product'), id: anyId, members: members(fc.option) }),
    weight: 16,
  },
  { arbitrary: fc.record({ kind: fc.constant('delete-product'), id: anyId }), weight: 2 },
);
const basketChange = fc.oneof(
  { arbitrary: basket.map(put), weight: 30 },
  { arbitrary: fc.nat(40).map(String).map(deleteBasket), weight: 2 },
  { arbitrary: item.map(deleteItem), weight: 1 },
);

const condition = fc.oneof(
  fc.record({
    member: fc.constantFrom('constructor', 'price'),
    operator: fc.constantFrom('is', 'not', 'not'),
    values: fc.array(fc.oneof(colour, fc.constant('19.5')), { minLength: 1, maxLength: 3 }),
  }),
  fc.record({
    member: fc.constant('price'),
    operator: fc.constantFrom('lt', 'lte', 'gt', 'gte'),
    bound: fc.constantFrom(5, 20),
  }),
  fc.record({ member: fc.constant('constructor'), operator: fc.constant('same'), shares: fc.boolean() }),
);
const anyQuery = fc
  .record({
    items: fc.uniqueArray(anyId, { minLength: 1, maxLength: 2 }),
    rank: fc.constantFrom('frequency', 'weighted', ...FORMULA_RANKS),
    size: fc.constantFrom(1, 2, 4, 10),
    minFrequency: rarely(fc.constant(2)),
    filters: rarely(fc.constant([{ key: 'channel', values: ['x'] }])),
    since: rarely(fc.constant(Date.UTC(2024, 2, 2))),
    exclude: rarely(fc.uniqueArray(anyId, { maxLength: 2 })),
    where: rarely(fc.array(condition, { minLength: 1, maxLength: 2 })),
    source: rarely(fc.constant(true)),
    products: rarely(fc.constant(true)),
    fallback: rarely(fc.constant(true)),
    withoutPins: rarely(fc.constant(true)),
    raw: rarely(fc.boolean()),
  })
  .map((options) => query(options.items, defined(options)));

const ids = (reply) => reply.body.results.map(({ id }) => id);

/** What products do, on every way of searching. */
export function describeProducts(name: string, backend: Backend) {
  describe(`products on the ${name} store`, () => {
    it('agree with a plain model after random changes, and after a restart', {
      timeout: 240_000,
    }, async () => {
      const exactly = (count, arbitrary) => fc.array(arbitrary, { minLength: count, maxLength: count });
      // The second round changes products alone, so answers that were cached in the first must not be used again.
      const rounds = fc.tuple(
        fc.tuple(exactly(12, productChange), exactly(25, basketChange)).map((both) => both.flat()),
        exactly(12, productChange),
        exactly(16, fc.oneof(productChange, basketChange)),
      );
      const property = fc.asyncProperty(rounds, exactly(40, anyQuery), async (batches, queries) => {
        const [place, model] = [await openPlace(backend, { documentsEnabled: true }), new ProductModel()];
        const expectAgreement = async () => {
          const recommender = new Recommender(place.store);
          const products = [...(await place.store.catalogue()).products()];
          expect(new Map(products.map((product) => [product.id, product]))).toEqual(model.products);
          for (const asked of queries)
            expectSameResults((await recommender.related(asked)).results, model.related(asked));
          for (const { items: _, ...asked } of queries.slice(0, 8))
            expectSameResults(await recommender.popular(asked), model.popular(asked));
        };
        for (const batch of batches) {
          await place.write(...batch);
          for (const change of batch) model.apply(change);
          await expectAgreement();
        }
        await place.restart();
        await expectAgreement();
        await place.close();
      });
      await fc.assert(property, { seed: 2014, numRuns: backend.runs, endOnFailure: true });
    });

    it('give exactly the best of what may be shown when 99% of the items are hidden', async () => {
      const [place, model, random] = [await openPlace(backend), new ProductModel(), seeded(8)];
      const all = Array.from({ length: 600 }, (_, number) => `item-${number}`);
      const changes = [
        put({ items: ['hub', ...all] }),
        ...Array.from({ length: 60 }, () =>
          put({ items: ['hub', ...Array.from({ length: 8 }, () => all[random(100)])] }),
        ),
        ...all.map((id, number) => ({ kind: 'put-product', id, members: { hidden: number % 100 !== 7 } })),
      ];
      await place.write(...changes);
      for (const change of changes) model.apply(change);
      const recommender = new Recommender(place.store);
      for (const rank of FORMULA_RANKS.filter((rank) => rank !== 'llr')) {
        for (const asked of [query('hub', { rank, size: 4 }), query(['hub', 'item-0'], { rank, size: 10 })]) {
          const { results } = await recommender.related(asked);
          expect(results).toHaveLength(Math.min(asked.size, 6));
          expectSameResults(results, model.related(asked));
        }
      }
    });

    it('keep every pin and ban of many that are edited at once, and their order after a restart', async () => {
      const { call, get, place } = await openService(backend);
      const edit = (action, list, item, before = undefined) =>
        call('POST', '/v1/list-edits', { id: 'a/pins/b', list, action, item, before });
      const items = [...'abcdefgh'];
      await call('PUT', '/v1/products/a/pins/b', { price: 1, pins: ['old'], bans: ['x', 'y'] });
      await Promise.all([
        ...items.map((item) => edit('add', 'pins', item)),
        edit('remove', 'pins', 'old'),
        edit('remove', 'bans', 'x'),
      ]);
      expect((await get('/v1/products/a/pins/b')).body.pins.toSorted()).toEqual(items);

      for (const item of items.slice(3)) await edit('remove', 'pins', item);
      await edit('add', 'pins', 'a');
      await edit('add', 'pins', 'b', 'gone');
      await edit('add', 'pins', 'c', 'b');
      await place.write(removeEntry('a/pins/b', 'bans', 'y'), removeEntry('unknown', 'pins', 'a'));
      await place.restart();
      expect([...(await place.store.catalogue()).products()]).toEqual([
        { id: 'a/pins/b', price: 1, pins: ['a', 'c', 'b'] },
      ]);
    });

    it('are written, read and forgotten over HTTP, and steer every route', async () => {
      const { call, get, search } = await openService(backend);
      await call('POST', '/v1/baskets', [
        { items: ['tent', 'postage', 'lamp-red', 'stove'] },
        { items: ['tent', 'postage', 'lamp-red', 'lamp-blue', 'candle'] },
        { items: ['tent', 'postage', 'lamp-blue', 'lamp-red', 'gas', 'stove'] },
      ]);
      const lamp = { name: 'Lamp', parent: 'lamp', price: 19.5, category: ['light', 'camping'] };
      expect((await call('PUT', '/v1/products/lamp-red', lamp)).status).toBe(202);
      const loaded = await call('POST', '/v1/products', [
        { id: 'lamp-blue', ...lamp, price: 25 },
        { id: 'postage', hidden: true },
        { id: 'tent', pins: ['pegs'], bans: ['candle'], category: 'camping' },
      ]);
      expect([loaded.status, loaded.body]).toEqual([202, { accepted: 3, refused: [], warnings: [] }]);

      const related = (options = '') => get(`/v1/related/tent?rank=frequency${options}`);
      expect((await related('&size=2&products=true')).body).toEqual({
        results: [
          { id: 'pegs', score: 0, frequency: 0, pinned: true },
          { id: 'lamp-red', score: 3, frequency: 3, product: { id: 'lamp-red', ...lamp } },
        ],
        rank: 'frequency',
      });
      expect(ids(await search('tent'))).toEqual(['lamp-red', 'stove', 'gas']);
      expect(ids(await get('/v1/popular'))).toEqual(['tent', 'lamp-red', 'stove', 'gas', 'candle']);
      expect(ids(await related('&raw=true&size=3'))).toEqual(['postage', 'lamp-red', 'stove']);
      expect(ids(await related('&where.price.gte=20&where.category=light'))).toEqual(['lamp-blue']);
      expect(ids(await related('&where.category.same=false'))).toEqual(['pegs', 'stove', 'gas']);
      const inBody = {
        items: ['tent'],
        where: { price: { gt: 1, lt: 20 }, category: { is: 'light', not: ['gas'] }, name: ['Lamp'] },
      };
      expect(ids(await call('POST', '/v1/related', inBody))).toEqual(['lamp-red']);
      expect((await search('lamp', '?maxresults=2')).body.results).toEqual([
        { id: 'tent', frequency: '5' },
        { id: 'stove', frequency: '3' },
      ]);

      await call('PATCH', '/v1/products/lamp-red', { available: false, category: null });
      expect((await get('/v1/products/lamp-red')).body).toEqual({
        id: 'lamp-red',
        ...lamp,
        category: undefined,
        available: false,
      });
      expect(ids(await search('tent'))).toEqual(['stove', 'lamp-blue', 'gas']);
      await call('DELETE', '/v1/products/postage');
      await call('DELETE', '/v1/items/lamp-blue');
      expect(ids(await search('tent'))).toEqual(['postage', 'stove', 'gas']);
      expect((await get('/v1/products/lamp-blue')).body.error).toBe('no_such_product');
      const exported = (await get('/v1/products')).text.trim().split('\n');
      expect(exported.map((line) => JSON.parse(line).id).sort()).toEqual(['lamp-red', 'tent']);
    });
  });
}
