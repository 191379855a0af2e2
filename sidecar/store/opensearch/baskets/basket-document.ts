// The stored form of the `baskets` layout: one document for each basket.
import type { Basket } from '../../../basket/basket.ts';
import { pairWeight } from '../../../query/rankings.ts';
import type { Settings } from '../../../settings/table.ts';
import { FORMAT, type IndexSpec, KEYWORD, undatedIndex } from '../indices/spec.ts';
import {
  longestValues,
  MAIN_FIELDS,
  type MainFields,
  mainFieldsOf,
  termsWithin,
} from '../layout/stored-basket.ts';
import { type Timestamp, timeOf } from '../records/timestamp.ts';

type Keys = Pick<Settings, 'dateKey' | 'itemsKey'>;

export interface BasketDocument {
  /** That of a deleted basket has only `format`, `stamp` and `deleted`. */
  readonly relateit: Partial<MainFields> & {
    readonly format: number;
    readonly stamp: Timestamp;
    readonly [field: string]: unknown;
  };
}

export function basketsSpec(settings: Keys & Pick<Settings, 'indexPrefix' | 'maxIdLength'>): IndexSpec {
  const name = undatedIndex('relatedbaskets', settings.indexPrefix);
  const weight = { type: 'double', index: false };
  const line = { id: KEYWORD, weight, terms: { ...KEYWORD, doc_values: false } };
  return {
    name,
    pattern: name,
    example: name,
    // The sidecar's own limit on a basket's items is the one that counts.
    settings: { 'mapping.nested_objects.limit': 2 ** 31 - 1 },
    longestValues: longestValues(
      settings.maxIdLength,
      [settings.itemsKey, 'relateit.lines.id'],
      'relateit.lines.terms',
    ),
    fields: {
      [settings.itemsKey]: KEYWORD,
      [settings.dateKey]: { type: 'date' },
      relateit: {
        dynamic: false,
        properties: {
          ...MAIN_FIELDS,
          weight,
          deleted: { type: 'date' },
          lines: { type: 'nested', properties: line },
        },
      },
    },
  };
}

/** Its `_id` is the digest of the basket's id. A deleted basket leaves its timestamp, to beat older versions. */
export function basketDocument(
  keys: Keys,
  basket: Basket | undefined,
  stamp: Timestamp,
  order: Timestamp = stamp,
  content?: string,
): BasketDocument {
  if (basket === undefined)
    return { relateit: { format: FORMAT, stamp, deleted: new Date(timeOf(stamp)).toISOString() } };
  const weight = basket.items.length > 1 ? pairWeight(basket.items.length) : 0;
  const termsOf = termsWithin(basket);
  // Only filters read the lines, and one without properties passes none.
  const lines = basket.items
    .map((item) => ({ id: item.id, weight, terms: termsOf(item) }))
    .filter(({ terms }) => terms.length > 0);
  return {
    [keys.dateKey]: new Date(basket.date).toISOString(),
    [keys.itemsKey]: basket.items.map(({ id }) => id),
    relateit: {
      format: FORMAT,
      basket: basket.id,
      weight,
      lines,
      ...mainFieldsOf(basket, stamp, order, content),
    },
  };
}
