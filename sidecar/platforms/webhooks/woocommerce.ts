// WooCommerce's webhooks. "Deleted" means moved to the trash, and "restored" taken out of it.
import type { Platform } from './platform.ts';
import { orderChanged, orderDeleted, orderRestored } from './woocommerce-orders.ts';
import { productChanged, productDeleted, productRestored } from './woocommerce-products.ts';

export const WOOCOMMERCE: Platform = {
  name: 'woocommerce',
  title: 'WooCommerce',
  secret: 'wooCommerceSecret',
  signatureHeader: 'X-WC-Webhook-Signature',
  topicHeader: 'X-WC-Webhook-Topic',
  topics: new Map(
    Object.entries({
      'order.created': orderChanged,
      'order.updated': orderChanged,
      'order.deleted': orderDeleted,
      'order.restored': orderRestored,
      'product.created': productChanged,
      'product.updated': productChanged,
      'product.published': productChanged,
      'product.deleted': productDeleted,
      'product.restored': productRestored,
    }),
  ),
  isPing: (body) => /^webhook_id=\d+$/.test(body.toString('latin1')),
};
