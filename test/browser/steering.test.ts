import { expect, test } from 'vitest';
import { openPage } from './chromium.ts';
import { focusOf, idsOf, tabTo, textOf } from './reading.ts';
import { startProxy } from './servers.ts';
import { CAMPING, sendProducts, startShop } from './shop.ts';

const WITH_TENT = ['pegs', 'stove', 'lamp', 'gas'];
const KEYS = ['-Drelated-item.security.read.key=r3ad', '-Drelated-item.security.write.key=wr1te'];

const press = (page, name, within = 'main') =>
  page.locator(within).getByRole('button', { name, exact: true }).click();
const productOf = async (url, id) => (await fetch(`${url}/v1/products/${id}`)).json();

test('hides, pins and bans in a click, lists them all, and takes each back', async () => {
  const { url } = await startShop(CAMPING);
  await sendProducts(url, [{ id: 'lamp', name: '<b>Lamp</b>', price: 20 }]);
  const page = await openPage(`${url}/#item=tent`);
  await press(page, 'Pin gas');
  await idsOf(page).toEqual(['gas', 'pegs', 'stove', 'lamp']);
  await textOf(page, '#bars .tag').toEqual(['Pinned']);
  await press(page, 'Ban Steel pegs');
  await idsOf(page).toEqual(['gas', 'stove', 'lamp']);
  await press(page, 'Hide <b>Lamp</b>');
  await idsOf(page).toEqual(['gas', 'stove']);
  await textOf(page, '#receipt-text').toEqual(['<b>Lamp</b> is hidden from every answer.']);
  expect(await productOf(url, 'tent')).toEqual({ id: 'tent', pins: ['gas'], bans: ['pegs'] });

  await page.getByRole('link', { name: 'Steering' }).click();
  await page.reload();
  await textOf(page, '#steered bdi:not(.id)').toEqual(['Two-person tent', 'gas', 'Steel pegs']);
  await textOf(page, '#hidden .name').toEqual(['<b>Lamp</b>']);
  for (const name of ['Unpin gas', 'Unban Steel pegs', 'Unhide <b>Lamp</b>']) {
    await press(page, name);
    await page.getByRole('button', { name }).waitFor({ state: 'hidden' });
  }
  await idsOf(page, '.items li').toEqual([]);
  await page.getByRole('link', { name: 'Explore' }).click();
  await idsOf(page).toEqual(WITH_TENT);
  expect(await productOf(url, 'lamp')).toEqual({ id: 'lamp', name: '<b>Lamp</b>', price: 20 });
});

test('steers and undoes by keyboard, and pins an item that the answer lacks', async () => {
  const { url } = await startShop(CAMPING);
  await sendProducts(url, [{ id: '..', name: 'Spare batteries' }]);
  const page = await openPage(`${url}/#item=tent`);
  await tabTo(page.getByRole('button', { name: 'Ban Gas stove' }));
  await page.keyboard.press('Enter');
  await idsOf(page).toEqual(['pegs', 'lamp', 'gas']);
  await focusOf(page).toBe('Undo');
  await page.keyboard.press('Enter');
  await idsOf(page).toEqual(WITH_TENT);

  await textOf(page, '#receipt-text').toEqual(['That is undone.']);
  await tabTo(page.getByRole('button', { name: 'Find an item to pin' }));
  await page.keyboard.press('Enter');
  await focusOf(page).toBe('Find an item to pin');
  await page.keyboard.type('batteries\n');
  await idsOf(page).toEqual(['..', ...WITH_TENT]);

  await page.keyboard.type('/batteries\n');
  await textOf(page, 'h1').toEqual(['Spare batteries']);
  await textOf(page, '#nothing').toEqual(['This product has not sold yet.']);
  await tabTo(page.getByRole('button', { name: 'Hide Spare batteries' }));
  await page.keyboard.press('Space');
  await focusOf(page).toBe('Unhide Spare batteries');
  await textOf(page, '#facts .tag').toEqual(['Hidden']);
});

test('a change builds on the product as it is now, and a refusal is shown', async () => {
  const { url } = await startShop(CAMPING, ['-Drelated-item.products.max.pins=2']);
  const page = await openPage(`${url}/#item=tent`);
  await idsOf(page).toEqual(WITH_TENT);
  await sendProducts(url, [{ id: 'tent', pins: ['lamp'] }]);
  await press(page, 'Pin gas');
  await idsOf(page).toEqual(['lamp', 'gas', 'pegs', 'stove']);
  await press(page, 'Pin Gas stove');
  await textOf(page, '#receipt-text').toEqual([expect.stringMatching(/did not work.*3 pins.*allows 2/)]);

  await press(page, 'Ban Camping lamp');
  await textOf(page, '#item-lists .bans bdi').toEqual(['Camping lamp']);
  await textOf(page, '#item-lists .pins bdi').toEqual(['gas']);
  await press(page, 'Undo');
  await textOf(page, '#item-lists bdi').toEqual(['Camping lamp', 'gas']);
});

/** Presses a button, and waits until the page says that the change is made. */
async function act(page, name, receipt, within = 'main') {
  await press(page, name, within);
  await textOf(page, '#receipt-text').toEqual([expect.stringContaining(receipt)]);
}
const undo = (page) => act(page, 'Undo', 'That is undone.');

async function twoTabs(products = [], baskets = CAMPING, view = '#item=tent') {
  const { url } = await startShop(baskets);
  if (products.length > 0) await sendProducts(url, products);
  const tabs = [await openPage(`${url}/${view}`), await openPage(`${url}/${view}`)];
  for (const tab of tabs) await tab.locator('#bars .actions').first().waitFor();
  return [url, ...tabs];
}

test('Undo of a pin or a ban leaves the pins and bans that another tab has added since', async () => {
  const [url, one, other] = await twoTabs();
  await act(one, 'Pin gas', 'gas is pinned');
  await act(other, 'Pin Camping lamp', 'lamp is pinned');
  await act(other, 'Ban Steel pegs', 'pegs is banned');
  await undo(one);
  expect(await productOf(url, 'tent')).toEqual({ id: 'tent', pins: ['lamp'], bans: ['pegs'] });
  await idsOf(one).toEqual(['lamp', 'stove', 'gas']);

  await act(one, 'Ban Camping lamp', 'lamp is banned');
  await act(other, 'Ban Gas stove', 'stove is banned');
  await act(other, 'Pin gas', 'gas is pinned');
  await undo(one);
  expect(await productOf(url, 'tent')).toEqual({
    id: 'tent',
    pins: ['lamp', 'gas'],
    bans: ['pegs', 'stove'],
  });
});

test('Undo of an unpin puts the pin back in its place among those that are left', async () => {
  const [url, one, other] = await twoTabs([{ id: 'tent', pins: ['gas', 'lamp', 'pegs'] }]);
  await act(one, 'Unpin Camping lamp', 'lamp is no longer pinned', '#item-lists');
  await act(other, 'Unpin Steel pegs', 'pegs is no longer pinned', '#item-lists');
  await act(other, 'Pin Gas stove', 'stove is pinned');
  await undo(one);
  expect((await productOf(url, 'tent')).pins).toEqual(['gas', 'lamp', 'stove']);
});

test.each([
  ['Pin gas', 'gas is pinned'],
  ['Ban gas', 'gas is banned'],
  ['Hide gas', 'gas is hidden'],
])('%s offers no Undo if another tab has done it already', async (name, receipt) => {
  const [, one, other] = await twoTabs();
  await act(other, name, receipt);
  await act(one, name, receipt);
  await textOf(other, '#receipt-actions .small').toEqual(['Undo']);
  await textOf(one, '#receipt-actions .small').toEqual([]);
});

test('Undo of hiding several hides nothing again, and brings back no forgotten product', async () => {
  const fees = ['Postage', 'Discount', 'Refund'];
  const [url, one, other] = await twoTabs([], [...CAMPING, { items: ['tent', ...fees] }], '');
  await act(other, 'Hide Postage', 'Postage is hidden', '#fee-notice');
  await act(one, 'Hide all 3', '3 items are hidden');
  await undo(other);
  await fetch(`${url}/v1/products/Refund`, { method: 'DELETE' });
  await undo(one);
  expect(await Promise.all(fees.map((id) => productOf(url, id)))).toEqual([
    { id: 'Postage' },
    { id: 'Discount' },
    expect.objectContaining({ error: 'no_such_product' }),
  ]);
});

const sendListEdits = (url, edits) =>
  fetch(`${url}/v1/list-edits`, { method: 'POST', body: JSON.stringify(edits) });

/** Accepts the page's edits without making them, as a sidecar does while its cluster is down. */
async function holdListEdits(page) {
  const held = [];
  await page.route('**/v1/list-edits', (route) => {
    held.push(route.request().postDataJSON());
    return route.fulfill({ status: 202, json: { accepted: held.at(-1).length } });
  });
  return held;
}

test('waits for a change that comes into force late, and loses none that is made meanwhile', async () => {
  const { url } = await startShop(CAMPING);
  const page = await openPage(`${url}/#item=tent`);
  const held = await holdListEdits(page);
  await press(page, 'Pin gas');
  await press(page, 'Pin Camping lamp');
  await textOf(page, '#receipt-text').toEqual(['Saving…']);
  for (const turn of [0, 1]) {
    await expect.poll(() => held.length).toBeGreaterThan(turn);
    await sendListEdits(url, held[turn]);
  }
  await idsOf(page).toEqual(['gas', 'lamp', 'pegs', 'stove']);
});

test('Undo returns to a change that is saved and not yet in force', async () => {
  const { url } = await startShop(CAMPING);
  const page = await openPage(`${url}/#item=tent`);
  await page.clock.install();
  const held = await holdListEdits(page);
  for (const [turn, name] of ['Pin gas', 'Ban gas', 'Undo'].entries()) {
    await press(page, name);
    await expect.poll(() => held.length).toBeGreaterThan(turn);
    await expect
      .poll(() => page.clock.fastForward(10_000).then(() => page.locator('#receipt-text').textContent()))
      .toContain('only once the cluster has it');
  }
  await sendListEdits(url, held.flat());
  expect(await productOf(url, 'tent')).toEqual({ id: 'tent', pins: ['gas'] });
});

test.each(['Hide', 'Ban'])('%s on a variant offers the same for them all', async (verb) => {
  const { url } = await startShop(CAMPING);
  await sendProducts(url, [
    { id: 'stove', parent: 'cooker' },
    { id: 'gas', parent: 'cooker' },
  ]);
  const page = await openPage(`${url}/#item=tent`);
  await press(page, `${verb} Gas stove`);
  await idsOf(page).toEqual(['pegs', 'lamp', 'gas']);
  await press(page, `${verb} all its variants`);
  await idsOf(page).toEqual(['pegs', 'lamp']);
});

test('lists what looks like a fee, and hides it only when asked', async () => {
  const fees = [
    { id: 'POST', name: 'POSTAGE' },
    { id: 'D', name: 'Discount' },
    { id: 'BANK', name: 'Bank charges' },
  ];
  const { url } = await startShop([...CAMPING, { items: ['tent', ...fees] }, { items: [fees[0], 'tent'] }]);
  const page = await openPage(url);
  await textOf(page, '#fee-notice bdi').toEqual(['POSTAGE', 'Discount', 'Bank charges']);
  await idsOf(page).toHaveLength(8);
  await press(page, 'Hide POSTAGE', '#fee-notice');
  await idsOf(page).toHaveLength(7);
  await press(page, 'Hide all 2');
  await idsOf(page).toEqual(['tent', 'stove', 'pegs', 'lamp', 'gas']);
  await textOf(page, '#fee-notice').toEqual([]);

  await press(page, 'Undo');
  await press(page, 'Keep them');
  await page.reload();
  await textOf(page, '#bars .tag').toHaveLength(2);
  await textOf(page, '#fee-notice').toEqual([]);
  await page.getByRole('link', { name: 'Steering' }).click();
  await idsOf(page, '#fees li').toEqual(['D', 'BANK']);
  await idsOf(page, '#hidden li').toEqual(['POST']);
});

test('a long list of hidden products comes in parts', async () => {
  const { url } = await startShop(CAMPING);
  const drafts = Array.from({ length: 30 }, (_, n) => ({ id: `draft-${n}`, name: 'Draft', hidden: true }));
  await sendProducts(url, drafts);
  const page = await openPage(`${url}/#steering=all`);
  await idsOf(page, '#hidden li').toHaveLength(25);
  await press(page, 'Show more of the 30');
  await idsOf(page, '#hidden li').toEqual(drafts.map(({ id }) => id));
});

test('behind a proxy that ends HTTPS, the read key is told what is needed and the write key steers', async () => {
  const { url } = await startShop(CAMPING, KEYS, 'wr1te');
  const home = (await startProxy(url, { secure: true })).replace('127.0.0.1', 'shop.test');
  const page = await openPage(`${home}#item=tent`, { ignoreHTTPSErrors: true });
  await page.getByLabel('Key', { exact: true }).fill('r3ad');
  await page.keyboard.press('Enter');
  await idsOf(page).toEqual(WITH_TENT);
  await textOf(page, '#write-need').toEqual([expect.stringContaining('related-item.security.write.key')]);
  await textOf(page, '#bars .actions').toEqual([]);

  // The field is hidden until the page has learned what it may do, and only `fill` waits for it to show.
  const enterWriteKey = async (key) => {
    await page.getByLabel('Write key').fill(key);
    await page.keyboard.press('Enter');
  };
  await enterWriteKey('wrong');
  await textOf(page, '#write-key-problem').toHaveLength(1);
  await page.reload();
  await enterWriteKey('wr1te');
  await press(page, 'Hide Steel pegs');
  await idsOf(page).toEqual(['stove', 'lamp', 'gas']);
  await textOf(page, '#write-need').toEqual([]);
});

test('with no write key, a page under a name that is not the sidecar’s can’t steer', async () => {
  const { url } = await startShop(CAMPING);
  const page = await openPage(url.replace('127.0.0.1', 'rebound.test'));
  await textOf(page, '#write-need').toEqual([expect.stringContaining('related-item.security.allowed.hosts')]);
  const status = await page.evaluate(
    async () => (await fetch('v1/products', { method: 'POST', body: '{"id":"tent","hidden":true}' })).status,
  );
  expect(status).toBe(403);
});
