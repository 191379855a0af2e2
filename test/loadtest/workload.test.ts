import { expect, test } from 'vitest';
import { searchPath, shopBasket } from '../../loadtest/workload.ts';
import { seeded } from '../../scripts/bench/orders.ts';

test("the shop's baskets have a real shop's sizes and skew", () => {
  const random = seeded(7);
  const baskets = Array.from({ length: 5000 }, () => shopBasket(random));
  const sizes = baskets.map(({ length }) => length).sort((a, b) => a - b);
  expect(sizes[0]).toBe(1);
  expect(Math.abs(sizes[2500] - 15)).toBeLessThanOrEqual(1);
  expect(sizes.at(-1)).toBeGreaterThan(300);

  const share = (id) => baskets.filter((basket) => basket.includes(id)).length / baskets.length;
  expect(share('sku-0')).toBeGreaterThan(0.08);
  expect(share('sku-0')).toBeLessThan(0.14);
  expect(share('sku-3000')).toBeLessThan(0.005);
});

test('an id stays one segment of the path', () => {
  expect(searchPath({ id: 'a/b?c', channel: 'uk' })).toBe(
    '/searching/frequentlyrelatedto/a%2Fb%3Fc?channel=uk',
  );
});
