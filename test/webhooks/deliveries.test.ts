import '@shopify/shopify-api/adapters/web-api';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ApiVersion, LogSeverity, shopifyApi } from '@shopify/shopify-api';
import { expect, test } from 'vitest';
import { scratchFolder, startSidecar } from '../support/sidecar.ts';
import { CUSTOMER, shopifyOrder, wooOrder } from './payloads.ts';
import { openShop, requestOf, SECRETS, signatureOf } from './shop.ts';

test("a signature is right exactly when Shopify's own library says so", async () => {
  const { webhooks } = shopifyApi({
    apiKey: 'key',
    apiSecretKey: SECRETS.shopifySecret,
    hostName: 'localhost',
    apiVersion: ApiVersion.October25,
    isEmbeddedApp: false,
    logger: { level: LogSeverity.Error },
  });
  const shop = await openShop();
  const compact = JSON.stringify(shopifyOrder(1, 0, ['Zelt für 2 ⛺', 'a/b']));
  const escaped = `${compact.replace('/', '\\/').replace('ü', '\\u00fc')}\n`;
  const right = signatureOf(SECRETS.shopifySecret, compact);
  const cases = [
    [compact, right],
    [escaped, signatureOf(SECRETS.shopifySecret, escaped)],
    [escaped, right],
    [compact.replace('#1', '#2'), right],
    [compact, signatureOf('another secret', compact)],
    [compact, Buffer.from(right, 'base64').toString('hex')],
    [compact, right.replace(/=$/, '')],
    [compact, `${right}A`],
    [compact, right.toLowerCase()],
    [compact, ''],
  ];
  const verdicts = [];
  for (const [rawBody, signature] of cases) {
    const { path, headers } = requestOf('orders/create', rawBody, {
      'x-shopify-hmac-sha256': signature,
      'x-shopify-shop-domain': 'camp.myshopify.com',
      'x-shopify-api-version': '2025-10',
      'x-shopify-webhook-id': '1',
    });
    const rawRequest = new Request(`http://localhost${path}`, { method: 'POST', headers });
    const { valid } = await webhooks.validate({ rawBody, rawRequest });
    expect((await shop.call('POST', path, rawBody, headers)).status).toBe(valid ? 200 : 401);
    verdicts.push(valid);
  }
  expect(verdicts).toEqual(cases.map((_, at) => at < 2));
});

test('a signature stands in for the key, and no key for a signature', async () => {
  const shop = await openShop({ writeKey: 'key' });
  const { path, body, headers } = requestOf('order.created', wooOrder(1, 0, ['tent']));
  for (const signature of ['', 'é'.repeat(44), signatureOf(SECRETS.shopifySecret, body)]) {
    const wrong = { ...headers, 'x-wc-webhook-signature': signature, authorization: 'Bearer key' };
    const reply = await shop.call('POST', path, body, wrong);
    expect([reply.status, reply.body.message]).toEqual([
      401,
      expect.stringContaining('webhooks.woocommerce.secret'),
    ]);
  }
  expect((await shop.place.store.count()).baskets).toBe(0);
  expect((await shop.call('POST', path, body, headers)).status).toBe(200);
  expect((await shop.place.store.count()).baskets).toBe(1);
});

test('a platform without a secret has no route', async () => {
  const shop = await openShop({ shopifySecret: '' });
  const reply = await shop.call('POST', '/webhooks/shopify', '{}', {
    'x-shopify-hmac-sha256': signatureOf('', '{}'),
  });
  expect(reply.status).toBe(404);
});

test('a ping, an unused topic and an unusable payload get a 200, and each outcome is counted', async () => {
  const shop = await openShop({ maxWebhookBytes: 4096 });
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  expect((await shop.call('POST', '/webhooks/woocommerce', 'webhook_id=12', form)).status).toBe(200);
  expect((await shop.call('POST', '/webhooks/shopify', 'webhook_id=12', form)).status).toBe(401);
  for (const topic of ['refunds/create', 'orders/edited', 'customer.created', 'a.constructor'])
    expect((await shop.deliver(topic, { id: 1 })).outcome).toBe('ignored');

  await shop.deliver('order.created', wooOrder(1, 0, ['tent']));
  for (const [topic, payload, reason] of [
    ['orders/create', '<order></order>', 'format must be JSON'],
    ['orders/create', '[]', '"id"'],
    ['orders/create', shopifyOrder(1, 0, ['a'], { created_at: 'today' }), 'date'],
    ['orders/create', shopifyOrder(1, 0, ['a'], { name: '#'.repeat(129) }), 'related.item.id.length'],
    ['products/update', { id: 1 }, '"variants"'],
    // What WooCommerce sends if the webhook's author may no longer read orders.
    ['order.updated', { code: 'woocommerce_rest_cannot_view', data: { status: 403 } }, '"id"'],
    ['order.updated', { id: 1 }, '"line_items"'],
    ['product.updated', { id: 1 }, '"name"'],
  ]) {
    const reasons = [expect.stringContaining(reason)];
    expect(await shop.deliver(topic, payload)).toEqual({ outcome: 'unusable', reasons });
  }
  await expect(shop.deliver('orders/create', ' '.repeat(4097))).rejects.toThrow(/413.*webhooks.max.bytes/);
  expect([await shop.items(), await shop.products()]).toEqual([{ 1: ['tent'] }, {}]);

  const metrics = (await shop.call('GET', '/metrics')).text;
  const countsOf = (platform) =>
    Object.fromEntries(
      [
        ...metrics.matchAll(
          new RegExp(`webhooks_total{platform="${platform}",outcome="(\\w+)"} (\\d+)`, 'g'),
        ),
      ].map(([, outcome, count]) => [outcome, Number(count)]),
    );
  expect(countsOf('shopify')).toEqual({ accepted: 0, ignored: 2, unusable: 5, unauthorized: 1, failed: 1 });
  expect(countsOf('woocommerce')).toEqual({
    accepted: 1,
    ignored: 3,
    unusable: 3,
    unauthorized: 0,
    failed: 0,
  });
});

test('a delivery that is not on disk gets no 200', async () => {
  const shop = await openShop();
  await shop.place.store.close();
  await expect(shop.deliver('orders/create', shopifyOrder(1, 0, ['tent']))).rejects.toThrow('503');
});

test("an order of 2,000 lines fits, and a bad byte in a customer's note does no harm", async () => {
  const shop = await openShop();
  const lines = Array.from({ length: 2000 }, (_, at) => ({ sku: `item-${at}`, tax_lines: 'x'.repeat(2000) }));
  const body = Buffer.from(JSON.stringify(shopifyOrder(1, 0, lines, { note: 'Grüße' })), 'latin1');
  expect(await shop.deliver('orders/create', body)).toEqual({ outcome: 'accepted' });
  expect((await shop.items())['#1']).toHaveLength(2000);
});

test('nothing of the customer reaches a file or a reply, with every log at its fullest', async () => {
  const logs = scratchFolder();
  const { url, data, output, stop } = await startSidecar([], {
    env: {
      RELATED_ITEM_WEBHOOKS_SHOPIFY_SECRET: SECRETS.shopifySecret,
      RELATED_ITEM_WEBHOOKS_WOOCOMMERCE_SECRET: SECRETS.wooCommerceSecret,
      RELATED_ITEM_INDEXING_LOG_LEVEL: 'trace',
      RELATED_ITEM_SEARCHING_LOG_LEVEL: 'trace',
      RELATED_ITEM_INDEXING_LOG_FILE: join(logs, 'indexing.log'),
      RELATED_ITEM_SAFE_TO_OUTPUT_INDEX_REQUEST_DATA: 'true',
      RELATED_ITEM_SEARCHING_RESPONSE_DEBUG_OUTPUT_ENABLED: 'true',
    },
  });
  let replies = '';
  const send = async ({ path, body, headers }) => {
    replies += await (await fetch(url + path, { method: 'POST', body, headers })).text();
  };
  for (const [topic, orderOf] of [
    ['orders/create', shopifyOrder],
    ['order.created', wooOrder],
  ]) {
    const order = orderOf(1, 0, ['tent', 'tent-pegs']);
    const text = JSON.stringify(order);
    for (const payload of [
      order,
      orderOf(2, 0, ['x'.repeat(3000)]),
      { ...order, id: CUSTOMER },
      { ...order, created_at: CUSTOMER, date_created_gmt: CUSTOMER },
      text.slice(0, text.indexOf(CUSTOMER) + CUSTOMER.length),
    ])
      await send(requestOf(topic, payload));
    await send({ ...requestOf(topic, order), body: `${text} ` });
  }
  await send(requestOf('customers/create', shopifyOrder(1, 0, []).customer));
  for (const path of ['/v1/baskets', '/v1/items', '/searching/frequentlyrelatedto/tent'])
    replies += await (await fetch(url + path)).text();
  // A kill leaves the write-ahead log as it is.
  await stop('SIGKILL');

  const textIn = (folder) =>
    readdirSync(folder)
      .map((name) => readFileSync(join(folder, name), 'latin1'))
      .join();
  const [stored, logged] = [textIn(data), textIn(logs) + output()];
  for (const text of [stored, replies]) expect(text).toContain('The tent-pegs');
  expect(logged.match(/A webhook could not be used/g)).toHaveLength(8);
  expect(logged.match(/A webhook was refused. X-\S+ is wrong/g)).toHaveLength(2);
  for (const text of [stored, logged, replies]) {
    expect(text.toLowerCase()).not.toContain(CUSTOMER.toLowerCase());
    expect(text).not.toContain(SECRETS.shopifySecret);
  }
});
