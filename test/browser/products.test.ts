import { expect, test } from 'vitest';
import { startSidecar } from '../support/sidecar.ts';
import { openPage } from './chromium.ts';
import { copy, idsOf, pastedIds, textOf } from './reading.ts';
import { startSite } from './servers.ts';
import { CAMPING, sendBaskets, sendProducts, startShop, untilTrained } from './shop.ts';

const MARKUP = '<img src=x onerror=alert(1)> & "lamp"';

test('shows products’ names, prices and pictures, and only web addresses become links or pictures', async () => {
  const { site, requests } = await startSite();
  const { url } = await startShop(CAMPING);
  await sendProducts(url, [
    { id: 'tent', name: 'Ridge tent', price: 1249.5, currency: 'EUR', url: `${site}/tent` },
    { id: 'pegs', image: `${site}/pegs.svg`, price: 0 },
    { id: 'stove', name: 'Trail stove', image: `${site}/gone.jpg`, price: 4800, currency: 'JPY' },
    { id: 'lamp', name: MARKUP, image: 'javascript:alert(2)', url: 'javascript:alert(3)' },
    { id: 'gas', image: 'data:image/svg+xml,<svg/>', url: '//other.test/gas' },
  ]);
  const page = await openPage(`${url}/#item=tent`, { elsewhere: site });
  await textOf(page, '#bars .name').toEqual(['Steel pegs', 'Trail stove', MARKUP, 'gas']);
  await textOf(page, 'h1').toEqual(['Ridge tent']);
  await textOf(page, '.price').toEqual(['€1,249.50', '0.00', '¥4,800']);
  expect(await page.getByRole('link', { name: 'See it in the shop' }).getAttribute('href')).toBe(
    `${site}/tent`,
  );

  const drawn = (frame) => frame.firstChild?.naturalWidth ?? getComputedStyle(frame, '::before').content;
  const frames = await page.locator('#bars .picture').all();
  await expect
    .poll(() => Promise.all(frames.map((frame) => frame.evaluate(drawn))))
    .toEqual([80, '"T"', '"i"', '"g"']);
  expect(requests.map(({ url, headers }) => [url, headers.referer]).sort()).toEqual([
    ['/gone.jpg', undefined],
    ['/pegs.svg', undefined],
  ]);

  for (const [id, name] of Object.entries({ lamp: MARKUP, gas: 'gas' })) {
    await page.goto(`${url}/#item=${id}`);
    await textOf(page, '#facts').toEqual([`${id} · in 2 baskets`]);
    await textOf(page, 'h1').toEqual([name]);
    expect(await page.locator('#subject-picture *').count()).toBe(0);
  }
});

test('the search marks what is hidden, unavailable or not sold yet', async () => {
  const { url } = await startShop(CAMPING);
  await sendProducts(url, [
    { id: 'lamp', name: 'Old red lamp', hidden: true },
    { id: 'mug', name: 'Big red mug' },
    { id: 'cap-red', name: 'A red cap', parent: 'cap' },
    { id: 'cap', name: 'Any red cap', available: false },
  ]);
  const page = await openPage(url);
  await page.locator('#search').fill('red');
  await textOf(page, '[role=option]').toEqual([
    'Old red lamp lampHidden2 baskets',
    'Big red mug mugNot sold yet',
    'A red cap cap-redUnavailableNot sold yet',
    'Any red cap capUnavailable1 variant',
  ]);
  await page.getByRole('option', { name: 'Big red mug' }).click();
  await textOf(page, '#nothing').toEqual(['This product has not sold yet.']);
});

test('names the setting that turns the storefront on', async () => {
  const page = await openPage((await startShop(CAMPING)).url);
  await textOf(page, '#storefront-off code').toEqual(['-Drelated-item.storefront.enabled=true']);
  await textOf(page, '#unlinkable').toHaveLength(1);
});

test('the snippet works when it is pasted into a page, for any id', async () => {
  const awkward = ` a, "b" <c> &amp; {{ d }}`;
  const baskets = [...CAMPING, { items: [awkward, 'gas'] }];
  const { url } = await startShop(baskets, ['-Drelated-item.storefront.enabled=true']);
  await sendProducts(url, [
    { id: 'gas', name: 'Gas', url: '/gas' },
    { id: 'stove', name: 'Stove', url: '/stove' },
  ]);
  await untilTrained(url);
  const page = await openPage(`${url}/#${new URLSearchParams({ item: awkward })}`);
  await idsOf(page).toEqual(['gas']);
  await textOf(page, ':is(#storefront-off, #unlinkable)').toEqual([]);
  const snippet = await copy(page, 'Copy the widget’s snippet');
  expect(snippet).not.toContain('{{');

  const { site } = await startSite();
  const shopPage = await page.context().newPage();
  await shopPage.goto(site);
  await shopPage.setContent(snippet);
  // The best seller would come first for an id that is not known.
  await textOf(shopPage, 'relateit-related [part~=name]').toEqual(['Gas', 'Stove']);
});

test('asks the learned ranking, says which one answered, and shows the model’s scores', async () => {
  const { url } = await startSidecar();
  const page = await openPage(`${url}/#item=item-0`);
  const baskets = Array.from({ length: 3000 }, (_, order) => ({
    date: new Date(Date.UTC(2024, 0, 1, order)).toISOString(),
    items: [0, 1, 2 + (order % 7)].map((step) => `item-${(order + step) % 60}`),
  }));
  await sendBaskets(url, baskets);
  await textOf(page, '#model-state').toEqual([expect.stringContaining('Trained on 3,000 baskets')]);
  const { item, cart } = (await (await fetch(`${url}/v1/stats`)).json()).learned;
  const percent = (share) => expect.stringContaining(`${(share * 100).toFixed(1)}%`);
  await textOf(page, '#model-scores tr:has-text("Weighted") td').toEqual(
    [item.scores.weighted, cart.scores.weighted].map(percent),
  );

  // Where the model wins for carts it also answers about one item, whichever ranking won for that.
  expect(cart.uses).toBe('learned');
  await page.reload();
  await textOf(page, '#meaning').toEqual([expect.stringMatching(/^Ranked by Learned/)]);
  expect(await copy(page)).toContain('"rank":"learned"');

  await page.getByLabel('From', { exact: true }).fill('2024-02-01');
  await textOf(page, '#stand-in').toEqual([expect.stringContaining('takes no dates or filters')]);
  await textOf(page, '#meaning').toEqual([expect.stringMatching(/^Ranked by Weighted/)]);
  await idsOf(page).toEqual(await pastedIds(await copy(page)));
});

test('says so when the learned ranking is off', async () => {
  const { url } = await startShop(CAMPING, ['-Drelated-item.learning.enabled=false']);
  const page = await openPage(`${url}/#item=tent`);
  await textOf(page, '#stand-in').toEqual(['It stands in for Learned, which is off.']);
  await textOf(page, '#model-state').toEqual([expect.stringContaining('related-item.learning.enabled')]);
});
