import { expect, it } from 'vitest';
import { type Backend, openService, serve } from '../support/backend.ts';
import { deleteBasket, deleteItem, put, seeded } from '../support/baskets.ts';
import { addEntry, deleteProduct, mergeProduct } from '../support/product-changes.ts';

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
      const [cached, fresh] = await Promise.all(
        [get, uncached.get].map(async (ask) =>
          (await Promise.all(paths.map((path) => ask(path)))).map(shown),
        ),
      );
      expect(cached, `step ${step}`).toEqual(fresh);
      expect(fresh.filter((reply) => !/^(200|404)/.test(reply))).toEqual([]);
    }
    expect(await cacheHits(get)).toBeGreaterThan(steps);
    expect(await cacheHits(uncached.get)).toBe(0);
  });

  it('keeps a reply while other orders and the stock of other products change', async () => {
    const { call, get, search, place } = await openService(backend, SETTINGS);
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
}
