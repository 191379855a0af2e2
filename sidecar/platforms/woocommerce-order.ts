import type { JsonObject } from '../text/json.ts';
import { objectsAt, textAt } from './payload.ts';
import { isCancelledStatus, type ShopOrder } from './shop-order.ts';

/** An order of WooCommerce's REST API. It does not say which lines a partial refund was for, so all of them stay. */
export function readWooCommerceOrder(order: JsonObject): ShopOrder {
  return {
    id: textAt(order, 'number', 'id'),
    date: textAt(order, 'date_created_gmt', 'date_created'),
    cancelled: isCancelledStatus(textAt(order, 'status')),
    lines: objectsAt(order, 'line_items').map((line) => {
      const ordered = Number(textAt(line, 'quantity') || 1);
      return { sku: textAt(line, 'sku'), name: textAt(line, 'name'), ordered, remaining: ordered };
    }),
  };
}
