// WooCommerce's histories, each sent in every order of delivery. All the orders go into one store side by side, each
// under numbers of its own.
import { expect, test, vi } from 'vitest';
import { seededRandom } from '../../sidecar/random.ts';
import { wooOrder, wooProduct, wooTime, wooVariation } from './payloads.ts';

const permutationsOf = (list) =>
  list.length < 2
    ? [list]
    : list.flatMap((one, at) => permutationsOf(list.toSpliced(at, 1)).map((rest) => [one, ...rest]));

// Each of these gives the delivery about the order or the product with the number `n`.
const order =
  (event, second, more = {}, items = ['a']) =>
  (n) => [`order.${event}`, wooOrder(n, second, items, more)];
const product = (event, second) => (n) => [`product.${event}`, wooProduct(n, second, `${n}/P`)];
const deleted = (of) => (n) => [`${of}.deleted`, { id: n }];
const parent = (second, offsets) => (n) => [
  'product.updated',
  wooProduct(n, second, `${n}/P`, { type: 'variable', variations: offsets.map((offset) => n + offset) }),
];
const variation =
  (offset, second, sku, more = {}) =>
  (n) => ['product.updated', wooVariation(n + offset, second, `${n}/${sku}`, { parent_id: n, ...more })];

const PAID = { date_paid_gmt: wooTime(5) };
const [PENDING, FAILED, CANCELLED] = ['pending', 'failed', 'cancelled'].map((status) => ({ status }));

/** With the basket's items in the end. */
const ORDERS = {
  'fails and is paid within a second': [
    [order('created', 5, PENDING), order('updated', 5, FAILED), order('updated', 5, PAID)],
    ['a'],
  ],
  'fails and is placed on account within a second': [
    [order('updated', 5, FAILED), order('updated', 5, { status: 'on-hold' })],
    ['a'],
  ],
  'is cancelled and then paid within a second': [
    [order('updated', 5, CANCELLED), order('updated', 5, PAID)],
    ['a'],
  ],
  'is declined at once': [[order('created', 5, PENDING), order('updated', 5, FAILED)], undefined],
  'is paid and refunded within a second': [
    [order('updated', 5, PAID), order('updated', 5, { ...PAID, status: 'refunded' })],
    undefined,
  ],
  'is paid and then fails within a second': [
    [order('updated', 5, PAID), order('updated', 5, { ...PAID, ...FAILED })],
    undefined,
  ],
  'is edited, trashed and restored': [
    [order('created', 0), order('updated', 1, {}, ['b']), deleted('order'), order('restored', 9, {}, ['b'])],
    ['b'],
  ],
  'is paid, trashed and restored within a second': [
    [
      order('updated', 5, { status: 'trash' }),
      order('updated', 5, PAID),
      deleted('order'),
      order('restored', 5, PAID),
    ],
    ['a'],
  ],
  'is restored and trashed again': [
    [order('created', 0), deleted('order'), order('restored', 9), deleted('order')],
    undefined,
  ],
  'is restored and cancelled': [
    [deleted('order'), order('restored', 5), order('updated', 9, CANCELLED)],
    undefined,
  ],
};

/** With the products that are shown in the end, and their parents. */
const PRODUCTS = {
  'is trashed and restored': [
    [product('created', 0), deleted('product'), product('updated', 9), product('restored', 9)],
    { P: null },
  ],
  'is restored and trashed again': [[deleted('product'), product('restored', 9), deleted('product')], {}],
  'loses a variation': [
    [parent(0, [1, 2]), variation(1, 0, 'G'), variation(2, 0, 'R'), parent(5, [1])],
    { P: null, G: 'P' },
  ],
  'loses a variation whose SKU a new one takes': [
    [parent(0, [1]), variation(1, 0, 'G'), variation(2, 3, 'G'), parent(5, [2])],
    { P: null, G: 'P' },
  ],
  'gains a variation after it was last sent': [[parent(0, []), variation(1, 3, 'G')], { P: null, G: 'P' }],
  'has a sold-out variation under its own SKU': [
    [parent(0, [1, 2]), variation(1, 3, 'P', { stock_status: 'outofstock' })],
    { P: null },
  ],
};

/** Sends a history in every order, through any of the sidecars and with repeats. Gives the number that each one used. */
async function sendInEveryOrder(shops, history, first) {
  const random = seededRandom(1_000_003 + first);
  const runs = permutationsOf([...history.keys()]).map((sequence, at) => ({
    n: first + 10 * at,
    steps: [...sequence, ...sequence.filter(() => random() < 0.2)].map((step) => ({
      step,
      shop: shops[Math.floor(random() * shops.length)],
    })),
  }));
  await Promise.all(
    runs.map(async ({ n, steps }) => {
      for (const { step, shop } of steps) {
        const receipt = await shop.deliver(...history[step](n), {
          'x-wc-webhook-delivery-id': `delivery-${step}`,
        });
        expect(receipt).toEqual({ outcome: 'accepted' });
      }
    }),
  );
  return runs.map(({ n, steps }) => ({ n, sequence: steps.map(({ step }) => step).join() }));
}

/** @param openShops gives the sidecars of one empty store */
export function testEveryOrder(openShops, wait) {
  const check = (histories, read) => async () => {
    const shops = await openShops();
    const cases = [];
    for (const [at, [name, [history, expected]]] of Object.entries(histories).entries())
      for (const run of await sendInEveryOrder(shops, history, 1000 * (at + 1)))
        cases.push({ ...run, name, expected });
    for (const shop of shops) await shop.place.settle();
    await vi.waitFor(async () => {
      const outcomeOf = await read(shops[0]);
      const labelled = (valueIn) =>
        Object.fromEntries(cases.map((one) => [`${one.name}: ${one.sequence}`, valueIn(one)]));
      expect(labelled(({ n }) => outcomeOf(n))).toEqual(labelled(({ expected }) => expected));
    }, wait);
  };

  test(
    "a WooCommerce order's history ends the same in every order of delivery",
    check(ORDERS, async (shop) => {
      const items = await shop.items();
      return (n) => items[n];
    }),
  );

  test(
    "a WooCommerce product's history ends the same in every order of delivery",
    check(PRODUCTS, async (shop) => {
      const shown = Object.values(await shop.products()).filter(({ available }) => available);
      const skuOf = (id) => id?.split('/')[1] ?? null;
      return (n) =>
        Object.fromEntries(
          shown
            .filter(({ id }) => id.startsWith(`${n}/`))
            .map(({ id, parent }) => [skuOf(id), skuOf(parent)]),
        );
    }),
  );
}
