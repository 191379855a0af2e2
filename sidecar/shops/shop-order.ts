// An order of a shop platform, reduced to what a basket needs. Nothing about the customer is taken. Its ids are
// those that the platform's CSV export gives, so an order that arrives both ways is counted once.
import type { JsonObject, JsonValue } from '../text/json.ts';

export interface ShopOrder {
  /** Empty if the order has none. */
  readonly id: string;
  /** ISO 8601, as the platform wrote it, where no zone means UTC. Empty if the order has none. */
  readonly date: string;
  /** Cancelled, never completed, or refunded in full. */
  readonly cancelled: boolean;
  readonly lines: readonly ShopOrderLine[];
}

export interface ShopOrderLine {
  /** A product without a SKU goes by its name. */
  readonly sku: string;
  readonly name: string;
  readonly ordered: number;
  /** What is left after refunds and edits. */
  readonly remaining: number;
}

const CANCELLED_STATUS = new RegExp(
  '^(wc-)?(cancell?ed|(fully.)?refunded|void(ed)?|failed|trash|(auto|checkout)-draft|storniert|annul[eé]e?|' +
    'cancelad[oa]|reembolsad[oa]|(di)?batal(kan)?|[iİ]ptal( edildi)?|anulowane|отмен[её]н|キャンセル|已取消|已退款)$',
  'i',
);

/** Whether a status, in an API or in an export, says that nothing was bought in the end. */
export function isCancelledStatus(status: string): boolean {
  return CANCELLED_STATUS.test(status);
}

/** The first of these members that is a text or a number and is not empty. */
export function textAt(object: JsonValue | undefined, ...keys: string[]): string {
  if (!(object instanceof Map)) return '';
  const texts = keys.map((key) => object.get(key)).filter((value) => typeof value === 'string');
  return texts.map((text) => text.trim()).find(Boolean) ?? '';
}

export function objectsAt(object: JsonValue | undefined, key: string): JsonObject[] {
  const list = object instanceof Map ? object.get(key) : undefined;
  return Array.isArray(list) ? list.filter((entry) => entry instanceof Map) : [];
}
