import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runCli, scratchFolder, startSidecar } from '../support/sidecar.ts';
import { clothesShop } from './clothes.ts';

function filesOf({ orders, products }) {
  const folder = scratchFolder();
  return Object.entries({ orders, products }).map(([name, records]) => {
    writeFileSync(join(folder, `${name}.json`), JSON.stringify(records));
    return join(folder, `${name}.json`);
  });
}

it('shows a row with its reasons, and says why one is empty', async () => {
  const { url } = await startSidecar();
  const run = (...args) => runCli([...args, '--url', url]);
  const [orders, products] = filesOf(clothesShop(90));
  await run('import', orders);
  expect((await run('row', 'alder-parka-M')).stdout).toContain('there are no products');
  await run('products', 'import', products);
  const rows = async () => (await (await fetch(`${url}/v1/stats`)).json()).rows;
  await expect.poll(rows, { timeout: 60_000 }).toMatchObject({ stale: false, products: 45 });

  const [page, popular, wrong] = await Promise.all([
    run('row', 'alder-parka', 'alder-prka', '--size', '1', '--exclude', 'alder-gloves'),
    run('row', '--placement', 'popular', '--json'),
    run('row'),
  ]);
  expect(page.stdout).toMatch(
    /\nalder-scarf-M +Alder Scarf +together +It was in \d+ orders together with Alder Parka\.\n$/,
  );
  expect(page.stderr).toMatch(/^There is no item "alder-prka"/);
  expect(JSON.parse(popular.stdout).products).toMatchObject(Array(4).fill({ reason: 'popular' }));
  expect(wrong).toMatchObject({ code: 1, stderr: expect.stringContaining('needs an item') });
});

it('measures rows, also for products that had never sold', async () => {
  const shop = clothesShop(600);
  for (const order of shop.orders.slice(540))
    order.items = order.items.with(0, order.items[0].replace(/^\w+/, 'fjord'));
  const [orders, products] = filesOf(shop);
  const [json, words] = await Promise.all([
    runCli(['evaluate', orders, '--products', products, '--json']),
    runCli(['evaluate', orders, '--products', products, '--latest', '60']),
  ]);
  const { together, popular, neverSold, catalogue } = JSON.parse(json.stdout).rows;
  expect(together.cartHitRateAt10).toBeGreaterThan(2 * popular.cartHitRateAt10);
  expect(together.precisionAt4).toBeGreaterThan(2 * popular.precisionAt4);
  expect(neverSold.tested).toBe(60);
  expect(neverSold.cartHitRateAt10).toBeGreaterThan(0.5);
  expect(catalogue).toMatchObject({ all: { products: 45 }, neverSold: { products: 9 } });
  expect(words.stdout).toMatch(
    /^Learned from 60 baskets.*\ntogether +60 +0\.\d+ +0\.\d+\n.*of the 45 products/s,
  );
});

it('says that a few orders are too few to judge by', async () => {
  const [orders, products] = filesOf(clothesShop(20));
  const { stdout } = await runCli(['evaluate', orders, '--products', products]);
  expect(stdout).toMatch(/too few to judge by.*\ntogether +2 +too few to judge/s);
  expect(stdout).not.toContain('±');
});

it('refuses to measure rows with the products of another shop', async () => {
  const [orders, products] = filesOf({ ...clothesShop(20), products: [{ id: 'tent', name: 'Tent' }] });
  expect(await runCli(['evaluate', orders, '--products', products])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no item of the orders is among the 1 product'),
  });
});
