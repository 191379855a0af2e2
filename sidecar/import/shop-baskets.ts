// Turns the orders that a shop's API gave into baskets.
import { parseIsoDate } from '../basket/date.ts';
import type { ShopOrder } from '../shops/shop-order.ts';
import { readShopifyOrder } from '../shops/shopify-order.ts';
import { readWooCommerceOrder } from '../shops/woocommerce-order.ts';
import { excerpt } from '../text/excerpt.ts';
import { type JsonValue, MalformedJsonError, parseJson } from '../text/json.ts';
import type { FileBasket, FileReading } from './order-file.ts';
import { CANCELLED_REASON } from './report.ts';

/** The order in a JSON record, if it is one. It may be wrapped, as in `{"order": …}` or GraphQL's `{"node": …}`. */
export function shopOrderIn(text: string): { platform: string; order: ShopOrder } | undefined {
  let record: JsonValue | undefined;
  try {
    // This parser keeps all the digits of a long id.
    record = parseJson(text, () => {});
  } catch (error) {
    if (!(error instanceof MalformedJsonError)) throw error;
  }
  if (record instanceof Map && record.size <= 2) record = record.get('order') ?? record.get('node') ?? record;
  if (!(record instanceof Map) || !(record.has('line_items') || record.has('lineItems'))) return undefined;
  return ['date_created_gmt', 'date_created', 'order_key'].some((key) => record.has(key))
    ? { platform: 'WooCommerce', order: readWooCommerceOrder(record) }
    : { platform: 'Shopify', order: readShopifyOrder(record) };
}

/** Nothing if the order is left out, and the report then says why. */
export function basketOfShopOrder(
  order: ShopOrder,
  line: number,
  { options, format: { keys }, report }: FileReading,
): FileBasket | undefined {
  if (order.cancelled && !options.keepCancelled) {
    report.cancelledOrders++;
    report.skipped.add(CANCELLED_REASON, line, undefined, order.lines.length || 1);
    return undefined;
  }
  const time = parseIsoDate(order.date);
  if (order.id === '' || (order.date !== '' && time === undefined)) {
    if (order.id === '') report.refused.add('no order id', line);
    else report.refused.add('the date cannot be read', line, excerpt(order.date));
    return undefined;
  }
  const names = new Map<string, string>();
  if (order.lines.length === 0) report.skipped.add('no item', line);
  for (const { sku, name, ordered, remaining } of order.lines) {
    if (sku === '' && name === '') report.skipped.add('no item', line);
    else if (!(ordered > 0)) report.skipped.add('the quantity is not positive', line);
    else if (remaining <= 0 && !options.keepCancelled) report.skipped.add(CANCELLED_REASON, line);
    else {
      if (sku === '') report.notes.add("no SKU, so the item's name is its id", line);
      names.set(sku || name, names.get(sku || name) || name.normalize());
    }
  }
  if (names.size === 0) return undefined;
  if (time === undefined) report.notes.add('no date, so the basket gets the time of the import', line);
  report.summary.add(names.keys(), time);
  const id = (options.idPrefix ?? '') + order.id;
  const items = [...names].map(([item, name]) => (name === '' ? item : { [keys.id]: item, name }));
  const date = time === undefined ? undefined : new Date(time).toISOString();
  return { line, id, text: JSON.stringify({ [keys.id]: id, [keys.date]: date, [keys.items]: items }) };
}
