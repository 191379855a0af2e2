import { setImmediate } from 'node:timers/promises';
import { afterEach, expect, it, vi } from 'vitest';
import { deleteBasket, deleteItem, put, query } from '../support/baskets.ts';
import { expectAgreement, expectSameResults } from '../support/histories.ts';
import { bareEngine, basketOf, busyShop, pauseAtEveryStep } from './shop.ts';

afterEach(() => vi.restoreAllMocks());

const MB = 2 ** 20;

/** A basket whose id, items and properties no other basket has. */
function unique(n, date = 0) {
  const items = [0, 1, 2].map((at) => ({
    id: `item-${n}-${at}`,
    properties: new Map([[`k${n}`, `v${at}`]]),
  }));
  return basketOf([], { id: `order-${n}`, date, items, properties: new Map([['buyer', `b${n}`]]) });
}

it('stays small while the same baskets are replaced without a pause', () => {
  const engine = bareEngine();
  const orders = Array.from({ length: 1000 }, (_, n) =>
    basketOf(
      Array.from({ length: 10 }, (_, at) => `i${(n * 7 + at) % 500}`),
      { id: `o${n}` },
    ),
  );
  let [seq, peak] = [0, 0];
  for (let round = 0; round < 300; round++) {
    for (const order of orders) engine.add(order, ++seq);
    peak = Math.max(peak, engine.byteSize);
  }
  expect(peak).toBeLessThan(3 * MB);
  expect(engine.count()).toEqual({ baskets: 1000, items: 500 });
});

it('gives back the large properties of small baskets', () => {
  const engine = bareEngine();
  for (let seq = 1; seq <= 300; seq++)
    engine.add(basketOf(['a'], { id: 'o', properties: new Map([['note', `${seq}`.padEnd(50_000)]]) }), seq);
  expect(engine.byteSize).toBeLessThan(4 * MB);
});

it.each([
  [
    'removed',
    (engine) => {
      for (let seq = 1; seq <= 9990; seq++) engine.removeAt(seq);
    },
  ],
  ['expired', (engine) => engine.expire(9991)],
])('gives back all that %s baskets alone used, by itself', async (_, remove) => {
  const engine = bareEngine();
  for (let seq = 1; seq <= 10_000; seq++) engine.add(unique(seq, seq), seq);
  expect(engine.byteSize).toBeGreaterThan(8 * MB);
  remove(engine);
  await expect.poll(() => engine.byteSize, { timeout: 30_000 }).toBeLessThan(MB / 4);
  expect(engine.count()).toEqual({ baskets: 10, items: 30 });
  expect(engine.basketAt(9995)).toEqual({ ...unique(9995, 9995), anonymous: undefined });
  expect(engine.basketAt(9990)).toBeUndefined();
});

it('expires many baskets in slices, and stops when it is closed', async () => {
  const engine = bareEngine();
  for (let seq = 1; seq <= 20_000; seq++) engine.add(basketOf(['a', 'b']), seq);
  pauseAtEveryStep();
  engine.expire(1);
  const atOnce = engine.count().baskets;
  await setImmediate();
  const later = engine.count().baskets;
  engine.close();
  await setImmediate();
  expect([atOnce < 20_000, later < atOnce, later > 0, engine.count().baskets]).toEqual([
    true,
    true,
    true,
    later,
  ]);
});

it('agrees with a plain count while changes of every kind overtake rebuilds', async () => {
  const { engine, model, apply, random, order } = busyShop();
  const queries = [
    query('i0', { size: 5, source: true }),
    query(['i1', 'i2'], { rank: 'weighted', size: 5 }),
    query('i3', { rank: 'llr', filters: [{ key: 'type', values: ['t1'] }], since: Date.UTC(2024, 2, 2) }),
  ];
  pauseAtEveryStep();
  for (let rebuilds = 0; rebuilds < 2; rebuilds++) {
    for (const { index } = engine; engine.index === index; ) {
      const roll = random(100);
      if (roll < 2) apply(deleteItem(`i${4 + random(30)}`));
      else if (roll < 6) apply(deleteBasket(`o${random(600)}`));
      else if (roll < 8) await setImmediate();
      else apply(order(random(600)));
    }
    apply(put({ items: [{ id: 'i1', type: `t${rebuilds}` }, 'i0'] }));
    await expectAgreement(engine, model, queries);
  }
});

it('finishes a search and an export as of their start, though the index is rebuilt meanwhile', async () => {
  const { engine, model, apply, random, order } = busyShop();
  const cart = query(['i0', 'i1', 'i2', 'i3'], { rank: 'llr', size: 8, since: 0 });
  const [expected, baskets] = [model.related(cart), [...engine.baskets()]];
  pauseAtEveryStep();
  const answer = engine.related(cart);
  const exporting = engine.baskets()[Symbol.iterator]();
  const first = exporting.next().value;
  expect(answer).toBeInstanceOf(Promise);
  for (const { index } = engine; engine.index === index; ) apply(order(random(600)));
  expectSameResults(await answer, expected);
  expect([first, ...exporting]).toEqual(baskets);
  expectSameResults(await engine.related(cart), model.related(cart));
});
