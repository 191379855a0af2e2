import { expect, it } from 'vitest';
import { startDemo } from '../support/demo.ts';
import { openPage } from './chromium.ts';

it('lets a visitor on a phone pick a colour, follow a suggestion, fill a cart and order', async () => {
  const { url } = await startDemo();
  const page = await openPage(`${url}/shop`, { viewport: { width: 360, height: 740 } });
  const suggested = (widget, name) => page.locator(widget).getByRole('link', { name });

  const asked = page.waitForRequest('**/storefront/related?item=tent-orange');
  await page.getByRole('radio', { name: 'orange' }).check();
  await asked;
  await page.getByRole('button', { name: 'Add to cart' }).click();
  await suggested('#with-cart', 'Tent pegs').click();

  await page.getByRole('heading', { level: 1, name: 'Tent pegs' }).waitFor();
  await suggested('#with-cart', 'Tent pegs').waitFor();
  await page.getByRole('button', { name: 'Add to cart' }).click();
  await suggested('#with-cart', 'Tent pegs').waitFor({ state: 'detached' });
  expect(await page.getByRole('status').textContent()).toBe('Total: €196.50');
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

  await page.getByRole('button', { name: 'Place a pretend order' }).click();
  await page.getByText('has counted that order').waitFor();
  await page.locator('#with-cart').waitFor({ state: 'hidden' });
  expect((await (await fetch(`${url}/v1/stats`)).json()).baskets).toBe(1251);
});

it('lets a visitor pick a size, and says what is sold out', async () => {
  const { url } = await startDemo();
  const page = await openPage(`${url}/shop/?product=boots`, {
    elsewhere: url,
    viewport: { width: 360, height: 740 },
  });
  const size = (name) => page.getByRole('group', { name: 'Size' }).getByRole('radio', { name });

  await size('42, sold out').check();
  expect(await page.getByRole('button', { name: 'Sold out' }).isDisabled()).toBe(true);
  await size('46').check();
  await page.getByRole('button', { name: 'Add to cart' }).click();
  await page.locator('#lines').getByText('Walking boots (46)').waitFor();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await page.locator('#with-cart').getByRole('link', { name: 'Wool socks' }).click();
  await page.getByRole('heading', { level: 1, name: 'Wool socks' }).waitFor();
  expect(await size('M').isChecked()).toBe(true);

  await page.locator('#shelf').getByRole('link', { name: 'Silk liner Sold out' }).click();
  await page.getByRole('button', { name: 'Sold out' }).waitFor();
});
