import { expect, it } from 'vitest';
import { embedded, openService } from '../support/backend.ts';
import { putProduct } from '../support/product-changes.ts';

const pin = (item, more = {}) => ({ id: 'tent', list: 'pins', action: 'add', item, ...more });
const unpin = (item) => pin(item, { action: 'remove' });
const LONG = 'x'.repeat(129);

it.each([
  ['gas', 'invalid_product', 'Edit 2 must be a JSON object such as'],
  [pin(''), 'invalid_product', 'Edit 2 needs an id that is not empty as its "item"'],
  [pin('a', { id: null }), 'invalid_product', 'as its "id"'],
  [pin('a', { list: 'tags' }), 'invalid_product', '"pins" or "bans" as its "list"'],
  [pin('a', { action: undefined }), 'invalid_product', '"add" or "remove" as its "action"'],
  [pin('a', { after: 'b' }), 'invalid_product', 'has "after", which is none of'],
  [pin('a', { before: 'a' }), 'invalid_product', 'before itself'],
  [{ ...unpin('a'), before: 'b' }, 'invalid_product', 'takes no "before"'],
  [unpin(LONG), 'product_too_large', 'related-item.related.item.id.length'],
  [pin('gas', { before: LONG }), 'product_too_large', 'related-item.related.item.id.length'],
  [pin('a'), 'product_too_large', '2 pins, and related-item.products.max.pins allows 1'],
])('refuses all edits for one bad one, and names the cause: %#', async (bad, error, cause) => {
  const { call, get } = await openService(embedded, { maxPins: 1 });
  const reply = await call('POST', '/v1/list-edits', [pin('gas'), bad]);
  expect([reply.status, reply.body]).toEqual([400, { error, message: expect.stringContaining(cause) }]);
  expect((await get('/v1/products/tent')).status).toBe(404);
});

it('takes from 1 to 1,000 edits, and keeps the digits of an id that is a number', async () => {
  const { call, get } = await openService(embedded);
  const send = async (count) => (await call('POST', '/v1/list-edits', Array(count).fill(unpin('a')))).body;
  expect([await send(0), await send(1000), await send(1001)]).toMatchObject([
    { message: expect.stringContaining('has 0') },
    { accepted: 1000 },
    { message: expect.stringContaining('has 1001') },
  ]);
  await call(
    'POST',
    '/v1/list-edits',
    '{"id": 1.50, "list": "bans", "action": "add", "item": 12345678901234567890}',
  );
  expect((await get('/v1/products')).text).toBe('{"id":"1.50","bans":["12345678901234567890"]}\n');
});

it('lets a product that is past a limit shrink, and a full list swap an entry', async () => {
  const { call, get, place } = await openService(embedded, { maxPins: 1 });
  await place.write(putProduct('tent', { pins: ['a', 'b', 'c'] }));
  for (const edits of [unpin('a'), unpin('b'), [pin('d'), unpin('c')]])
    expect((await call('POST', '/v1/list-edits', edits)).status).toBe(202);
  expect((await get('/v1/products/tent')).body.pins).toEqual(['d']);
});
