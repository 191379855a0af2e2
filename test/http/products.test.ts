import { describe, expect, it } from 'vitest';
import { isWebAddress } from '../../sidecar/product/product.ts';
import { embedded, openPlace, openService, serve } from '../support/backend.ts';
import { runClockUntil, stopClock } from '../support/clock.ts';

const many = (count, entry) => Array.from({ length: count }, (_, number) => entry(number));

describe('a product as it is sent', () => {
  it('keeps the types of its members, and the digits of ids and long numbers', async () => {
    const { call, get } = await openService(embedded);
    const sent =
      '\ufeff{"id": 1.50, "name": 7, "price": "19.50", "currency": "eur", "available": "true", "parent": 12345678901234567890,' +
      '"pins": 3, "gtin": 12345678901234567890, "weight": 1.50, "new": true, "code": "007", "tags": ["a", 1, null],' +
      '"__proto__": "text", "gone": null,}';
    expect((await call('PUT', '/v1/products/1.50', sent)).status).toBe(202);
    expect((await get('/v1/products/1.50')).text).toBe(
      '{"id":"1.50","name":"7","price":19.5,"currency":"EUR","available":true,"parent":"12345678901234567890",' +
        '"pins":["3"],"gtin":"12345678901234567890","weight":1.5,"new":true,"code":"007","tags":["a",1],"__proto__":"text"}',
    );
  });

  it.each([
    ['', 'malformed_json', 'empty'],
    ['[]', 'invalid_product', 'JSON object'],
    [{ id: 'other' }, 'invalid_product', 'but the path'],
    [{ price: '19,50' }, 'invalid_product', '"price" must be a number such as 19.5, not "19,50"'],
    [{ price: '' }, 'invalid_product', '"price" must be a number'],
    [{ currency: '€' }, 'invalid_product', 'three letters'],
    [{ hidden: 'yes' }, 'invalid_product', 'true or false'],
    [{ pins: [''] }, 'invalid_product', 'a list of ids'],
    [{ size: { width: 1 } }, 'invalid_product', '"size" must be text, a number'],
    ['{"a": 1, "a": 2}', 'invalid_product', 'given twice'],
    [
      { pins: many(51, String) },
      'product_too_large',
      '51 pins, and related-item.products.max.pins allows 50',
    ],
    [
      Object.fromEntries(many(65, (n) => [`m${n}`, n])),
      'product_too_large',
      'related-item.products.max.members',
    ],
    [{ text: 'é'.repeat(20_000) }, 'product_too_large', 'related-item.products.max.bytes'],
    [{ text: 'x'.repeat(300_000) }, 'body_too_large', 'related-item.products.max.bytes'],
    [{ bans: ['x'.repeat(129)] }, 'product_too_large', 'related-item.related.item.id.length'],
  ])('is refused whole, with the cause: %#', async (body, error, cause) => {
    const { call, get } = await openService(embedded);
    const reply = await call('PUT', '/v1/products/lamp', body);
    expect([reply.status, reply.body]).toEqual([
      error === 'body_too_large' ? 413 : 400,
      { error, message: expect.stringContaining(cause) },
    ]);
    expect((await get('/v1/products/lamp')).status).toBe(404);
  });

  it('may not grow past a limit by merges, in one request or in several', async () => {
    const { call, get } = await openService(embedded, { maxProductMembers: 2 });
    const lines = [
      '{"id":"a","x":1}',
      '{"id":"a","y":1}',
      '{"id":"a","z":1}',
      '{"name":"no id"}',
      '{"id":"b"}',
    ];
    expect((await call('POST', '/v1/products', lines.join('\n'))).body).toMatchObject({
      accepted: 3,
      refused: [
        { line: 3, id: 'a', error: 'product_too_large' },
        { line: 4, error: 'invalid_product' },
      ],
    });
    expect((await call('PATCH', '/v1/products/a', { z: 1 })).status).toBe(400);
    expect((await call('PATCH', '/v1/products/a', { x: null, z: 1 })).status).toBe(202);
    expect((await get('/v1/products/a')).body).toEqual({ id: 'a', y: 1, z: 1 });
    expect((await call('POST', '/v1/products', '{}')).body.error).toBe('all_refused');
  });

  it('replaces in bulk with PUT, and leaves the other products', async () => {
    const { call, get } = await openService(embedded);
    await call('POST', '/v1/products', [{ id: 'a', x: 1 }, { id: 'b' }]);
    await call('PUT', '/v1/products', [{ id: 'a', y: 2 }]);
    expect((await get('/v1/products')).text).toBe('{"id":"a","y":2}\n{"id":"b"}\n');
  });

  it('is written with the write key, and read with the read key', async () => {
    const { call } = await openService(embedded, { readKey: 'reading', writeKey: 'writing' });
    const statuses = async (method, path, body) => {
      const replies = [];
      for (const key of ['wrong', 'reading', 'writing'])
        replies.push(await call(method, path, body, { authorization: `Bearer ${key}` }));
      return replies.map(({ status }) => status);
    };
    for (const [method, path] of [
      ['PUT', '/a'],
      ['PATCH', '/a'],
      ['POST', ''],
      ['PUT', ''],
    ])
      expect(await statuses(method, `/v1/products${path}`, { id: 'a' })).toEqual([401, 403, 202]);
    for (const path of ['/a', ''])
      expect(await statuses('GET', `/v1/products${path}`)).toEqual([401, 200, 200]);
    expect(await statuses('DELETE', '/v1/products/a')).toEqual([401, 403, 202]);
  });

  it('needs a write key beyond loopback once the storefront shows it', async () => {
    const statuses = [];
    for (const storefrontEnabled of [false, true]) {
      const { call } = await openService(embedded, { host: '0.0.0.0', storefrontEnabled });
      statuses.push((await call('PUT', '/v1/products/a', {})).status);
    }
    expect(statuses).toEqual([202, 403]);
  });
});

describe('an operator that we do not know', () => {
  it.each([
    'filter.type!=x',
    'filter.price<20',
    'filter.price>=20',
    'filter.price.lt=20',
    'filter.type.not=x',
    'filter.type[ne]=x',
    'filter.price__gt=1',
    'where.type!=x',
    'where.price<20',
    'where.price<19.5',
    'where.price<=20',
    'where.price.below=20',
    'where.price[lt]=20',
    'where.price.toString=1',
  ])('is a 400 that names the right form: %s', async (parameter) => {
    const { get } = await openService(embedded);
    for (const path of ['/v1/related/a', '/v1/popular']) {
      const { status, body } = await get(`${path}?${parameter}`);
      expect([status, body.message]).toEqual([
        400,
        expect.stringContaining('where.type.not=x or where.price.lt=20'),
      ]);
    }
  });

  it.each([
    [{ where: { price: { $lt: 20 } } }, 'The operators are is, not, lt, lte, gt, gte, same'],
    [{ where: { 'price<': 20 } }, 'The operators are'],
    [{ where: { price: {} } }, 'is empty'],
    [{ where: { price: { lt: 'cheap' } } }, '"price.lt" needs one number, not "cheap"'],
    [{ where: { price: { lt: [1, 2] } } }, 'needs one number'],
    [{ where: { brand: [] } }, 'needs from 1 to 1000'],
    [{ where: { brand: [['a']] } }, 'needs from 1 to 1000'],
    [{ where: { brand: { same: 'maybe' } } }, 'true or false'],
    [{ where: 'price<20' }, 'must be object'],
    [{ where: Object.fromEntries(many(21, (n) => [`m${n}`, n])) }, 'may have 20'],
    [{ filters: { type: { not: 'x' } } }, 'A filter only says what a value is'],
  ])('or a condition that makes no sense is a 400 in a body too: %j', async (options, cause) => {
    const { call } = await openService(embedded);
    const { status, body } = await call('POST', '/v1/related', { items: ['a'], ...options });
    expect([status, body.message]).toEqual([400, expect.stringContaining(cause)]);
  });

  it('leaves alone the keys that order lines really have', async () => {
    const { index, get, call } = await openService(embedded);
    const odd = { 'a.b': 'x', 'size [cm]': '1', 'weight>5kg': 'yes', 'new!': 'x' };
    await index({ items: ['a', { id: 'b', ...odd }] });
    expect(
      (await get('/v1/related/a?filter.a.b=x&filter.size [cm]=1&filter.weight>5kg=yes')).body.results,
    ).toHaveLength(1);
    expect((await call('POST', '/v1/related', { items: ['a'], filters: odd })).body.results).toHaveLength(1);
  });
});

it('takes only http and https addresses, and paths, for links', () => {
  const good = ['https://shop.example/a', 'HTTP://shop.example', '/products/lamp'];
  const bad = [
    'javascript:alert(1)',
    ' javascript:alert(1)',
    'data:image/png,x',
    '//other.example',
    '/\\other.example',
    '/\t/x',
    'https:',
    'lamp.jpg',
    '',
    undefined,
  ];
  expect([...good, ...bad].filter(isWebAddress)).toEqual(good);
});

it('stops a request whose queries together take longer than one search may', async () => {
  const { settings, store } = await openPlace(embedded, { searchTimeoutMs: 300 });
  const after = (ms, value = undefined) => new Promise((resolve) => setTimeout(resolve, ms, value));
  let asked = 0;
  // Each search alone is well within the limit.
  store.related = () => after(60, []).finally(() => asked++);
  const { call } = await serve(settings, store);
  stopClock();
  const queries = many(100, (number) => ({ items: [`a${number}`] }));
  const { status, body } = await runClockUntil(call('POST', '/v1/related', queries));
  expect([status, body.message]).toEqual([504, expect.stringMatching(/share the 300 ms .* Send fewer/)]);
  await runClockUntil(after(2000));
  expect(asked).toBeLessThan(40);
});
