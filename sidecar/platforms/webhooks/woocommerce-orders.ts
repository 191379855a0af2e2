import type { Change } from '../../journal/change.ts';
import type { JsonObject } from '../../text/json.ts';
import { textAt } from '../payload.ts';
import type { ShopOrder } from '../shop-order.ts';
import { readWooCommerceOrder } from '../woocommerce-order.ts';
import { orderChanges } from './order-changes.ts';
import { type Delivery, timeAt } from './platform.ts';
import { asRestore, claim, deleteClaims, modifiedAt } from './woocommerce-claims.ts';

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

/** Added for an order that comes out of the trash, where it was put after every other state. */
const RESTORED = 30;

export function orderChanged(delivery: Delivery): Change[] {
  return stateChanges(delivery, 0);
}

export function orderRestored(delivery: Delivery): Change[] {
  return asRestore('baskets', stateChanges(delivery, RESTORED), delivery);
}

export function orderDeleted(delivery: Delivery): Change[] {
  const { number, settings } = delivery;
  const imported = settings.wooCommerceRenumbers ? [] : [settings.wooCommerceIdPrefix + number];
  return deleteClaims('baskets', imported, delivery);
}

function stateChanges(delivery: Delivery, laterBy: number): Change[] {
  const { payload, settings } = delivery;
  const order = readWooCommerceOrder(payload);
  const id = settings.wooCommerceIdPrefix + order.id;
  const modified = modifiedAt(delivery);
  const asOf = modified + WITHIN_A_SECOND[stageOf(order, payload, modified)] + laterBy;
  const changes = orderChanges(order, id, asOf, delivery);
  return changes.length === 0 ? [] : [...changes, claim('baskets', [id], asOf, delivery)];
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
