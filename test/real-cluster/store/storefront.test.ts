import { describe, expect, it } from 'vitest';
import { clothesShop } from '../../rows/clothes.ts';
import { describeRows, openRows } from '../../suites/rows.ts';
import { embedded, openService, trained } from '../../support/backend.ts';
import { clusterBackend, mirrorBackend } from './backend.ts';

it.each([
  ['a direct search', clusterBackend('baskets', 1)],
  ['the mirror', mirrorBackend('baskets')],
])('answers a burst of visitors through %s', async (_, backend) => {
  const { call, get, place } = await openService(backend, { storefrontEnabled: true });
  const orders = ['tent pegs postage', 'tent pegs postage', 'tent lamp postage', 'stove gas', 'stove'];
  await call(
    'POST',
    '/v1/baskets',
    orders.map((order) => ({ items: order.split(' ') })),
  );
  const shown = ['pegs', 'lamp', 'stove'].map((id) => ({ id, name: id, url: `/${id}` }));
  await call('POST', '/v1/products', [...shown, { id: 'postage', name: 'Postage', url: '/', hidden: true }]);
  const ask = async (other) => (await get(`/storefront/related?item=tent&item=${other}`)).body;
  await trained(place.store);
  await expect.poll(() => ask('map'), { timeout: 30_000 }).toMatchObject({ products: shown });

  const answers = await Promise.all(Array.from({ length: 12 }, (_, visitor) => ask(`new${visitor}`)));
  expect(answers).toMatchObject(Array(12).fill({ products: shown }));
});

describe('beside a mirror', () => describeRows(mirrorBackend('baskets')));

it('a mirror gives the rows that the embedded store does, and without one they are still sensible', async () => {
  const shop = clothesShop(400);
  const backwards = { orders: shop.orders.toReversed(), products: shop.products.toReversed() };
  const [mirrored, alone] = [
    await openRows(mirrorBackend('baskets'), backwards),
    await openRows(embedded, shop),
  ];
  expect(await mirrored.everyPage()).toEqual(await alone.everyPage());

  await mirrored.restart({ mirrorMaxMb: 0 });
  await trained(mirrored.place.store);
  const parka = await mirrored.row({ items: ['alder-parka'], size: 3 });
  expect(parka.map(({ parent, reason }) => `${parent.split('-')[1]} ${reason}`).join()).toMatch(
    /^((scarf|gloves) together,?){3}$/,
  );
  expect(await mirrored.row({ items: ['fjord-parka'], size: 1 })).toMatchObject([
    { name: expect.stringContaining('Parka'), reason: 'similar' },
  ]);
});
