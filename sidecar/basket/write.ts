import { type Basket, type BasketKeys, type Item, OWN_KEY, type Properties } from './basket.ts';

const quote = JSON.stringify;

/** The properties as members of a JSON object, each led by a comma. */
export function jsonMembers(properties: Properties): string {
  let text = '';
  for (const [key, value] of properties) text += `,${quote(key)}:${quote(value)}`;
  return text;
}

/** One line of JSON that `readBasket` reads back as the same basket. */
export function writeBasket(basket: Basket, keys: BasketKeys): string {
  const idKey = quote(keys.id);
  const writeItem = ({ id, properties }: Item): string =>
    properties.size === 0 ? quote(id) : `{${idKey}:${quote(id)}${jsonMembers(properties)}}`;
  return (
    `{${idKey}:${quote(basket.id)},${quote(keys.date)}:"${new Date(basket.date).toISOString()}"` +
    `${sharedMembers(basket.properties, keys.id)},${quote(keys.items)}:[${basket.items.map(writeItem).join(',')}]}`
  );
}

/** The top-level `id` names the basket, so a property of that name is written as `"relateit":{"id":…}`. */
function sharedMembers(properties: Properties, idKey: string): string {
  const idProperty = properties.get(idKey);
  if (idProperty === undefined) return jsonMembers(properties);
  const others = new Map(properties);
  others.delete(idKey);
  return `${jsonMembers(others)},${quote(OWN_KEY)}:{${quote(idKey)}:${quote(idProperty)}}`;
}

// An exported basket can be longer than the JSON that it arrived in: it gains an id and a date, its numbers gain
// quotes, and a character that took one byte in a code page takes up to three in UTF-8. So that every accepted basket
// can be imported again, a line that is exactly as an export writes it may pass the size limit by that much.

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
