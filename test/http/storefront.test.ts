import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { MAX_WAITING, Throttle } from '../../sidecar/http/throttle.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';
import { StoreFailedError } from '../../sidecar/store/errors.ts';
import { embedded, openService, trained } from '../support/backend.ts';
import { startSidecar } from '../support/sidecar.ts';

const product = (id, members = {}) => ({ id, name: `The ${id}`, url: `/p/${id}`, ...members });
const card = (id, members = {}) => ({ ...product(id, members), reason: 'together' });
const COUNTS_ONLY = { learningEnabled: false };
const numbered = (prefix, length) => Array.from({ length }, (_, at) => `${prefix}${at}`);

async function openShop(orders, products, settings = {}) {
  const service = await openService(embedded, { storefrontEnabled: true, ...settings });
  const key = { authorization: `Bearer ${settings.writeKey ?? ''}` };
  const baskets = orders.map((order) => ({ items: order.split(' ') }));
  expect((await service.call('POST', '/v1/baskets', baskets, key)).status).toBe(202);
  expect((await service.call('POST', '/v1/products', products, key)).body.refused).toEqual([]);
  if (service.place.settings.learningEnabled) await trained(service.place.store);
  const ask = (items, rest = '', headers = {}) =>
    service.get(
      `/storefront/related?${new URLSearchParams(items.map((id) => ['item', id]))}${rest}`,
      headers,
    );
  const ids = async (items, rest = '') => (await ask(items, rest)).body.products.map(({ id }) => id);
  return { ...service, ask, ids };
}

const ORDERS = ['tent pegs', 'tent pegs', 'tent lamp', 'stove gas', 'stove gas', 'stove'];
const PRODUCTS = ['tent', 'pegs', 'lamp', 'stove', 'gas'].map((id) => product(id));

describe('the storefront', () => {
  it('is off unless it is turned on', async () => {
    const { get } = await openService(embedded);
    for (const path of ['/storefront/related?item=tent', '/storefront/widget.js'])
      expect((await get(path)).status).toBe(404);
  });

  it('gives the public members of a product, and nothing of its sales', async () => {
    const shown = { image: 'https://shop.example/pegs.jpg', price: 7.5, currency: 'EUR' };
    const pegs = product('pegs', { ...shown, cost: 2, stock: 9, available: true, pins: ['gas'] });
    const { ask } = await openShop(ORDERS, [pegs]);
    expect((await ask(['tent'])).body).toEqual({ products: [card('pegs', shown)] });
  });

  it.each([
    ['the model', {}],
    ['plain counts', COUNTS_ONLY],
  ])('puts pins first and popular products last, by %s', async (_, settings) => {
    const products = [...PRODUCTS, product('tent', { pins: ['new'] }), product('new')];
    const named = products.map((one) => ({ ...one, name: one.id }));
    const { ask, ids } = await openShop(ORDERS, named, settings);
    expect((await ask(['tent'])).body.products.map(({ id, reason }) => `${id} ${reason}`)).toEqual([
      'new pinned',
      'pegs together',
      'lamp together',
      'stove popular',
    ]);
    const [pin, ...rest] = await ids(['tent', 'stove', 'tent'], '&size=12');
    expect([pin, rest.slice(0, 2).sort(), rest.slice(2)]).toEqual(['new', ['gas', 'pegs'], ['lamp']]);
    expect(await ids(['never sold'], '&size=2')).toEqual(['tent', 'stove']);
  });

  it('shows only what is for sale and has a name and a safe address', async () => {
    const unfit = [
      { url: 'javascript:alert(1)' },
      { url: ' javascript:alert(1)' },
      { url: 'data:text/html,x' },
      { url: '//other.example/x' },
      { url: null },
      { name: ' ' },
      { hidden: true },
      { available: false },
    ].map((members, at) => product(`unfit${at}`, members));
    const order = ['tent', 'pegs', 'no-product', ...unfit.map(({ id }) => id)].join(' ');
    const { ask } = await openShop([order], [...unfit, product('pegs', { image: 'javascript:alert(1)' })]);
    expect((await ask(['tent'])).body).toEqual({ products: [card('pegs')] });
  });

  it('follows a change of a product at once', async () => {
    const { ask, call } = await openShop(ORDERS, PRODUCTS);
    const first = async () => (await ask(['tent'], '&size=1')).body.products;
    expect(await first()).toEqual([card('pegs')]);
    await call('PATCH', '/v1/products/pegs', { price: 3 });
    expect(await first()).toEqual([card('pegs', { price: 3 })]);
    await call('PATCH', '/v1/products/pegs', { available: false });
    expect(await first()).toEqual([card('lamp')]);
  });

  it('leaves out a product that is deleted or gets an unsafe address during the search', async () => {
    const { ids, place } = await openShop(ORDERS, PRODUCTS, COUNTS_ONLY);
    vi.spyOn(place.store, 'related').mockImplementation(async () => {
      await place.write(
        { kind: 'delete-product', id: 'pegs' },
        { kind: 'merge-product', id: 'lamp', members: { url: 'javascript:alert(1)' } },
      );
      return ['pegs', 'lamp', 'gas'].map((id) => ({ id, score: 2, frequency: 2 }));
    });
    expect(await ids(['tent'])).toEqual(['gas', 'stove']);
  });

  it('lets the first ten known products of a long cart steer, and shows none of the cart', async () => {
    const others = numbered('other', 9).map((id) => ({ id }));
    const { ask } = await openShop(ORDERS, [...PRODUCTS.map((one) => ({ ...one, name: one.id })), ...others]);
    const cart = [...numbered('unknown', 37), 'tent', ...numbered('other', 9), 'stove', 'pegs'];
    expect((await ask(cart)).body.products).toMatchObject([
      { id: 'lamp', reason: 'together' },
      { id: 'gas', reason: 'popular' },
    ]);
  });

  it.each([
    ['the model', {}],
    ['plain counts', COUNTS_ONLY],
  ])('counts the last of 2,000 variants and shows none of them, by %s', async (_, settings) => {
    const variants = numbered('shirt', 2000).map((id) => product(id, { parent: 'shirt' }));
    const { ask } = await openShop(['shirt999 shirt1999 tie'], [...variants, product('tie')], settings);
    expect((await ask(['shirt'])).body.products).toEqual([card('tie')]);
  });

  it('lets neither a wholesale order nor a rare size decide a row of plain counts', async () => {
    const sizes = ['S', 'M'].map((size) => product(`coat${size}`, { parent: 'coat' }));
    const wholesale = ['coatM', 'box', ...numbered('other', 20)].join(' ');
    const orders = ['coatS bikini', ...Array(4).fill('coatM scarf'), ...Array(6).fill(wholesale)];
    const { ids } = await openShop(
      orders,
      [...sizes, ...['bikini', 'scarf', 'box'].map((id) => product(id))],
      COUNTS_ONLY,
    );
    expect(await ids(['coat'], '&size=1')).toEqual(['scarf']);
  });

  it('needs no key, and lets any page read and any cache keep its replies', async () => {
    const settings = { readKey: 'r', writeKey: 'w', corsOrigins: ['https://admin.example'] };
    const { get } = await openShop(ORDERS, PRODUCTS, { ...settings, storefrontCacheSeconds: 300 });
    for (const [path, seconds] of [
      ['/storefront/related?item=tent', 300],
      ['/storefront/widget.js', 3600],
    ]) {
      for (const origin of ['https://shop.example', 'https://admin.example']) {
        const { status, headers } = await get(path, { origin });
        expect(status).toBe(200);
        expect(headers.get('access-control-allow-origin')).toBe('*');
        expect(headers.get('cache-control')).toBe(`public, max-age=${seconds}`);
        expect([headers.get('vary'), headers.get('set-cookie')]).toEqual([null, null]);
      }
    }
  });

  it('refuses what is past its limits, in a reply that a page can read and no cache keeps', async () => {
    const { ask } = await openShop(ORDERS, PRODUCTS);
    for (const [items, rest, cause] of [
      [[], '', 'item'],
      [[''], '', 'fewer than 1 characters'],
      [numbered('item', 51), '', 'more than 50 items'],
      [['tent'], '&placement=simlar', 'Did you mean "similar"'],
      [['tent'], '&size=13', '<= 12'],
      [['tent'], '&raw=true', 'not an option'],
      [['tent'], '&where.cost.lt=3', 'not an option'],
    ]) {
      const { status, body, headers } = await ask(items, rest);
      expect([status, body.message]).toEqual([400, expect.stringContaining(cause)]);
      expect(headers.get('cache-control')).toBe('no-store');
      expect(headers.get('access-control-allow-origin')).toBe('*');
    }
  });

  it.each([
    [new StoreFailedError('node-7 is down'), 503],
    [new TypeError('node-7 is undefined'), 500],
  ])('keeps the cause of a failure to itself: %s', async (error, expected) => {
    const { ask, place } = await openShop(ORDERS, PRODUCTS, COUNTS_ONLY);
    vi.spyOn(place.store, 'related').mockRejectedValue(error);
    const { status, text, headers } = await ask(['tent']);
    expect([status, headers.get('cache-control')]).toEqual([expected, 'no-store']);
    expect(text).not.toContain('node-7');
  });

  it('leaves room for searches with a key and for orders while its own searches hang', async () => {
    const settings = { searchQueueSize: 4, searchTimeoutMs: 60_000 };
    const { ask, get, index, place } = await openShop(ORDERS, PRODUCTS, settings);
    let release: (results: []) => void;
    const hanging = new Promise((resolve) => (release = resolve));
    const related = vi.spyOn(place.store, 'related').mockReturnValue(hanging);
    const replies = numbered('item', 20).map((id) => ask([id]));
    await expect.poll(() => related.mock.calls.length).toBe(4);
    expect((await get('/v1/popular')).status).toBe(200);
    expect((await index({ items: ['tent', 'mat'] })).status).toBe(202);
    expect(related).toHaveBeenCalledTimes(4);
    release([]);
    for (const { status } of await Promise.all(replies)) expect(status).toBe(200);
  });

  it('serves a widget of under 5 kB gzipped, and a 304 to a browser that has it', async () => {
    const { get } = await openService(embedded, { storefrontEnabled: true });
    const { text, headers } = await get('/storefront/widget.js');
    expect(text).toBe(readFileSync('dist/widget/main.js', 'utf8'));
    expect(gzipSync(text).length).toBeLessThan(5000);
    expect((await get('/storefront/widget.js', { 'if-none-match': headers.get('etag') })).status).toBe(304);
  });

  it.each([
    [[], /read your sales figures and send false orders\. Set \S+read\.key and \S+write\.key/],
    [['write'], /can read your sales figures\. Set \S+read\.key\./],
    [['read', 'write'], /^(?!.*storefront)/s],
  ])('warns at the start of the keys that are missing, given %j', async (keys, expected) => {
    const { output, stop } = await startSidecar([
      '-Drelated-item.storefront.enabled=true',
      ...keys.map((key) => `-Drelated-item.security.${key}.key=${key}`),
    ]);
    await stop();
    expect(output()).toMatch(expected);
  });
});

describe('the throttle', () => {
  const slowSearch = (done, label) => async () => {
    for (const until = performance.now() + 3; performance.now() < until; );
    done.push(label);
    return label;
  };

  it('lets the event loop turn between dear searches, and keeps their order', async () => {
    const throttle = new Throttle(DEFAULTS);
    const done = [];
    const answers = [0, 1, 2, 3].map((label) => throttle.run(slowSearch(done, label)));
    expect(done).toEqual([0]);
    await setImmediate();
    expect(done).toEqual([0, 1]);
    expect(await Promise.all(answers)).toEqual([0, 1, 2, 3]);
  });

  it('refuses at once when too many wait, and never runs those that waited too long', async () => {
    const throttle = new Throttle({ ...DEFAULTS, searchTimeoutMs: 1 });
    const done = [];
    throttle.run(slowSearch(done, 'first'));
    const waiting = Array.from({ length: MAX_WAITING }, () => throttle.run(slowSearch(done, 'late')));
    const refused = throttle.run(slowSearch(done, 'refused')).catch(({ message }) => message);
    slowSearch([], 'time passes')();
    const settled = Promise.allSettled(waiting);
    expect(await Promise.race([refused, setImmediate('still waiting')])).toContain('more than it can answer');
    expect(new Set((await settled).map(({ status }) => status))).toEqual(new Set(['rejected']));
    expect(await throttle.run(slowSearch(done, 'next'))).toBe('next');
    expect(done).toEqual(['first', 'next']);
  });

  it('gives back the place of a search that fails or never ends', async () => {
    const throttle = new Throttle({ ...DEFAULTS, searchConcurrency: 1, searchTimeoutMs: 20 });
    await expect(throttle.run(() => Promise.reject(new Error('failed')))).rejects.toThrow('failed');
    await setImmediate();
    await expect(throttle.run(() => new Promise(() => {}))).rejects.toThrow('20 ms');
    await setImmediate();
    expect(await throttle.run(async () => 'answer')).toBe('answer');
  });
});
