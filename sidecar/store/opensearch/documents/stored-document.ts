// The stored form of an item's document, and the queries that find one by a value.
import type { Properties, PropertyValue } from '../../../basket/basket.ts';
import type { ItemDocument } from '../../../basket/document.ts';
import { digest } from '../../../text/digest.ts';
import { FORMAT, type IndexSpec, KEYWORD, RELATEIT_PROPERTIES } from '../indices/spec.ts';
import { fitsTopLevel } from '../layout/stored-basket.ts';
import { all, any, exists, not, regexp, scripted } from '../requests/clauses.ts';
import type { Json } from '../requests/rest.ts';

/** The properties and the hash. `relateit` is there only for what can't stand at the top level. */
export interface StoredDocument {
  readonly relateit?: {
    readonly format: number;
    readonly id?: string;
    /** The last merge left out new keys, because the document had too many. */
    readonly full?: true;
    readonly properties: readonly [string, PropertyValue][];
  };
  readonly [key: string]: unknown;
}

/** How each value starts, in lower case. It is indexed but left out of the source, and the script renews it. */
export const STARTS = 'relateit-search';
export const START_LENGTH = 100;

export function documentsSpec(name: string): IndexSpec {
  return {
    name,
    pattern: name,
    example: name,
    fields: { [STARTS]: KEYWORD, relateit: { enabled: false } },
    longestValues: { [STARTS]: START_LENGTH },
    laterFields: RELATEIT_PROPERTIES,
    extras: { _source: { excludes: [STARTS] } },
  };
}

/** The item's id, unless that is over the 512 bytes that an `_id` may have. */
export function documentId(item: string): string {
  return Buffer.byteLength(item) > 512 ? `relateit#${digest(item)}` : item;
}

export function toStored(item: string, { properties, hash }: ItemDocument, hashKey: string): StoredDocument {
  const inner = [...properties].filter(([key]) => !fitsTopLevel(key));
  const stored = {
    ...Object.fromEntries([...properties].filter(([key]) => fitsTopLevel(key))),
    [hashKey]: hash,
  };
  const id = documentId(item) === item ? undefined : item;
  return inner.length === 0 && id === undefined
    ? stored
    : { ...stored, relateit: { format: FORMAT, id, properties: inner } };
}

/** The document as a search result carries it. */
export function toSource({ relateit, [STARTS]: _starts, ...rest }: StoredDocument): Json {
  return relateit ? Object.fromEntries([...Object.entries(rest), ...(relateit.properties ?? [])]) : rest;
}

/** Separates what a basket could have given from what only another program can have written. */
export function fromStored(
  stored: StoredDocument,
  hashKey: string,
): { document: ItemDocument; others: Json } {
  const { [hashKey]: hash, ...source } = toSource(stored);
  const isText = ([, value]: [string, unknown]): boolean =>
    [value].flat().every((one) => typeof one === 'string');
  const entries = Object.entries(source);
  const properties = new Map(entries.filter(isText)) as Properties;
  return {
    document: { properties, hash: String(hash) },
    others: Object.fromEntries(entries.filter((entry) => !isText(entry))),
  };
}

/** A Painless function that lists a document's values in lower case. */
export const VALUES_FUNCTION = `
List valuesOf(Map source, String hashKey) {
  List held = new ArrayList();
  for (def entry : source.entrySet()) {
    def key = entry.getKey();
    if (key != hashKey && key != 'relateit' && key != '${STARTS}') held.add(entry.getValue());
  }
  for (def pair : source.relateit?.properties ?: []) held.add(pair[1]);
  List values = new ArrayList();
  for (def value : held) {
    for (def one : value instanceof List ? value : [value]) {
      if (one != null && !(one instanceof Map)) values.add(one.toString().toLowerCase(Locale.ROOT));
    }
  }
  return values;
}`;

const STARTS_WITH = `${VALUES_FUNCTION}
for (def value : valuesOf(params._source, params.hashKey)) if (value.startsWith(params.prefix)) return 1;
return 0;`;

/** The documents with a value that starts with the prefix. One that the script did not write is read whole. */
export function startingWith(prefix: string, hashKey: string): Json {
  const read = (among: Json): Json => scripted(among, STARTS_WITH, { prefix, hashKey });
  const start = [...prefix].slice(0, START_LENGTH / 2).join('');
  const indexed = { prefix: { [STARTS]: start } };
  return all(any(start === prefix ? indexed : read(indexed), read(not(exists(STARTS)))));
}

/** At least the documents with a value that contains the pattern. What is not indexed, or not whole, may do so. */
export function mayContain(pattern: string): Json {
  return any(
    regexp(STARTS, `.*${pattern}.*`),
    regexp(STARTS, `.{${START_LENGTH / 2},}`),
    not(exists(STARTS)),
  );
}
