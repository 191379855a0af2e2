// The kinds of change that a store accepts, and how they and saved item documents are written in the journal's rows.
import {
  type Basket,
  type Item,
  NO_PROPERTIES,
  type Properties,
  type PropertyValue,
} from '../basket/basket.ts';
import type { ItemDocument } from '../basket/document.ts';
import type { ListEdit } from '../product/list-edit.ts';
import type { ProductChange } from '../product/product.ts';

/**
 * `asOf` is the shop platform's own time of a state, in whole milliseconds. A change that comes late undoes no later
 * one.
 */
export type Change =
  /** Adds a basket, replacing any earlier one with its id. */
  | { readonly kind: 'put'; readonly basket: Basket; readonly asOf?: number }
  | { readonly kind: 'delete-basket'; readonly id: string; readonly asOf?: number }
  /**
   * Takes an item out of every basket so far, with its document and product. A basket that held nothing else goes too.
   */
  | { readonly kind: 'delete-item'; readonly id: string }
  | ProductChange
  | Claim
  | RecordChange
  /** Lays a document from a backup over the item's own. */
  | { readonly kind: 'document'; readonly id: string; readonly document: ItemDocument };

/** Merges a value into a record. `records/kinds.ts` lists the kinds. */
export interface RecordChange {
  readonly kind: 'record';
  /** The name of the record's kind. */
  readonly of: string;
  /** The record's key. */
  readonly id: string;
  readonly value: unknown;
}

/** Says which baskets or products a platform's order or product stands for now. `records/claims.ts` has the rules. */
export interface Claim {
  readonly kind: 'claim';
  /** The order or the product, such as `shopify:order:5501`. */
  readonly id: string;
  readonly of: 'baskets' | 'products';
  readonly ids: readonly string[];
  readonly asOf: number;
}

export const PRODUCT_KINDS: readonly Change['kind'][] = [
  'put-product',
  'merge-product',
  'delete-product',
  'edit-list',
];

export function isProductChange(change: Change): change is ProductChange {
  return PRODUCT_KINDS.includes(change.kind);
}

export function asOfIn(change: Change): number | undefined {
  return 'asOf' in change ? change.asOf : undefined;
}

/** The oldest format of the journal that can hold these changes. */
export function formatFor(changes: readonly Change[]): number {
  if (changes.some(({ kind }) => kind === 'edit-list' || kind === 'record' || kind === 'document')) return 3;
  return changes.some((change) => isProductChange(change) || asOfIn(change) !== undefined) ? 2 : 1;
}

/** An item's document with every change up to `seq` merged in. Once it is saved, their rows may be removed. */
export interface KeptDocument extends ItemDocument {
  readonly item: string;
  readonly seq: number;
}

// On disk these are JSON arrays, so that no setting which renames a key changes how they are read.
type Pairs = [string, PropertyValue][];
type StoredItem = string | [id: string, properties: Pairs];
type StoredPut = [
  kind: 'put',
  id: string,
  anonymous: 0 | 1,
  date: number,
  Pairs,
  StoredItem[],
  asOf?: number,
];
type StoredDelete = [kind: 'delete-basket' | 'delete-item' | 'delete-product', id: string, asOf?: number];
type StoredProduct = [kind: 'put-product' | 'merge-product', id: string, members: object, asOf?: number];
type StoredListEdit = [kind: 'edit-list', id: string, edit: ListEdit];
type StoredClaim = [kind: 'claim', id: string, of: Claim['of'], ids: string[], asOf: number];
type StoredRecord = [kind: 'record', key: string, value: unknown, of: string];
type StoredRestoredDocument = [kind: 'document', item: string, Pairs, hash: string];
type StoredChange =
  | StoredPut
  | StoredDelete
  | StoredProduct
  | StoredListEdit
  | StoredClaim
  | StoredRecord
  | StoredRestoredDocument;
type StoredDocument = [item: string, seq: number, hash: string, Pairs];

const quote = JSON.stringify;
const NO_PAIRS: Pairs = [];

export function encodeChange(change: Change): string {
  // The rows are written directly as text, as this is on the path of every write.
  const asOf = asOfIn(change);
  const end = asOf === undefined ? ']' : `,${quote(asOf)}]`;
  if ('members' in change) return `["${change.kind}",${quote(change.id)},${quote(change.members)}${end}`;
  if (change.kind === 'edit-list') return `["edit-list",${quote(change.id)},${quote(change.edit)}]`;
  if (change.kind === 'record') return quote(['record', change.id, change.value, change.of]);
  if (change.kind === 'document')
    return quote(['document', change.id, [...change.document.properties], change.document.hash]);
  if (change.kind === 'claim')
    return `["claim",${quote(change.id)},"${change.of}",${quote(change.ids)}${end}`;
  if (change.kind !== 'put') return `["${change.kind}",${quote(change.id)}${end}`;
  const { id, anonymous, date, properties, items } = change.basket;
  let lines = '';
  for (const item of items) {
    const line =
      item.properties.size === 0 ? quote(item.id) : `[${quote(item.id)},${encodePairs(item.properties)}]`;
    lines += lines === '' ? line : `,${line}`;
  }
  return `["put",${quote(id)},${anonymous ? 1 : 0},${date},${encodePairs(properties)},[${lines}]${end}`;
}

function encodePairs(properties: Properties): string {
  let pairs = '';
  for (const [key, value] of properties) pairs += `${pairs && ','}[${quote(key)},${quote(value)}]`;
  return `[${pairs}]`;
}

/**
 * @param known by id, the items of the changes decoded before. One that comes again with the same properties is
 * shared, which leaves the garbage collector far less to copy while a page of changes is in use.
 */
export function decodeChange(text: string, known: Map<string, Item> = new Map()): Change {
  const row = JSON.parse(text) as StoredChange;
  const change = changeIn(row, known);
  const last = row.at(-1);
  return typeof last === 'number' ? ({ ...change, asOf: last } as Change) : change;
}

function changeIn(row: StoredChange, known: Map<string, Item>): Change {
  if (row[0] === 'put-product' || row[0] === 'merge-product')
    return { kind: row[0], id: row[1], members: row[2] } as ProductChange;
  if (row[0] === 'edit-list') return { kind: row[0], id: row[1], edit: row[2] };
  if (row[0] === 'record') return { kind: row[0], id: row[1], value: row[2], of: row[3] };
  if (row[0] === 'document')
    return { kind: row[0], id: row[1], document: { properties: toMap(row[2]), hash: row[3] } };
  if (row[0] === 'claim') return { kind: row[0], id: row[1], of: row[2], ids: row[3], asOf: row[4] };
  if (row[0] !== 'put') return { kind: row[0], id: row[1] };
  const [kind, id, anonymous, date, pairs, stored] = row;
  const items = stored.map((item) =>
    typeof item === 'string' ? toItem(item, NO_PAIRS, known) : toItem(item[0], item[1], known),
  );
  return { kind, basket: { id, anonymous: anonymous === 1, date, properties: toMap(pairs), items } };
}

function toItem(id: string, pairs: Pairs, known: Map<string, Item>): Item {
  const earlier = known.get(id);
  if (earlier !== undefined && areSame(earlier.properties, pairs)) return earlier;
  const item = { id, properties: toMap(pairs) };
  known.set(id, item);
  return item;
}

/** Whether both have the same keys and values in the same order. To stay cheap, it takes any two lists as different. */
function areSame(properties: Properties, pairs: Pairs): boolean {
  if (properties.size !== pairs.length) return false;
  let at = 0;
  for (const [key, value] of properties) {
    const pair = pairs[at++] as Pairs[number];
    if (pair[0] !== key || pair[1] !== value) return false;
  }
  return true;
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
