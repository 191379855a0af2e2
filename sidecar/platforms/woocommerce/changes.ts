// WooCommerce's webhooks. "Deleted" means moved to the trash, and "restored" taken out of it.

import type { Change } from '../../journal/change.ts';
import type { JsonObject } from '../../text/json.ts';
import { type Delivery, orderChanges, type Platform, type RecordEvent } from '../delivery.ts';
import type { ShopOrder } from '../order.ts';
import { textAt, timeAt } from '../payload.ts';
import { claim, deleteClaims, modifiedAt, restoreDelay, withRestoreMark } from './claims.ts';
import { productChanged, productDeleted } from './product-changes.ts';
import { changeOfOrder } from './records.ts';

export const WOOCOMMERCE: Platform = {
  name: 'woocommerce',
  title: 'WooCommerce',
  secret: 'wooCommerceSecret',
  signatureHeader: 'X-WC-Webhook-Signature',
  topicHeader: 'X-WC-Webhook-Topic',
  topics: new Map(
    Object.entries<RecordEvent>({
      'order.created': 'order saved',
      'order.updated': 'order saved',
      'order.deleted': 'order deleted',
      'order.restored': 'order restored',
      'product.created': 'product saved',
      'product.updated': 'product saved',
      'product.published': 'product saved',
      'product.deleted': 'product deleted',
      'product.restored': 'product restored',
    }),
  ),
  async changesOf(delivery) {
    if (delivery.event === 'order deleted') return orderDeleted(delivery);
    if (delivery.event === 'product deleted') return productDeleted(delivery);
    return delivery.event.startsWith('order')
      ? withRestoreMark('baskets', orderChanged(delivery), delivery)
      : withRestoreMark('products', await productChanged(delivery), delivery);
  },
  isPing: (body) => /^webhook_id=\d+$/.test(body.toString('latin1')),
};

/**
 * An order may be saved several times within a second. These milliseconds put such states in the order in which they
 * arise. Each is at least two from the next, as an id lapses one after its claim. Release 0.3.0 has stored 10 for every
 * order that counts, and 20 for every other.
 */
const WITHIN_A_SECOND = {
  emptyOrDraft: 0,
  awaitingPayment: 4,
  failed: 7,
  placed: 10,
  /** A payment that comes through brings even a cancelled order back. */
  cancelledUnpaid: 13,
  paid: 16,
  undone: 20,
};

function orderDeleted(delivery: Delivery): Change[] {
  const { number, settings } = delivery;
  const imported = settings.wooCommerceRenumbers ? [] : [settings.wooCommerceIdPrefix + number];
  return deleteClaims('baskets', imported, delivery);
}

function orderChanged(delivery: Delivery): Change[] {
  const { payload, settings } = delivery;
  const change = changeOfOrder(payload, { idPrefix: settings.wooCommerceIdPrefix });
  const modified = modifiedAt(delivery);
  const asOf = modified + WITHIN_A_SECOND[stageOf(change.order, payload, modified)] + restoreDelay(delivery);
  const changes = orderChanges(change, asOf, delivery);
  return changes.length === 0 ? [] : [...changes, claim('baskets', [change.id], asOf, delivery)];
}

/** WooCommerce sets the date of payment and never clears it, so a state that has one is later than one that has none. */
function stageOf(order: ShopOrder, payload: JsonObject, modified: number): keyof typeof WITHIN_A_SECOND {
  const status = textAt(payload, 'status');
  const paid = timeAt(payload, 'date_paid_gmt');
  if (status.endsWith('draft') || (!order.cancelled && order.lines.length === 0)) return 'emptyOrDraft';
  if (status === 'failed') return paid === modified ? 'undone' : 'failed';
  if (status === 'cancelled' && paid === undefined) return 'cancelledUnpaid';
  if (order.cancelled) return 'undone';
  if (paid !== undefined) return 'paid';
  return status === 'pending' ? 'awaitingPayment' : 'placed';
}
