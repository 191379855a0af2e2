import { basketJsonOf, itemsIn, type OrderChange, type OrderOptions } from '../../platforms/order.ts';
import * as shopify from '../../platforms/shopify/records.ts';
import * as wooCommerce from '../../platforms/woocommerce/records.ts';
import { excerpt } from '../../text/excerpt.ts';
import { type JsonValue, MalformedJsonError, parseJson } from '../../text/json.ts';
import type { FileRecord } from '../file.ts';
import { CANCELLED_REASON } from '../report.ts';
import type { FileReading } from './reading.ts';

const SKIP_REASONS = {
  'no item': 'no item',
  'not ordered': 'the quantity is not positive',
  'taken back': CANCELLED_REASON,
};

/** The order in a JSON record, if it is one. It may be wrapped, as in `{"order": …}` or GraphQL's `{"node": …}`. */
export function shopOrderIn(
  text: string,
  options: OrderOptions,
): { platform: string; change: OrderChange } | undefined {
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
    ? { platform: 'WooCommerce', change: wooCommerce.changeOfOrder(record, options) }
    : { platform: 'Shopify', change: shopify.changeOfOrder(record, options) };
}

/** Nothing if the order is left out, and the report then says why. */
export function basketOfShopOrder(
  { order, id, time, hasUnreadableDate, cancelled, bought, leftOut }: OrderChange,
  line: number,
  { format: { keys }, report, fitting }: FileReading,
): FileRecord | undefined {
  if (cancelled) {
    report.cancelledOrders++;
    report.skipped.add(CANCELLED_REASON, line, undefined, order.lines.length || 1);
    return undefined;
  }
  if (order.id === '' || hasUnreadableDate) {
    if (order.id === '') report.refused.add('no order id', line);
    else report.refused.add('the date cannot be read', line, excerpt(order.date));
    return undefined;
  }
  if (order.lines.length === 0) report.skipped.add('no item', line);
  for (const why of leftOut) report.skipped.add(SKIP_REASONS[why], line);
  if (bought.length === 0) return undefined;
  for (const { sku } of bought)
    if (sku === '') report.notes.add("no SKU, so the item's name is its id", line);
  if (time === undefined) report.notes.add('no date, so the basket gets the time of the import', line);
  const names = itemsIn(bought, (item) => fitting.id(item, line));
  for (const [item, name] of names) names.set(item, fitting.name(name, line));
  report.summary.add(names.keys(), time, (item) => names.get(item));
  return { line, id, text: basketJsonOf(id, time, names, keys) };
}
