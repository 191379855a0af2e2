import { createHmac } from 'node:crypto';
import { embedded, openPlace, serve } from '../support/backend.ts';

export const SECRETS = { shopifySecret: 'shopify-secret', wooCommerceSecret: 'woo sécret' };

export const signatureOf = (secret, body) => createHmac('sha256', secret).update(body).digest('base64');

/** The request that a platform would make. The topic tells which platform it is. */
export function requestOf(topic, payload, more = {}) {
  const body = typeof payload === 'string' || payload instanceof Buffer ? payload : JSON.stringify(payload);
  const [platform, headers] = topic.includes('/')
    ? [
        'shopify',
        { 'x-shopify-topic': topic, 'x-shopify-hmac-sha256': signatureOf(SECRETS.shopifySecret, body) },
      ]
    : [
        'woocommerce',
        {
          'x-wc-webhook-topic': topic,
          'x-wc-webhook-signature': signatureOf(SECRETS.wooCommerceSecret, body),
        },
      ];
  return {
    path: `/webhooks/${platform}`,
    body,
    headers: { 'content-type': 'application/json', ...headers, ...more },
  };
}

export async function openShop(overrides = {}) {
  return shopAt(await openPlace(embedded, { ...SECRETS, ...overrides }));
}

/** A sidecar on this store, and the ways to send it webhooks and to see what it then holds. */
export async function shopAt(place) {
  let service = await serve(place.settings, place.store, place.settle);
  const linesAt = async (path) => {
    await place.settle();
    const lines = (await service.get(path)).text.split('\n').filter(Boolean);
    return Object.fromEntries(lines.map((line) => JSON.parse(line)).map((record) => [record.id, record]));
  };
  const mapValues = (object, change) =>
    Object.fromEntries(Object.entries(object).map(([id, value]) => [id, change(value)]));
  const shop = {
    place,
    call: (...request) => service.call(...request),
    /** Gives the reply's body, and fails unless its status is 200. */
    async deliver(topic, payload, more = {}) {
      const { path, body, headers } = requestOf(topic, payload, more);
      const reply = await service.call('POST', path, body, headers);
      if (reply.status !== 200) throw new Error(`${topic} got ${reply.status}: ${reply.text}`);
      return reply.body;
    },
    baskets: () => linesAt('/v1/baskets'),
    items: async () =>
      mapValues(await shop.baskets(), ({ items }) => items.map((item) => item.id ?? item).sort()),
    products: () => linesAt('/v1/products'),
    availability: async () => mapValues(await shop.products(), ({ available }) => available),
    async restart(changed = {}) {
      await place.restart(changed);
      service = await serve(place.settings, place.store, place.settle);
    },
  };
  return shop;
}
