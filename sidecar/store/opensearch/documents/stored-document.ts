// The stored form of an item's document, and the script that merges into it.
import type { Properties, PropertyValue } from '../../../basket/basket.ts';
import type { ItemDocument } from '../../../basket/document.ts';
import type { Settings } from '../../../settings/table.ts';
import { all, any, exists, not, scripted } from '../clauses.ts';
import { type IndexSpec, KEYWORD } from '../indices/spec.ts';
import type { Json } from '../rest.ts';
import { digest, FORMAT, fitsTopLevel } from '../stored-basket.ts';

/** The properties and the hash. `relateit` is there only for what can't stand at the top level. */
export interface StoredDocument {
  readonly relateit?: {
    readonly format: number;
    readonly id?: string;
    readonly properties: readonly [string, PropertyValue][];
  };
  readonly [key: string]: unknown;
}

/** How each value starts, in lower case. It is indexed but left out of the source, and the script renews it. */
const STARTS = 'relateit-search';
const START_LENGTH = 100;

export function documentsSpec({ documentIndex: name }: Pick<Settings, 'documentIndex'>): IndexSpec {
  return {
    name,
    pattern: name,
    example: name,
    fields: { [STARTS]: KEYWORD, relateit: { enabled: false } },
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

/** Parts what a basket could have given from what only another program can have written. */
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

const VALUES = `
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

export const SCRIPT_MARK = '// relateit merge-upsert, format ';

/** Merges `params.documents` in order, each as `mergeDocument` would. */
export const MERGE_SCRIPT = `${SCRIPT_MARK}${FORMAT}${VALUES}
Map stored = ctx._source;
boolean changed = false;
for (def incoming : params.documents) {
  if (stored[params.hashKey] == incoming[params.hashKey]) continue;
  changed = true;
  Map inner = new LinkedHashMap();
  for (def pair : stored.relateit?.properties ?: []) inner[pair[0]] = pair;
  for (def pair : incoming.relateit?.properties ?: []) inner[pair[0]] = pair;
  stored.putAll(incoming);
  if (stored.relateit != null) {
    stored.relateit = new LinkedHashMap(stored.relateit);
    stored.relateit.properties = new ArrayList(inner.values());
  }
}
if (changed) {
  List starts = [''];
  for (def value : valuesOf(stored, params.hashKey)) {
    starts.add(value.length() > ${START_LENGTH} ? value.substring(0, ${START_LENGTH}) : value);
  }
  stored['${STARTS}'] = starts;
} else {
  ctx.op = 'none';
}`;

const STARTS_WITH = `${VALUES}
for (def value : valuesOf(params._source, params.hashKey)) if (value.startsWith(params.prefix)) return 1;
return 0;`;

/** The documents with a value that starts with the prefix. One that the script did not write is read whole. */
export function startingWith(prefix: string, hashKey: string): Json {
  const read = (among: Json): Json => scripted(among, STARTS_WITH, { prefix, hashKey });
  const start = [...prefix].slice(0, START_LENGTH / 2).join('');
  const indexed = { prefix: { [STARTS]: start } };
  return all(any(start === prefix ? indexed : read(indexed), read(not(exists(STARTS)))));
}
