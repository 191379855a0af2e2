import { expect, it } from 'vitest';
import { BasketTable } from '../../sidecar/store/opensearch/mirror/basket-table.ts';
import { bareEngine, basketOf } from '../engine/shop.ts';

function following() {
  const engine = bareEngine();
  const table = new BasketTable(engine);
  table.loading = false;
  return { engine, table, finish: () => [...table.finishRemovals()] };
}

it('hands a removed basket to one equal basket, and counts any other as its own', () => {
  const { engine, table, finish } = following();
  const basket = basketOf(['a', 'b']);
  const old = table.add(basket);
  table.remove(old);
  const [first, second] = [table.add(basket), table.add(basket)];
  finish();
  expect([first === old, second === old, engine.count().baskets]).toEqual([true, false, 2]);
  for (const handle of [first, second]) table.remove(handle);
  finish();
  expect(engine.count().baskets).toBe(0);
});

it('takes a partial basket as equal only with the same gaps', () => {
  const { table } = following();
  const [basket, gaps] = [basketOf(['a']), { absent: ['b'], share: 0.5 }];
  const old = table.add(basket, gaps);
  table.remove(old);
  for (const other of [undefined, { ...gaps, share: 1 }, { ...gaps, absent: ['c'] }])
    expect(table.add(basket, other)).not.toBe(old);
  expect(table.add(basketOf(['a', 'b']), { absent: [], share: 0.5 })).not.toBe(old);
  expect(table.add(basket, gaps)).toBe(old);
});

it('holds back only so many removals', () => {
  const { engine, table, finish } = following();
  const handles = Array.from({ length: 120_000 }, (_, date) => table.add(basketOf(['a'], { date })));
  for (const handle of handles) table.remove(handle);
  expect(engine.count().baskets).toBeLessThan(110_000);
  finish();
  expect(engine.count().baskets).toBe(0);
});
