import { expect, test } from 'vitest';
import { MARKS } from '../../sidecar/records/claim-marks.ts';
import { historyAfter, lapsedIn } from '../../sidecar/records/claims.ts';
import { readProducts } from '../import/product-reading.ts';
import { DAY, machineClock } from '../support/clock.ts';
import { testEveryOrder } from './every-order.ts';
import { shopifyOrder, wooOrder } from './payloads.ts';
import { openShop } from './shop.ts';
import { expectHeld, expectShopsApart, siteOf } from './two-shops.ts';

const WAIT = { timeout: 10_000 };

testEveryOrder(async () => [await openShop()], WAIT);

test.each([
  ['a-', 'b-'],
  ['', 'b-'],
  ['uk2', 'uk'],
])('shops with the prefixes %j and %j leave each other alone', async (...prefixes) => {
  const shop = await openShop();
  const as = (prefix) => shop.restart({ wooCommerceIdPrefix: prefix }).then(() => shop);
  await expectShopsApart(as, prefixes, WAIT);
});

test("imported products are told apart by their shops' addresses", async () => {
  const shop = await openShop({ wooCommerceIdPrefix: 'b-' });
  const imported = async (name, ...rows) => {
    const csv = `ID,Type,SKU,Name,Regular price,Parent\n${rows.map(([id, sku]) => `${id},simple,${sku},Tent,9,\n`).join('')}`;
    const { texts } = await readProducts(csv, { shop: `http://www.${name}.example` });
    await shop.call('POST', '/v1/products', texts.join('\n'));
  };
  const b = siteOf('b', shop.deliver);
  await b.product(9, 0, 'oth');
  await imported('a', [5, 'a5'], [6, 'a6'], [7, 'a7'], [8, 'both']);
  await imported('b', [5, 'b5'], [6, 'b6']);
  await b.send('product.deleted', { id: 5 });
  await b.product(6, 1, 'new');
  for (const [id, sku] of [
    [7, 'a7'],
    [8, 'both'],
  ])
    expect((await b.send('product.deleted', { id })).reasons).toEqual([
      expect.stringContaining(`"${sku}" has this number`),
    ]);
  await expectHeld(shop, [], ['a5', 'a6', 'a7', 'both', 'bnew'], WAIT);
});

test("a Shopify order's number is unique among all stores, so a new prefix moves its basket", async () => {
  const shop = await openShop({ shopifyIdPrefix: 'a' });
  await shop.deliver('orders/create', shopifyOrder(1, 0, ['tent']));
  await shop.deliver('orders/create', shopifyOrder(2, 0, ['tent']));
  await shop.restart({ shopifyIdPrefix: 'b' });
  await shop.deliver('orders/create', shopifyOrder(1, 1, ['lamp'], { id: 77 }));
  await shop.deliver('orders/updated', shopifyOrder(2, 1, ['tent']));
  expect(await shop.items()).toEqual({ 'a#1': ['tent'], 'b#1': ['lamp'], 'b#2': ['tent'] });
});

test.each([
  [['delete', 5, 'delete', 9]],
  [[5, 'delete', 'delete', 9]],
  [['delete', 5, 9, 'delete']],
  [[9, 5, 'delete', 'delete']],
])('each restore undoes one delete, and no more: %j', async (steps) => {
  const shop = await openShop();
  const trash = (id) => shop.deliver('order.deleted', { id: 17 }, { 'x-wc-webhook-delivery-id': `${id}` });
  for (const [at, step] of steps.entries())
    await (step === 'delete' ? trash(at) : shop.deliver('order.restored', wooOrder(17, step, ['tent'])));
  expect(await shop.items()).toEqual({ 17: ['tent'] });
  await trash('third');
  expect(await shop.items()).toEqual({});
});

test('an order whose restore is overtaken by both a later edit and the delete is back with its next change', async () => {
  const shop = await openShop();
  await shop.deliver('order.updated', wooOrder(17, 9, ['tent', 'gas']));
  await shop.deliver('order.deleted', { id: 17 });
  await shop.deliver('order.restored', wooOrder(17, 5, ['tent']));
  await shop.deliver('order.updated', wooOrder(17, 12, ['tent', 'gas']));
  expect(await shop.items()).toEqual({ 17: ['gas', 'tent'] });
});

test('a restore undoes a delete that came while the clock was far ahead, and a later delete holds', async () => {
  const [clock, shop] = [machineClock(), await openShop()];
  const trash = (id) => shop.deliver('order.deleted', { id: 17 }, { 'x-wc-webhook-delivery-id': id });
  await shop.deliver('order.created', wooOrder(17, 0, ['tent']));
  clock.jump(400 * DAY);
  await trash('first');
  clock.jump(0);
  await shop.deliver('order.restored', wooOrder(17, 5, ['tent']));
  expect(await shop.items()).toEqual({ 17: ['tent'] });
  await trash('second');
  expect(await shop.items()).toEqual({});
});

test.each([
  [24, []],
  [25, [{ kind: 'delete-basket', id: '17', asOf: 1001 }]],
])('a restore waits a day for its delete, which comes after %i hours', (hours, lapsed) => {
  const history = [
    { ids: [MARKS.restored('1')], asOf: 2000 },
    { ids: ['17'], asOf: 1000 },
    { ids: [MARKS.deleted('2')], asOf: 2000 + hours * 3_600_000 },
  ].reduce(historyAfter, undefined);
  expect(lapsedIn(history, 'baskets')).toEqual(lapsed);
});
