import { hash } from 'node:crypto';
import { type Basket, type Item, type Properties, propertiesOf, valuesOf } from './basket.ts';

/** What is known of an item across baskets. */
export interface ItemDocument {
  readonly properties: Properties;
  /** The hash of the properties that came last, not of all that were merged. */
  readonly hash: string;
}

/** Hex SHA-256 of key, value, key, value… with the keys sorted. A list counts as its JSON text. */
export function hashProperties(properties: Properties): string {
  let text = '';
  for (const key of [...properties.keys()].sort()) {
    const value = properties.get(key);
    text += key + (typeof value === 'string' ? value : JSON.stringify(value));
  }
  return hash('sha256', text, 'hex');
}

/** The document that one basket gives for one of its items. It holds the date only under a `dateKey`. */
export function documentOf(
  basket: Pick<Basket, 'date' | 'properties'>,
  item: Item,
  dateKey?: string,
): ItemDocument {
  let properties = propertiesOf(basket, item);
  if (dateKey !== undefined)
    properties = new Map(properties).set(dateKey, new Date(basket.date).toISOString());
  return { properties, hash: hashProperties(properties) };
}

/**
 * The merge-upsert: the incoming properties are laid over the stored ones. It returns `stored` itself when there
 * is nothing to write.
 *
 * When the new keys would take the document past `maxProperties`, none of them is added, and `onFull` is told.
 * The keys that it has are still updated, and it never loses one.
 */
export function mergeDocument(
  stored: ItemDocument | undefined,
  incoming: ItemDocument,
  maxProperties: number = Number.POSITIVE_INFINITY,
  onFull?: (leftOut: readonly string[]) => void,
): ItemDocument {
  if (stored === undefined) return incoming;
  if (stored.hash === incoming.hash) return stored;
  const newKeys = [...incoming.properties.keys()].filter((key) => !stored.properties.has(key));
  const size = stored.properties.size + newKeys.length;
  const fits = newKeys.length === 0 || size <= maxProperties;
  if (fits && size === incoming.properties.size) return incoming;
  if (!fits) onFull?.(newKeys);
  const properties = new Map(stored.properties);
  for (const [key, value] of incoming.properties) if (fits || properties.has(key)) properties.set(key, value);
  return { properties, hash: incoming.hash };
}

/** The document as a search result carries it. */
export function sourceOf(document: ItemDocument, hashKey: string): Record<string, unknown> {
  return Object.fromEntries([...document.properties, [hashKey, document.hash]]);
}

/**
 * A document after the delete of a basket that gave the item `given`: each of those values goes, unless a
 * remaining basket gives it too. It returns `stored` itself when there is nothing to write.
 * @param stillGiven whether a remaining basket gives the item this value under this key
 */
export function withoutErased(
  stored: ItemDocument,
  given: Properties,
  stillGiven: (key: string, value: string) => boolean,
): ItemDocument {
  const properties = new Map(stored.properties);
  let changed = false;
  for (const [key, value] of stored.properties) {
    const erased = valuesOf(given.get(key) ?? []);
    const kept = valuesOf(value).filter((one) => !erased.includes(one) || stillGiven(key, one));
    if (kept.length === valuesOf(value).length) continue;
    changed = true;
    if (kept.length === 0) properties.delete(key);
    else properties.set(key, kept);
  }
  return changed ? { properties, hash: hashProperties(properties) } : stored;
}
