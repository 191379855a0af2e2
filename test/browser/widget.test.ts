import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { openPage } from './chromium.ts';
import { startShop, untilTrained } from './shop.ts';

const MARKUP = '<img src=x onerror=alert(1)> & "mallet"';
const PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 1"><circle cx="1" r="1"/></svg>';
/** Newest first. The model favours recent orders, so here it agrees with the counts. */
const ORDERS = [
  ...['pegs', 'mallet', 'lamp', 'mat', 'trap'].flatMap((id, at) => Array(6 - at).fill(['tent', id])),
  ...Array(9).fill(['tent', 'trap']),
  ['stove', 'gas'],
  ['pot, large', 'whole milk'],
];
const PRODUCTS = [
  { id: 'pegs', name: 'Pegs', price: 1234.5, currency: 'EUR', image: '/picture.svg' },
  { id: 'mallet', name: MARKUP, price: 9, image: 'javascript:alert(1)' },
  { id: 'lamp', name: 'Lamp'.repeat(20), price: 0, currency: 'JPY', image: '/missing.svg' },
  { id: 'mat', name: 'Mat', image: '/picture.svg' },
  { id: 'trap', name: 'Trap', url: 'javascript:alert(1)' },
  { id: 'gas', name: 'Gas' },
  { id: 'whole milk', name: 'Milk' },
].map((product) => ({ url: `/products/${encodeURIComponent(product.id)}`, ...product }));

let sidecar: Awaited<ReturnType<typeof startShop>>;
let shop: string;

/** The shop is another origin than the sidecar, with as strict a policy as a page can have. */
const server = createServer((request, response) => {
  const { pathname, searchParams } = new URL(request.url, shop);
  const send = (type, body) => response.setHeader('content-type', `${type}; charset=utf-8`).end(body);
  if (pathname === '/picture.svg') return send('image/svg+xml', PICTURE);
  if (pathname === '/missing.svg') return response.writeHead(404).end();
  if (pathname === '/theme.css')
    return send(
      'text/css',
      `body { font-family: Georgia } relateit-related { display: block; border: 1px solid }
       relateit-related::part(price) { color: rgb(200, 0, 0) }`,
    );
  response.setHeader('set-cookie', 'session=1');
  response.setHeader(
    'content-security-policy',
    `default-src 'none'; script-src ${sidecar.url}; connect-src ${sidecar.url}; style-src 'self'; img-src 'self'; ` +
      "require-trusted-types-for 'script'; trusted-types 'none'",
  );
  if (!searchParams.has('body')) return send('text/html', 'Another page');
  const script = `<script src="${sidecar.url}/storefront/widget.js"></script>`;
  return send(
    'text/html',
    `<!doctype html><html lang="en-GB"><link rel="stylesheet" href="/theme.css">${script}${script}
     ${searchParams.get('body')}`,
  );
});

beforeAll(async () => {
  sidecar = await startShop(
    ORDERS.map((items, age) => ({ items, date: new Date(Date.UTC(2024, 0, 31 - age)).toISOString() })),
    ['-Drelated-item.storefront.enabled=true', '-Drelated-item.storefront.cache.seconds=0'],
  );
  await fetch(`${sidecar.url}/v1/products`, { method: 'POST', body: JSON.stringify(PRODUCTS) });
  await untilTrained(sidecar.url);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  shop = `http://127.0.0.1:${server.address().port}`;
});
afterAll(() => server.close());

async function openWidget(attributes, { around = '', ...options } = {}) {
  const body = `${around}<relateit-related ${attributes}></relateit-related>`;
  const page = await openPage(`${shop}/`, { elsewhere: sidecar.url, ...options });
  const [requests, warnings] = [[], []];
  page.on('request', (request) => request.url().includes('/related?') && requests.push(request));
  page.on('console', (message) => message.type() === 'warning' && warnings.push(message.text()));
  await page.goto(`${shop}/?${new URLSearchParams({ body })}`);
  const widget = page.locator('relateit-related');
  const texts = (part) => widget.locator(`[part=${part}]`).allTextContents();
  return {
    page,
    widget,
    requests,
    warnings,
    shows: (part, expected) => expect.poll(() => texts(part), { timeout: 20_000 }).toEqual(expected),
    set: (name, value) => widget.evaluate((element, pair) => element.setAttribute(...pair), [name, value]),
  };
}

const FOR_TENT = ['Pegs', MARKUP, 'Lamp'.repeat(20), 'Mat'];

it("shows names as text and no unsafe address, in the page's font and styles", async () => {
  const { page, widget, shows, requests } = await openWidget('items="tent" heading="<b>Also</b>"');
  await shows('name', FOR_TENT);
  await shows('heading', ['<b>Also</b>']);
  const style = (part, name) =>
    widget
      .locator(`[part=${part}]`)
      .first()
      .evaluate((element, property) => getComputedStyle(element)[property], name);
  expect([await style('name', 'fontFamily'), await style('price', 'color')]).toEqual([
    'Georgia',
    'rgb(200, 0, 0)',
  ]);
  // The picture that failed, like the unsafe one, has become a blank tile.
  await expect
    .poll(() => widget.locator('[part=image]').evaluateAll((all) => all.map((one) => one.naturalWidth > 0)))
    .toEqual([true, false, false, true]);
  expect(await widget.locator('img').count()).toBe(2);
  expect(requests).toHaveLength(1);
  expect(await requests[0].allHeaders()).not.toHaveProperty('cookie');
  const { cookies, origins } = await page.context().storageState();
  expect([cookies.map(({ name }) => name), origins]).toEqual([['session'], []]);
});

it('makes no link of a script address, even one that another server sends', async () => {
  const { page, set, shows } = await openWidget('items="stove" size="1"');
  await shows('name', ['Gas']);
  const headers = { 'access-control-allow-origin': '*' };
  await page.route(`${sidecar.url}/proxy/storefront/related?*`, (route) =>
    route.fulfill({ headers, json: { products: [PRODUCTS[4], PRODUCTS[3]] } }),
  );
  await set('sidecar', `${sidecar.url}/proxy/`);
  await shows('name', ['Mat']);
});

it('is a heading and a list of links to a screen reader', async () => {
  const { widget, shows } = await openWidget('items="tent" size="1" heading="Also"');
  await shows('name', ['Pegs']);
  expect((await widget.ariaSnapshot()).split('\n').map((line) => line.trim())).toEqual([
    '- heading "Also" [level=2]',
    '- list:',
    '- listitem:',
    '- link "Pegs €1,234.50":',
    '- /url: /products/pegs',
  ]);
});

it('follows a link by keyboard or mouse, and tells the page first', async () => {
  const { page, widget, shows } = await openWidget('items="tent"');
  await shows('name', FOR_TENT);
  const clicks = [];
  await page.exposeFunction('report', (detail) => clicks.push(detail));
  await page.evaluate(() => document.addEventListener('relateit-click', ({ detail }) => report(detail)));
  await widget.getByText('Mat').click({ button: 'right' });
  await widget.getByText('Pegs').click({ button: 'middle' });
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await page.waitForURL(`${shop}/products/mallet`);
  expect(clicks).toEqual([
    { id: 'pegs', position: 1, items: ['tent'] },
    { id: 'mallet', position: 2, items: ['tent'] },
  ]);
});

it('writes prices in the nearest language', async () => {
  const { set, shows } = await openWidget('items="tent"', { around: '<div lang="de_DE">' });
  await shows('price', ['1.234,50\xa0€', '9,00', '0\xa0¥']);
  await set('currency', 'GBP');
  await set('lang', 'en-GB');
  await shows('price', ['€1,234.50', '£9.00', 'JP¥0']);
  await set('lang', 'not a language');
  await shows('price', ['€1,234.50', '£9.00', '¥0']);
});

it('reads ids between commas or as JSON, and shows nothing of a very long cart', async () => {
  const { set, shows, requests } = await openWidget('items=" stove , whole milk,," size="1"');
  const asked = () => new URL(requests.at(-1).url()).searchParams.getAll('item');
  await shows('name', ['Gas']);
  expect(asked()).toEqual(['stove', 'whole milk']);
  await set('items', '["pot, large", 42, null, "a&b=c+d#"]');
  await shows('name', ['Milk']);
  expect(asked()).toEqual(['pot, large', '42', 'a&b=c+d#']);
  await set('size', '2');
  await set('items', ['tent', ...Array.from({ length: 70 }, (_, at) => at), 'pegs'].join());
  await shows('name', [MARKUP]);
});

it('ignores the late answer for an earlier value', async () => {
  const { page, set, shows } = await openWidget('items="stove" size="1"');
  await shows('name', ['Gas']);
  // This reply can't be aborted, as if it had already arrived.
  await page.evaluate(() => {
    const { fetch } = window;
    window.fetch = async (url) => {
      window.fetch = fetch;
      const answer = await (await fetch(url)).json();
      await new Promise((resolve) => (window.release = resolve));
      return { ok: true, json: () => answer };
    };
  });
  await set('items', 'tent');
  await expect.poll(() => page.evaluate(() => 'release' in window), { timeout: 20_000 }).toBe(true);
  await shows('name', ['Gas']);
  await set('items', '["pot, large"]');
  await shows('name', ['Milk']);
  await page.evaluate(() => release());
  await shows('name', ['Milk']);
});

it('takes no room when there is nothing to show, and comes back', async () => {
  const { page, widget, set, shows, warnings } = await openWidget('items="stove" size="1" heading="Also"');
  await page.clock.install();
  const answerWith = (handler) => async () => {
    await page.route('**/related?item=tent*', handler);
    await set('items', 'tent');
  };
  const headers = { 'access-control-allow-origin': '*' };
  for (const spoil of [
    () => set('items', ''),
    () => set('items', '["broken'),
    answerWith((route) => route.fulfill({ headers, status: 400, json: { message: 'A limit is passed.' } })),
    answerWith((route) => route.fulfill({ headers, json: { products: [] } })),
    answerWith((route) => route.fulfill({ headers, status: 502, body: '<h1>Bad gateway</h1>' })),
    answerWith((route) => route.abort('connectionrefused')),
    answerWith(() => page.clock.fastForward(10_000)),
  ]) {
    await set('items', 'stove');
    await shows('name', ['Gas']);
    expect(await widget.isVisible()).toBe(true);
    await spoil();
    await shows('heading', []);
    expect(await widget.boundingBox()).toBeNull();
  }
  expect(warnings).toHaveLength(5);
  expect(warnings[1]).toContain('A limit is passed.');
});

it.each([
  [1100, 1],
  [320, 2],
])('fits a width of %i pixels in %i rows', async (width, rows) => {
  const { page, widget, shows } = await openWidget('items="tent"', { viewport: { width, height: 700 } });
  await shows('name', FOR_TENT);
  // The picture that fails gives way to a blank tile, and would be measured after it has left the page.
  await expect.poll(() => widget.locator('span[part=image]').count(), { timeout: 20_000 }).toBe(2);
  const tiles = await widget
    .locator('[part=image]')
    .evaluateAll((all) => all.map((one) => one.getBoundingClientRect().toJSON()));
  expect(new Set(tiles.map(({ top }) => top)).size).toBe(rows);
  for (const tile of tiles) expect(tile.height).toBeCloseTo(tiles[0].width, 0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
});
