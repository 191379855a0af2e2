import { expect, it } from 'vitest';
import { RepeatedIds } from '../../sidecar/basket/repeated-ids.ts';

/** The numbers of the baskets, out of 1,500, that get a warning. */
function warnedAmong(basketOf) {
  const repeatedIds = new RepeatedIds();
  return Array.from({ length: 1500 }, (_, n) => n).filter((n) => {
    const { id, items } = basketOf(n);
    return repeatedIds.check({ id, items: items.map((item) => ({ id: item })) });
  });
}

it('warns at the 10th, 100th and 1,000th order that replaces another under one id', () => {
  expect(warnedAmong((n) => ({ id: 'shop', items: [`a${n}`, `b${n}`] }))).toEqual([10, 100, 1000]);
});

it('notices such an id among the orders of other clients', () => {
  expect(warnedAmong((n) => ({ id: n % 100 === 0 ? 'shop' : `o${n}`, items: [`a${n}`] }))).toEqual([1000]);
});

it.each([
  ['orders with ids of their own', (n) => ({ id: `o${n}`, items: [`a${n}`] })],
  ['retries', () => ({ id: 'o', items: ['a', 'b'] })],
  ['a cart that lists its newest item first', (n) => ({ id: 'o', items: [`a${n + 1}`, `a${n}`] })],
])('says nothing of %s', (_what, basketOf) => {
  expect(warnedAmong(basketOf)).toEqual([]);
});
