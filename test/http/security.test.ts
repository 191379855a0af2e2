import { request } from 'undici';
import { describe, expect, it, vi } from 'vitest';
import { isLoopback } from '../../sidecar/http/plugins/access.ts';
import { StoreFailedError } from '../../sidecar/store/errors.ts';
import { embedded, openService } from '../support/backend.ts';

const BASKET = { items: ['a', 'b'] };
const ROUTES = {
  open: [
    ['GET', '/health/live'],
    ['GET', '/health/ready'],
    ['GET', '/openapi.json'],
  ],
  read: [
    ['GET', '/searching/frequentlyrelatedto/a'],
    ['POST', '/v1/related', BASKET],
    ['GET', '/v1/related/a'],
    ['GET', '/v1/popular'],
    ['GET', '/v1/items?q=a'],
    ['GET', '/v1/fees'],
    ['GET', '/v1/products'],
    ['GET', '/explorer/steering?size=1'],
    ['POST', '/explorer/setup', {}],
    ['GET', '/v1/stats'],
    ['GET', '/v1/format'],
    ['GET', '/metrics'],
    ['GET', '/v1/%73tats'],
  ],
  write: [
    ['POST', '/indexing/index', BASKET],
    ['PUT', '/indexing/index', BASKET],
    ['POST', '/v1/baskets', BASKET],
    ['POST', '/v1/products', { id: 'a' }],
    ['PUT', '/v1/products/a', {}],
    ['PATCH', '/v1/products/a', {}],
    ['POST', '/v1/list-edits', { id: 'a', list: 'pins', action: 'add', item: 'b' }],
  ],
  export: [
    ['GET', '/v1/baskets'],
    ['GET', '/v1/rules'],
    ['GET', '/v1/set-aside'],
    ['GET', '/v1/backup'],
  ],
  remove: [
    ['DELETE', '/v1/baskets/x'],
    ['DELETE', '/v1/items/x'],
    ['DELETE', '/v1/products/x'],
    ['POST', '/v1/set-aside/resend'],
    ['POST', '/v1/restore'],
  ],
};

/** For each kind of route: `ok`, or the status with which all of that kind are refused. */
async function outcomes(settings, headers = {}) {
  const { url } = await openService(embedded, settings);
  const kinds = [];
  for (const routes of Object.values(ROUTES)) {
    const seen = new Set();
    for (const [method, path, body] of routes) {
      // Unlike fetch, this sends the Host header that it is given.
      const reply = await request(url + path, { method, headers, body: JSON.stringify(body) });
      seen.add((await reply.body.text()).startsWith('{"error"') ? reply.statusCode : 'ok');
    }
    kinds.push([...seen].join('+'));
  }
  return kinds.join(' ');
}

const bearer = (key) => ({ authorization: `Bearer ${key}` });
const KEYS = { writeKey: 'write-key', readKey: 'read-key' };
// The test's server listens on loopback whatever the setting says; only the guard reads it.
const BEYOND = { host: '0.0.0.0' };
const SHOP = { corsOrigins: ['https://shop.example'] };

describe('open, reading, writing, exporting and deleting routes', () => {
  it.each([
    ['without keys', {}, {}, 'ok ok ok ok ok'],
    ['with keys set and none sent', KEYS, {}, 'ok 401 401 401 401'],
    ['with a key that is too long', KEYS, bearer('write-key2'), 'ok 401 401 401 401'],
    ['with a key that is too short', KEYS, bearer('write-ke'), 'ok 401 401 401 401'],
    ['with the read key', KEYS, bearer('read-key'), 'ok ok 403 403 403'],
    ['with the write key', { ...KEYS, ...BEYOND }, { authorization: 'bearer write-key' }, 'ok ok ok ok ok'],
    ['with only a write key set', { writeKey: 'w' }, {}, 'ok ok 401 401 401'],
    ['with only a read key set', { readKey: 'r' }, {}, 'ok 401 ok 403 403'],
    ['with only a read key set, and sent', { readKey: 'r' }, bearer('r'), 'ok ok ok 403 403'],
    ['under a foreign name', {}, { host: 'shop.example:8080' }, 'ok ok ok 403 403'],
    ['under a name that starts like ours', {}, { host: 'localhost.example' }, 'ok ok ok 403 403'],
    ['under a local name', {}, { host: 'LocalHost.:8080' }, 'ok ok ok ok ok'],
    ['under the IPv6 loopback address', {}, { host: '[::1]:8080' }, 'ok ok ok ok ok'],
    [
      'under a listed name',
      { allowedHosts: ['shop.example'] },
      { host: 'Shop.example:80' },
      'ok ok ok ok ok',
    ],
    [
      'under any name with the write key',
      KEYS,
      { host: 'shop.example', ...bearer('write-key') },
      'ok ok ok ok ok',
    ],
    ['beyond loopback without a write key', BEYOND, {}, 'ok ok ok 403 403'],
    ['from a page, with no origins listed', {}, { origin: 'https://shop.example' }, 'ok ok 403 ok 403'],
    ['from a page of another origin', SHOP, { origin: 'https://shop.example.test' }, 'ok ok 403 ok 403'],
    ['from a page of a listed origin', SHOP, { origin: 'https://shop.example' }, 'ok ok ok ok ok'],
  ])('%s', async (_case, settings, headers, expected) => {
    expect(await outcomes(settings, headers)).toBe(expected);
  });
});

describe('a write from a page', () => {
  const from = (origin, host, site = undefined) => ({
    origin,
    host,
    ...(site && { 'sec-fetch-site': site }),
  });
  const [OURS, PUBLIC] = ['localhost:8080', 'https://relateit.example'];
  const WRITE_KEY = bearer('write-key');
  const REFUSED = 'origin_not_allowed';

  it.each([
    ['of its own origin', {}, from(`http://${OURS}`, OURS, 'same-origin'), 202],
    ['of its own origin, told by Host alone', {}, from('http://[::1]:8080', '[::1]:8080'), 202],
    ['of its own origin, in a container', BEYOND, from(`http://${OURS}`, OURS, 'same-origin'), 202],
    ['on another port', {}, from('http://localhost:3000', OURS, 'same-site'), REFUSED],
    ['on another port, told by Host alone', {}, from('http://localhost:3000', OURS), REFUSED],
    ['of another scheme', {}, from(`https://${OURS}`, OURS, 'cross-site'), REFUSED],
    ['with no origin of its own', {}, from('null', OURS, 'same-origin'), REFUSED],
    ['whose name was rebound', {}, from('http://other.example:8080', 'other.example:8080'), REFUSED],
    [
      'whose name was rebound, beyond loopback',
      BEYOND,
      from('http://other.example', 'other.example'),
      REFUSED,
    ],
    [
      'whose name was rebound, with keys set',
      KEYS,
      from('http://other.example', 'other.example'),
      'unauthorized',
    ],
    [
      'under a listed name',
      { allowedHosts: ['relateit.test'] },
      from('http://relateit.test', 'relateit.test'),
      202,
    ],
    ['behind HTTPS, with the key', KEYS, { ...from(PUBLIC, 'relateit.example'), ...WRITE_KEY }, 202],
    [
      'behind a proxy that rewrites Host, with the key',
      KEYS,
      { ...from(PUBLIC, OURS, 'same-origin'), ...WRITE_KEY },
      202,
    ],
    ['behind a proxy that rewrites Host, with no key set', {}, from(PUBLIC, OURS, 'same-origin'), REFUSED],
    ['of another origin, with the key', KEYS, { ...from(PUBLIC, OURS, 'cross-site'), ...WRITE_KEY }, REFUSED],
  ])('%s', async (_case, settings, headers, expected) => {
    const { url } = await openService(embedded, settings);
    const reply = await request(`${url}/v1/baskets`, {
      method: 'POST',
      headers,
      body: JSON.stringify(BASKET),
    });
    expect((await reply.body.json()).error ?? reply.statusCode).toBe(expected);
  });
});

it.each([
  ['no storefront', BEYOND, undefined],
  ['a storefront', { ...BEYOND, storefrontEnabled: true }, 'write_key_not_set'],
  ['a write key', { writeKey: 'w' }, 'unauthorized'],
])('tells the explorer what a write of a product would meet, with %s', async (_case, settings, error) => {
  const { call } = await openService(embedded, settings);
  expect((await call('POST', '/explorer/setup', {})).body.refusal?.error).toBe(error);
  expect((await call('POST', '/v1/products', { id: 'a' })).body.error).toBe(error);
});

it('names the setting that would allow an export', async () => {
  const { get } = await openService(embedded, BEYOND);
  expect((await get('/v1/baskets')).body.message).toContain('related-item.security.write.key');
});

it.each([
  ['nobody is told by the probe', {}, {}, ['/v1/stats', '/v1/related/a']],
  ['a foreign name is not told', {}, { host: 'shop.example' }, []],
  ['a caller without the write key is not told', { writeKey: 'w' }, {}, []],
  ['a caller without the read key is not told', KEYS, {}, []],
  ['a caller with a key is told', KEYS, bearer('read-key'), ['/health/ready', '/v1/stats', '/v1/related/a']],
])("of the cluster's addresses, %s", async (_case, settings, headers, expected) => {
  const { url, place } = await openService(embedded, settings);
  const reason = 'http://node-7:9200 refused the connection.';
  const status = {
    ...place.store.status(),
    store: 'opensearch',
    hosts: [{ url: 'http://node-7:9200', state: 'down', share: 0, origin: 'sniffed', reason }],
    mirror: { state: 'loading', lagSeconds: 0, reason },
    shippingProblem: reason,
  };
  vi.spyOn(place.store, 'status').mockReturnValue(status);
  vi.spyOn(place.store, 'whyNotReady').mockResolvedValue(reason);
  for (const method of ['count', 'related'])
    vi.spyOn(place.store, method).mockRejectedValue(new StoreFailedError(reason));
  const telling = [];
  for (const path of ['/health/ready', '/v1/stats', '/v1/related/a', '/metrics', '/openapi.json'])
    if ((await (await request(url + path, { headers })).body.text()).includes('node-7')) telling.push(path);
  expect(telling).toEqual(expected);
});

it('lets only the pages of listed origins read replies, refusals too', async () => {
  const { call, get } = await openService(embedded, { ...SHOP, ...KEYS });
  const allowed = ({ headers }) => headers.get('access-control-allow-origin');
  const asking = {
    origin: 'https://shop.example',
    'access-control-request-method': 'POST',
    'access-control-request-headers': 'authorization',
  };
  const preflight = await call('OPTIONS', '/v1/related', undefined, asking);
  expect([
    preflight.status,
    allowed(preflight),
    preflight.headers.get('access-control-allow-headers'),
  ]).toEqual([204, 'https://shop.example', 'authorization']);
  expect(allowed(await get('/v1/popular', { origin: 'https://shop.example' }))).toBe('https://shop.example');
  expect(
    allowed(await get('/v1/popular', { origin: 'https://other.example', ...bearer('read-key') })),
  ).toBeNull();
});

it('knows the loopback addresses', () => {
  const hosts = [
    '127.0.0.1',
    '127.8.9.1',
    '::1',
    '::ffff:127.0.0.1',
    'localhost',
    '0.0.0.0',
    '::',
    '127.0.0.1.example',
  ];
  expect(hosts.filter(isLoopback)).toEqual(hosts.slice(0, 5));
});
