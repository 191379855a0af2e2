// What happens to an order or a product, as the webhooks that tell of it, with what must be held in the end.
import { expect } from 'vitest';
import { sample } from '../../sidecar/random.ts';
import {
  cancelledShopifyOrder,
  shopifyOrder,
  shopifyProduct,
  wooOrder,
  wooParent,
  wooProduct,
  wooVariation,
} from './payloads.ts';

const triggered = (fraction) => ({ 'x-shopify-triggered-at': `2024-03-02T01:15:00.${fraction}Z` });
const [lamp, stove] = [
  { id: 78, handle: 'lamp' },
  { id: 79, handle: 'stove' },
];

const DELIVERIES = [
  // Edited twice within a second.
  ['orders/create', shopifyOrder(1, 0, ['a']), triggered('100123456')],
  ['orders/updated', shopifyOrder(1, 0, ['a', 'b']), triggered('400123456')],
  ['orders/updated', shopifyOrder(1, 0, ['a', 'c']), triggered('800123456')],
  // Cancelled within the second of its creation.
  ['orders/create', shopifyOrder(2, 0, ['a'])],
  ['orders/cancelled', cancelledShopifyOrder(2, 0, ['a'])],
  // Deleted.
  ['orders/create', shopifyOrder(3, 0, ['a'])],
  ['orders/updated', shopifyOrder(3, 5, ['a', 'b'])],
  ['orders/delete', { id: shopifyOrder(3, 0, []).id }],
  // Made without lines, and filled within that second.
  ['order.created', wooOrder(11, 0, [], { status: 'pending' })],
  ['order.updated', wooOrder(11, 0, ['a', 'b'])],
  // Cancelled.
  ['order.created', wooOrder(12, 0, ['a'])],
  ['order.updated', wooOrder(12, 0, ['a'], { status: 'cancelled' })],
  // Numbered by a plugin, and moved to the trash.
  ['order.created', wooOrder(13, 0, ['a'], { number: 'WEB-1' })],
  ['order.deleted', { id: 13 }],
  // Loses two variants, of which one goes to another product.
  ['products/create', shopifyProduct(0, ['green', 'red', 'blue', 'moved'])],
  ['products/update', shopifyProduct(1, ['green', 'red', 'blue'])],
  ['products/create', shopifyProduct(2, ['moved'], lamp)],
  ['products/update', shopifyProduct(3, [{ sku: 'green', price: '5' }, 'red'])],
  // Deleted.
  ['products/create', shopifyProduct(0, ['small', 'large'], stove)],
  ['products/delete', { id: 79 }],
  // The parent's category changes, and a variation sells out.
  ['product.created', wooParent(0, [31])],
  ['product.created', wooVariation(31, 0, 'G')],
  ['product.updated', wooVariation(31, 1, 'G', { stock_status: 'outofstock' })],
  ['product.updated', wooParent(2, [31], { categories: [{ name: 'Sale' }] })],
  // Gets another SKU, and is moved to the trash.
  ['product.created', wooProduct(5, 0, 'old')],
  ['product.updated', wooProduct(5, 1, 'new')],
  ['product.deleted', { id: 5 }],
];

/** Every delivery in a random order, and a third of them twice. */
export function shuffledDeliveries(random) {
  const all = [...DELIVERIES, ...sample(DELIVERIES, DELIVERIES.length / 3, random)];
  return sample(all, all.length, random);
}

export async function expectNewestStates(shop) {
  expect(await shop.items()).toEqual({ '#1': ['a', 'c'], 11: ['a', 'b'] });
  const products = Object.values(await shop.products());
  const idsOf = (available) =>
    products.filter((product) => product.available === available).map(({ id }) => id);
  expect(idsOf(true).sort()).toEqual(['TENT', 'green', 'moved', 'red', 'tent']);
  expect(idsOf(false).sort()).toEqual(['G', 'blue', 'large', 'new', 'old', 'small', 'stove']);
  expect(await shop.products()).toMatchObject({
    green: { price: 5 },
    moved: { url: '/products/lamp' },
    TENT: { category: ['Sale'] },
    G: { parent: 'TENT', category: ['Sale'] },
  });
}
