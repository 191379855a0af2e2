// The stored form of the `items` layout: a document for each item of a basket.
import { type Basket, propertiesOf } from '../../../basket/basket.ts';
import type { Settings } from '../../../settings/table.ts';
import { digest } from '../../../text/digest.ts';
import { FORMAT, type IndexSpec, KEYWORD, RELATEIT_PROPERTIES } from '../indices/spec.ts';
import {
  fitsTopLevel,
  longestValues,
  MAIN_FIELDS,
  mainFieldsOf,
  termsWithin,
} from '../layout/stored-basket.ts';
import type { Timestamp } from '../records/timestamp.ts';
import { datedIndex } from './dated-index.ts';

type Keys = Pick<Settings, 'idKey' | 'dateKey' | 'relatedWithKey'>;

/** Where, and as which version, a basket's documents are written. */
export interface Placement {
  readonly index: string;
  readonly stamp: Timestamp;
  readonly order: Timestamp;
  /** Their external version. */
  readonly revision: number;
}

const quote = JSON.stringify;

export function itemsSpec(
  settings: Keys & Pick<Settings, 'indexPrefix' | 'indexMapper' | 'maxIdLength'>,
): IndexSpec {
  return {
    name: settings.indexPrefix,
    pattern: `${settings.indexPrefix}-*`,
    example: datedIndex(settings, Date.now()),
    // How long a delete goes on beating an older write, such as one that a frozen node sends on when it thaws.
    settings: { gc_deletes: '15m' },
    fields: {
      [settings.idKey]: KEYWORD,
      [settings.relatedWithKey]: KEYWORD,
      [settings.dateKey]: { type: 'date' },
      relateit: {
        dynamic: false,
        properties: {
          ...MAIN_FIELDS,
          size: { type: 'integer', index: false },
          revision: { type: 'long', index: false },
          terms: { ...KEYWORD, doc_values: false },
        },
      },
    },
    fineWithoutDocValues: [settings.relatedWithKey],
    longestValues: longestValues(
      settings.maxIdLength,
      [settings.idKey, settings.relatedWithKey],
      'relateit.terms',
    ),
    extras: { properties: RELATEIT_PROPERTIES },
  };
}

/** An `_id` may be 512 bytes. */
function lineId(basketKey: string, item: string): string {
  return item.length > 100 ? `${basketKey}#${digest(item)}` : `${basketKey}:${item}`;
}

function action(kind: 'index' | 'delete', index: string, id: string, revision: number): string {
  return `{"${kind}":{"_index":${quote(index)},"_id":${quote(id)},"version":${revision},"version_type":"external_gte"}}\n`;
}

/** The `_bulk` lines that write each item's document, made one at a time: together they grow with the square. */
export function* itemOperations(
  keys: Keys,
  basket: Basket,
  { index, stamp, order, revision }: Placement,
  content?: string,
): Iterable<string> {
  const basketKey = digest(basket.id);
  const termsOf = termsWithin(basket);
  const ids = basket.items.map(({ id }) => quote(id));
  const listed = ids.join();
  const date = `${quote(keys.dateKey)}:"${new Date(basket.date).toISOString()}"`;
  const ours = `"format":${FORMAT},"basket":${quote(basket.id)},"size":${ids.length},"revision":${revision}`;
  const taken = [keys.idKey, keys.dateKey, keys.relatedWithKey].map((key) => key.split('.')[0]);
  let start = 0;
  for (const [at, item] of basket.items.entries()) {
    const id = ids[at] as string;
    const others =
      at === 0 ? listed.slice(id.length + 1) : listed.slice(0, start - 1) + listed.slice(start + id.length);
    start += id.length + 1;
    let properties = '';
    for (const [key, value] of propertiesOf(basket, item)) {
      if (fitsTopLevel(key) && !taken.includes(key)) properties += `,${quote(key)}:${quote(value)}`;
    }
    const main = at === 0 ? `,${quote(mainFieldsOf(basket, stamp, order, content)).slice(1, -1)}` : '';
    yield `${action('index', index, lineId(basketKey, item.id), revision)}{${quote(keys.idKey)}:${id},${date},` +
      `${quote(keys.relatedWithKey)}:[${others}]${properties},"relateit":{${ours},"terms":${quote(termsOf(item))}${main}}}\n`;
  }
}

/** The `_bulk` line that deletes an item's document, unless a later revision wrote it. */
export function deleteOperation(index: string, basket: string, item: string, revision: number): string {
  return action('delete', index, lineId(digest(basket), item), revision);
}
