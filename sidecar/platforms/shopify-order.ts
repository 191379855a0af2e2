import type { JsonObject } from '../text/json.ts';
import { objectsAt, textAt } from './payload.ts';
import { isCancelledStatus, type ShopOrder } from './shop-order.ts';

/** An order of Shopify's Admin API, REST or GraphQL. Its id is its name, such as `#1001`, as in the CSV export. */
export function readShopifyOrder(order: JsonObject): ShopOrder {
  const refunded = new Map<string, number>();
  for (const refund of objectsAt(order, 'refunds'))
    for (const entry of objectsAt(refund, 'refund_line_items')) {
      const line = textAt(entry, 'line_item_id');
      refunded.set(line, (refunded.get(line) ?? 0) + Number(textAt(entry, 'quantity')));
    }
  const lines = [...objectsAt(order, 'line_items'), ...objectsAt(order, 'lineItems')];
  return {
    id: textAt(order, 'name', 'id'),
    date: textAt(order, 'created_at', 'createdAt'),
    cancelled:
      textAt(order, 'cancelled_at', 'cancelledAt') !== '' ||
      isCancelledStatus(textAt(order, 'financial_status', 'displayFinancialStatus')),
    lines: lines.map((line) => {
      const ordered = Number(textAt(line, 'quantity') || 1);
      // The REST API has given the current quantity since version 2024-01.
      const current = textAt(line, 'current_quantity', 'currentQuantity');
      const remaining = current === '' ? ordered - (refunded.get(textAt(line, 'id')) ?? 0) : Number(current);
      return { sku: textAt(line, 'sku'), name: textAt(line, 'name', 'title'), ordered, remaining };
    }),
  };
}
