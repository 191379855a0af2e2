import { type Basket, NO_PROPERTIES, type Properties, type PropertyValue } from '../basket/basket.ts';
import type { ItemDocument } from '../basket/document.ts';

/** Adds a basket, replacing any earlier one with its id. */
export interface Change {
  readonly kind: 'put';
  readonly basket: Basket;
}

/** An item's document with every change up to `seq` merged in. It lets those changes be removed. */
export interface KeptDocument extends ItemDocument {
  readonly item: string;
  readonly seq: number;
}

// On disk these are JSON arrays, so that no setting which renames a key changes how they are read.
type Pairs = [string, PropertyValue][];
type StoredItem = string | [id: string, properties: Pairs];
type StoredPut = [kind: 'put', id: string, anonymous: 0 | 1, date: number, Pairs, StoredItem[]];
type StoredDocument = [item: string, seq: number, hash: string, Pairs];

export function encodeChange({ kind, basket }: Change): string {
  const items = basket.items.map(
    ({ id, properties }): StoredItem => (properties.size === 0 ? id : [id, [...properties]]),
  );
  const anonymous = basket.anonymous ? 1 : 0;
  return JSON.stringify([
    kind,
    basket.id,
    anonymous,
    basket.date,
    [...basket.properties],
    items,
  ] satisfies StoredPut);
}

export function decodeChange(text: string): Change {
  const [kind, id, anonymous, date, pairs, stored] = JSON.parse(text) as StoredPut;
  const items = stored.map((item) =>
    typeof item === 'string'
      ? { id: item, properties: NO_PROPERTIES }
      : { id: item[0], properties: toMap(item[1]) },
  );
  return { kind, basket: { id, anonymous: anonymous === 1, date, properties: toMap(pairs), items } };
}

export function encodeDocument({ item, seq, hash, properties }: KeptDocument): string {
  return JSON.stringify([item, seq, hash, [...properties]] satisfies StoredDocument);
}

export function decodeDocument(text: string): KeptDocument {
  const [item, seq, hash, pairs] = JSON.parse(text) as StoredDocument;
  return { item, seq, hash, properties: toMap(pairs) };
}

function toMap(pairs: Pairs): Properties {
  return pairs.length === 0 ? NO_PROPERTIES : new Map(pairs);
}
