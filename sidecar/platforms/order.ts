// An order of a shop platform, reduced to what a basket needs. Nothing about the customer is taken. Its ids are
// those that the platform's CSV export gives, so an order that arrives both ways is counted once.
import type { BasketKeys } from '../basket/basket.ts';
import { parseIsoDate } from '../basket/date.ts';
import { itemIdOf } from './product.ts';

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

export interface OrderOptions {
  readonly idPrefix?: string;
  /** Keeps what was cancelled or refunded. */
  readonly keepCancelled?: boolean;
}

/** What an order means for its basket, whether it was delivered or imported. */
export interface OrderChange {
  readonly order: ShopOrder;
  /** The basket's id. */
  readonly id: string;
  /** In milliseconds. Nothing if the order has no date, or one that can't be read. */
  readonly time: number | undefined;
  readonly hasUnreadableDate: boolean;
  /** Whether the order is left out as a whole. */
  readonly cancelled: boolean;
  /** The lines that make the basket. With none, the order has no basket. */
  readonly bought: readonly ShopOrderLine[];
  /** The reason for each of the other lines. */
  readonly leftOut: readonly LeftOut[];
}

type LeftOut = 'no item' | 'not ordered' | 'taken back';

const CANCELLED_STATUS = new RegExp(
  '^(wc-)?(cancell?ed|(fully.)?refunded|void(ed)?|failed|trash|(auto|checkout)-draft|storniert|annul[eé]e?|' +
    'cancelad[oa]|reembolsad[oa]|(di)?batal(kan)?|[iİ]ptal( edildi)?|anulowane|отмен[её]н|キャンセル|已取消|已退款)$',
  'i',
);

/** Whether a status, in an API or in an export, says that nothing was bought in the end. */
export function isCancelledStatus(status: string): boolean {
  return CANCELLED_STATUS.test(status);
}

export function orderChange(order: ShopOrder, { idPrefix = '', keepCancelled }: OrderOptions): OrderChange {
  const whyLeftOut = (line: ShopOrderLine): LeftOut | undefined => {
    if (itemIdOf(line) === '') return 'no item';
    if (!(line.ordered > 0)) return 'not ordered';
    return line.remaining <= 0 && !keepCancelled ? 'taken back' : undefined;
  };
  const time = parseIsoDate(order.date);
  const cancelled = order.cancelled && !keepCancelled;
  return {
    order,
    id: idPrefix + order.id,
    time,
    hasUnreadableDate: order.date !== '' && time === undefined,
    cancelled,
    bought: cancelled ? [] : order.lines.filter((line) => whyLeftOut(line) === undefined),
    leftOut: order.lines.flatMap((line) => whyLeftOut(line) ?? []),
  };
}

/**
 * The name of each item that these lines stand for, by its id.
 * @param fitted gives an id in the form in which it is kept
 */
export function itemsIn(
  lines: readonly ShopOrderLine[],
  fitted: (id: string) => string,
): Map<string, string> {
  const names = new Map<string, string>();
  for (const line of lines) {
    const id = fitted(itemIdOf(line));
    names.set(id, names.get(id) || line.name.normalize());
  }
  return names;
}

/** The JSON of the basket of these items. An item's only property is its name. */
export function basketJsonOf(
  id: string,
  time: number | undefined,
  names: ReadonlyMap<string, string>,
  keys: BasketKeys,
): string {
  const items = [...names].map(([item, name]) => (name === '' ? item : { [keys.id]: item, name }));
  const date = time === undefined ? undefined : new Date(time).toISOString();
  return JSON.stringify({ [keys.id]: id, [keys.date]: date, [keys.items]: items });
}
