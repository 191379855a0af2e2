// An exported basket can be longer than the JSON that it arrived in: it gains an id and a date, its numbers gain
// quotes, and a character that took one byte in a code page takes up to three in UTF-8. So that every accepted basket
// can be imported again, a line that is exactly as an export writes it may pass the size limit by that much.
import type { Basket, BasketKeys } from './basket.ts';
import { writeBasket } from './write.ts';

/** Room for the added id and date, with their keys. */
const ADDED_BYTES = 1024;

/** The longest line that an export can make of a basket that arrived within the limit. */
export function maxExportedBytes(maxBasketBytes: number): number {
  // Node's longest string is a little under 2 ** 29.
  return Math.min(3 * maxBasketBytes + ADDED_BYTES, 500_000_000);
}

/** Whether this text, which was read as this basket, is a line of an export. */
export function isExportedLine(text: string, basket: Basket, keys: BasketKeys): boolean {
  return text === writeBasket(basket, keys);
}
