import { Ajv } from 'ajv';
import { expect, it } from 'vitest';
import { ERROR_STATUSES } from '../../sidecar/api/errors.ts';
import { OPERATION_IDS } from '../../sidecar/api/operations.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';
import { embedded, openService } from '../support/backend.ts';

it('describes every route in /openapi.json, and replies as described', async () => {
  const { call, get } = await openService(embedded, { documentsEnabled: true, frequencyKey: 'count' });
  const { paths } = (await get('/openapi.json')).body;
  const basket = { id: 'o', items: ['a', { id: 'b', type: ['x'], nested: {} }] };
  const bodies = {
    '/indexing/index': basket,
    '/v1/baskets': [basket, { items: [] }],
    '/v1/list-edits': { id: 'a', list: 'pins', action: 'add', item: 'b' },
    '/v1/products': [{ id: 'a' }, {}],
    '/v1/products/{id}': { name: 'A', price: 1.5, tags: ['x'] },
    '/v1/rows': { items: ['a'] },
    '/v1/related': { items: ['a'], source: true, products: true, fallback: true },
  };
  const operations = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(operations.filter((operation) => operation !== 'GET /').sort()).toEqual([
    'DELETE /v1/baskets/{id}',
    'DELETE /v1/items/{id}',
    'DELETE /v1/products/{id}',
    'GET /health/live',
    'GET /health/ready',
    'GET /metrics',
    'GET /openapi.json',
    'GET /searching/frequentlyrelatedto/{id}',
    'GET /v1/backup',
    'GET /v1/baskets',
    'GET /v1/fees',
    'GET /v1/format',
    'GET /v1/items',
    'GET /v1/popular',
    'GET /v1/products',
    'GET /v1/products/{id}',
    'GET /v1/related/{id}',
    'GET /v1/rules',
    'GET /v1/set-aside',
    'GET /v1/stats',
    'PATCH /v1/products/{id}',
    'POST /indexing/index',
    'POST /v1/baskets',
    'POST /v1/list-edits',
    'POST /v1/products',
    'POST /v1/related',
    'POST /v1/restore',
    'POST /v1/rows',
    'POST /v1/set-aside/resend',
    'PUT /indexing/index',
    'PUT /v1/products',
    'PUT /v1/products/{id}',
  ]);
  expect(paths['/v1/related/{id}'].get.parameters.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['id', 'rank', 'size']),
  );
  const ajv = new Ajv({ strict: false });
  for (const operation of operations) {
    const [method, path] = operation.split(' ');
    const { responses, requestBody } = paths[path][method.toLowerCase()];
    expect(requestBody !== undefined, operation).toBe(/^P/.test(method) && path in bodies);
    const reply = await call(method, path.replace('{id}', 'a'), requestBody && bodies[path]);
    expect(responses, operation).toHaveProperty(String(reply.status));
    if (reply.body === undefined || path.startsWith('/indexing')) continue;
    expect(
      ajv.validate(responses[reply.status].content['application/json'].schema, reply.body) ||
        ajv.errorsText(),
      operation,
    ).toBe(true);
  }
});

it('gives every route in /openapi.json an operation id of its own', async () => {
  const optionalRoutes = { storefrontEnabled: true, shopifySecret: 's', wooCommerceSecret: 'w' };
  const { get } = await openService(embedded, optionalRoutes);
  const { paths } = (await get('/openapi.json')).body;
  const ids = Object.values(paths).flatMap((methods) =>
    Object.values(methods).map(({ operationId }) => operationId),
  );
  expect(ids.sort()).toEqual([...new Set(Object.values(OPERATION_IDS))].sort());
});

it("lists the default statuses of a store's failures in the table of error codes", () => {
  expect(ERROR_STATUSES).toMatchObject({
    store_failed: DEFAULTS.failedStatus,
    store_timeout: DEFAULTS.timedOutStatus,
    store_unreadable: DEFAULTS.unreadableStatus,
  });
});

it("counts requests by route in /metrics, with no user's text", async () => {
  const { get, index, search } = await openService(embedded);
  await index({ items: ['private-item', 'b'] });
  for (const id of ['private-item', 'private-item', 'private-unknown']) await search(id);
  await get('/private-path');
  const { text } = await get('/metrics');
  for (const line of [
    'relateit_http_request_duration_seconds_count{method="GET",route="/searching/frequentlyrelatedto/{id}",status="200"} 2',
    'relateit_http_request_duration_seconds_bucket{le="+Inf",method="POST",route="/indexing/index",status="202"} 1',
    'relateit_cache_hits_total 1',
    'relateit_cache_misses_total 2',
    'relateit_pending_baskets 0',
  ]) {
    expect(text.split('\n')).toContain(line);
  }
  expect(text).not.toContain('private');
});
