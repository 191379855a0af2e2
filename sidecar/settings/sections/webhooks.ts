import { flag, integer, setting, text } from './setting.ts';

export const WEBHOOKS_SETTINGS = {
  shopifySecret: setting(
    'webhooks.shopify.secret',
    text,
    '',
    'What Shopify signs its webhooks with. It turns `POST /webhooks/shopify` on.',
  ),
  shopifyIdPrefix: setting(
    'webhooks.shopify.id.prefix',
    text,
    '',
    "Goes before the id of each basket. Make it the `--id-prefix` of the orders' import.",
  ),
  shopifyTracksStock: setting(
    'webhooks.shopify.tracks.stock',
    flag,
    true,
    'Whether a quantity of 0 means sold out, where neither the webhook nor the product says if stock is tracked.',
  ),
  wooCommerceSecret: setting(
    'webhooks.woocommerce.secret',
    text,
    '',
    'What WooCommerce signs its webhooks with. It turns `POST /webhooks/woocommerce` on.',
  ),
  wooCommerceIdPrefix: setting(
    'webhooks.woocommerce.id.prefix',
    text,
    '',
    "Goes before the id of each basket. Make it the `--id-prefix` of the orders' import.",
  ),
  wooCommerceRenumbers: setting(
    'webhooks.woocommerce.custom.order.numbers',
    flag,
    false,
    "Whether a plugin numbers the orders, so that an imported basket can't be found by a deleted order's id.",
  ),
  maxWebhookBytes: setting(
    'webhooks.max.bytes',
    integer(1024, 2 ** 28),
    16_777_216,
    "The most bytes in a webhook's body.",
  ),
};
