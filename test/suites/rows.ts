import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { clothesShop, kindOf, wornWith } from '../rows/clothes.ts';
import { type Backend, openPlace, serve, trained } from '../support/backend.ts';

/** A shop whose model is trained, and the ways to ask for its rows. */
export async function openRows(backend: Backend, { orders, products }, settings = {}) {
  const place = await openPlace(backend, { storefrontEnabled: true, ...settings });
  let service = await serve(place.settings, place.store, place.settle);
  const call = (...request) => service.call(...request);
  for (const [path, records] of Object.entries({ '/v1/baskets': orders, '/v1/products': products }))
    if (records.length > 0) expect((await call('POST', path, records)).body.refused).toEqual([]);
  await expect
    .poll(async () => (await place.store.catalogue()).size, { timeout: 60_000 })
    .toBe(products.length);
  await trained(place.store);
  const row = async (query) => (await call('POST', '/v1/rows', query)).body.products;
  const ids = async (query) => (await row(query)).map(({ id, parent = id }) => parent);
  const pages = products
    .filter(({ parent }) => parent === undefined)
    .map(({ id }) => id)
    .sort();
  return {
    place,
    call,
    row,
    ids,
    pages,
    modelFile: join(place.settings.dataFolder, 'model'),
    everyPage: () => Promise.all(pages.map((id) => row({ items: [id] }))),
    async restart(changed = {}) {
      await place.restart(changed);
      await expect.poll(() => place.store.whyNotReady(), { timeout: 60_000 }).toBeUndefined();
      service = await serve(place.settings, place.store, place.settle);
    },
  };
}

/** Rows, on a store that answers from memory. */
export function describeRows(backend: Backend) {
  const SOON = { timeout: 60_000 };

  it('shows what is worn with a product, sold or not, and the same for each of its sizes', async () => {
    const { ids, row, pages, call } = await openRows(backend, clothesShop(400));
    for (const page of pages) {
      const shown = await ids({ items: [page] });
      expect(
        shown.map(kindOf).filter((kind) => wornWith(page).includes(kind)),
        page,
      ).toHaveLength(4);
      for (const items of [[`${page}-XS`], [page, `${page}-M`, 'unknown']])
        expect(await ids({ items })).toEqual(shown);
    }
    const explained = await row({
      items: ['alder-jeans', 'alder-belt-S'],
      exclude: ['brook-shirt-L'],
      size: 2,
    });
    expect(explained).toMatchObject([{ id: 'alder-shirt-M' }, { id: 'cairn-shirt-M' }]);
    const query = 'item=alder-jeans&item=alder-belt-S&exclude=brook-shirt-L&size=2';
    expect((await call('GET', `/storefront/related?${query}`)).body.products).toEqual(
      explained.map(({ because: _, ...card }) => card),
    );
  });

  it('obeys stock and hiding at once, and takes a new product in', async () => {
    const { ids, row, call, place } = await openRows(backend, clothesShop(150));
    const ask = { items: ['alder-parka'], size: 12 };
    const scarf = async () => (await row(ask)).find(({ parent }) => parent === 'alder-scarf');
    const sellOut = (...sizes) =>
      call(
        'POST',
        '/v1/products',
        sizes.map((size) => ({ id: `alder-scarf-${size}`, available: false })),
      );
    const model = place.store.model();
    await sellOut('M', 'S', 'XS');
    await expect.poll(scarf, SOON).toMatchObject({ id: 'alder-scarf-L', variants: [{ name: 'L' }] });
    await sellOut('L');
    await expect.poll(scarf, SOON).toBeUndefined();
    await call('PATCH', '/v1/products/alder-gloves', { hidden: true });
    await expect.poll(() => ids(ask), SOON).not.toContain('alder-gloves');
    expect(place.store.model()).toBe(model);

    await call('PUT', '/v1/products/silk-scarf', { name: 'Silk Scarf', category: 'scarf', url: '/silk' });
    await expect.poll(() => ids(ask), SOON).toContain('silk-scarf');
    expect((await ids({ items: ['silk-scarf'] })).map(kindOf).join()).toMatch(/^((gloves|parka),?){4}$/);
  });

  it('gives the same rows straight after a restart, with no training, and keeps no deleted order in its file', async () => {
    const { everyPage, restart, call, place, modelFile } = await openRows(backend, clothesShop(200));
    const [before, { rows, learned }] = [await everyPage(), place.store.status()];
    await restart();
    expect(place.store.status()).toMatchObject({ rows, learned });
    expect(await everyPage()).toEqual(before);

    await call('DELETE', '/v1/baskets/o7');
    await place.store.close();
    const wasTrainedAgain = place.store.status().rows.baskets === 199;
    expect(existsSync(modelFile)).toBe(wasTrainedAgain);
  });
}
