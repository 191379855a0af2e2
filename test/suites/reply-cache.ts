import { expect, it } from 'vitest';
import { type Backend, openPlace, openService, serve } from '../support/backend.ts';
import { deleteBasket, deleteItem, put, seeded } from '../support/baskets.ts';
import { addEntry, asOf, deleteProduct, mergeProduct } from '../support/product-changes.ts';

const SETTINGS = { documentsEnabled: true, storefrontEnabled: true };

async function cacheHits(get) {
  return Number((await get('/metrics')).text.match(/^relateit_cache_hits_total (\d+)/m)[1]);
}

/** The cache of replies, on a store that answers from memory. */
export function describeReplyCache(backend: Backend) {
  it('gives the reply that a search would, after every kind of change', { timeout: 240_000 }, async () => {
    const { get, place } = await openService(backend, SETTINGS);
    // A store without a version has nothing cached.
    const unversioned = new Proxy(place.store, {
      get: (store, name) => (name === 'version' ? () => undefined : store[name].bind(store)),
    });
    const uncached = await serve(place.settings, unversioned);
    const random = seeded(3);
    const item = () => `i${random(12)}`;
    const order = () =>
      put({
        id: `o${random(30)}`,
        items: [item(), item(), item()].map((id) => ({ id, tint: `t${random(3)}` })),
      });
    const changes = [
      order,
      order,
      () => deleteBasket(`o${random(30)}`),
      () => mergeProduct(item(), { available: random(3) > 0 }),
      () => mergeProduct(item(), { name: `n${random(9)}`, url: '/p' }),
      () => mergeProduct(item(), { price: random(10) }),
      () => mergeProduct(item(), { parent: ['P', null][random(2)] }),
      () => addEntry(`i${random(2)}`, ['pins', 'bans'][random(2)], item()),
      () => [deleteProduct, deleteProduct, deleteItem][random(3)](item()),
    ];
    const paths = ['i0', 'i1', 'P'].flatMap((id) => [
      `/searching/frequentlyrelatedto/${id}`,
      `/storefront/related?item=${id}`,
      ...[
        'source=true&raw=true',
        'rank=cosine',
        'products=true&size=2',
        'where.price.lt=5',
        'fallback=true',
      ].map((options) => `/v1/related/${id}?${options}`),
    ]);
    const shown = ({ status, text }) => `${status} ${text.replace(/_time":"\d+/g, '')}`;
    await place.write(...Array.from({ length: 12 }, order));
    const steps = 10 * backend.runs;
    for (let step = 0; step < steps; step++) {
      await place.write(changes[random(changes.length)]());
      let [cached, fresh, model] = [[], [], undefined];
      // The two may differ if a training ends between them.
      do {
        model = place.store.model();
        [cached, fresh] = await Promise.all(
          [get, uncached.get].map(async (ask) =>
            (await Promise.all(paths.map((path) => ask(path)))).map(shown),
          ),
        );
      } while (model !== place.store.model());
      expect(cached, `step ${step}`).toEqual(fresh);
      expect(fresh.filter((reply) => !/^(200|404)/.test(reply))).toEqual([]);
    }
    expect(await cacheHits(get)).toBeGreaterThan(steps);
    expect(await cacheHits(uncached.get)).toBe(0);
  });

  it('keeps a reply while other orders and the stock of other products change', async () => {
    // A new model would rightly spoil the row.
    const { call, get, search, place } = await openService(backend, { ...SETTINGS, learningEnabled: false });
    const products = [...'abxy'].map((id) => mergeProduct(id, { name: id, url: '/p', price: 1 }));
    await place.write(put({ items: ['a', 'b'] }), ...products);
    const askAll = async () => {
      await search('a');
      await get('/v1/related/a?where.price.lt=5&source=true');
      await get('/storefront/related?item=a&size=1');
      await call('POST', '/v1/related', { items: ['a'] });
      await call('POST', '/v1/related', [{ items: ['a'], size: 1 }]);
    };
    await askAll();
    await place.write(put({ items: ['x', 'y'] }), mergeProduct('x', { available: false }));
    await askAll();
    expect(await cacheHits(get)).toBe(5);
  });

  describeResends(backend);
}

/** Orders that are sent again unchanged, on a store that answers from memory. */
export function describeResends(backend: Backend) {
  const order = (id, tint = 'red') => put({ id, tags: ['x', 'y'], items: ['a', { id: 'b', tint }] });
  const basketsVersion = ({ store }) => [store.version().epoch, store.version().baskets];

  it('keeps its replies when orders are sent again unchanged', async () => {
    const { get, place } = await openService(backend, SETTINGS);
    const askAll = async () => {
      for (const options of ['', 'rank=cosine', 'source=true'])
        expect((await get(`/v1/related/a?${options}`)).body.results).toMatchObject([
          { id: 'b', frequency: 2 },
        ]);
    };
    // These two differ only in their ids, and must go on counting twice.
    await place.write(asOf(1, order('o')), order('twin'));
    await askAll();
    const before = basketsVersion(place);
    const resends = [[order('o')], [asOf(2, order('o'))], [asOf(3, order('o')), order('twin')]];
    for (const [at, changes] of resends.entries()) {
      await place.write(...changes);
      await askAll();
      expect(basketsVersion(place)).toEqual(before);
      expect(await cacheHits(get)).toBe(3 * (at + 1));
    }
    await place.write(asOf(2, deleteBasket('o')), deleteBasket('twin'));
    expect((await place.store.count()).baskets).toBe(1);
  });

  it("lets an order that is sent again unchanged have the last word in its items' documents", async () => {
    const { get, place } = await openService(backend, SETTINGS);
    const tint = async () => (await get('/v1/related/a?source=true')).body.results[0].source.tint;
    await place.write(order('o'), order('p', 'blue'));
    expect(await tint()).toBe('blue');
    const before = basketsVersion(place);
    await place.write(order('o'));
    expect(await tint()).toBe('red');
    expect(basketsVersion(place)).toEqual(before);
  });

  it('takes in an order that is sent again with any one difference', async () => {
    const place = await openPlace(backend);
    const first = { id: 'o', date: '2024-03-01T10:00', shop: 'x', items: ['a', { id: 'b', tint: 'x' }] };
    const differences = [
      { date: '2024-03-01T11:00' },
      { shop: 'y' },
      { items: ['a', { id: 'b', tint: 'y' }] },
      { items: ['c', { id: 'b', tint: 'x' }] },
      { items: [{ id: 'a', tint: 'x' }, 'b'] },
      { items: ['a'] },
    ];
    await place.write(put(first));
    for (const basket of differences.flatMap((difference) => [{ ...first, ...difference }, first])) {
      const before = basketsVersion(place);
      await place.write(put(basket));
      expect(basketsVersion(place), JSON.stringify(basket)).not.toEqual(before);
      expect(await place.store.count()).toEqual({ baskets: 1, items: basket.items.length });
    }
  });
}
