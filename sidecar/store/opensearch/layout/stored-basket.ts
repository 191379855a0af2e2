// What both layouts store, in format 1. Nothing here may change without a new format: see docs/storage-formats.md.

import { type Basket, type Item, valuesOf } from '../../../basket/basket.ts';
import { decodeChange, encodeChange } from '../../../journal/change.ts';
import { digest } from '../../../text/digest.ts';
import { type Timestamp, timestampOf } from '../records/timestamp.ts';

const LONGEST_TERM = 100;

/** `key=value`, or a digest of it when that is long. A digest holds no `=`, so the two can't meet. */
export function propertyTerm(key: string, value: string): string {
  const term = `${key.includes('=') || key.includes('\\') ? key.replace(/[\\=]/g, '\\$&') : key}=${value}`;
  return term.length > LONGEST_TERM ? digest(term) : term;
}

/** Gives the terms of each item of the basket, working out the shared ones once. */
export function termsWithin(basket: Basket): (item: Item) => string[] {
  const shared = [...basket.properties].map(
    ([key, value]) => [key, valuesOf(value).map((one) => propertyTerm(key, one))] as const,
  );
  return ({ properties }) => {
    const terms: string[] = [];
    for (const [key, known] of shared) if (!properties.has(key)) for (const term of known) terms.push(term);
    for (const [key, value] of properties)
      for (const one of valuesOf(value)) terms.push(propertyTerm(key, one));
    return terms;
  };
}

/**
 * Whether a key can be a field of its own. OpenSearch keeps `_` for its metadata, reads a dot as a path and
 * refuses a blank name; common JSON parsers refuse `constructor`.
 */
export function fitsTopLevel(key: string): boolean {
  return !/^\s*$|^_|\.|\p{Cc}|^(relateit|relateit-search|constructor)$/u.test(key);
}

/** The part of `relateit` that exactly one document of each basket has. */
export interface MainFields {
  readonly stamp: Timestamp;
  /** The timestamp of the basket's first version. Exports go in this order, which a replacement doesn't disturb. */
  readonly order: Timestamp;
  /** The length of `content`, so that a reader can bound what it asks for. */
  readonly length: number;
  readonly content: string;
}

/** @param content the basket as the journal holds it, where that is at hand */
export function mainFieldsOf(
  basket: Basket,
  stamp: Timestamp,
  order: Timestamp,
  content: string = encodeChange({ kind: 'put', basket }),
): MainFields {
  return { stamp, order, length: content.length, content };
}

export function basketOf({ content }: MainFields): Basket {
  return (decodeChange(content) as { basket: Basket }).basket;
}

export const MAIN_FIELDS = {
  basket: { type: 'keyword' },
  order: { type: 'keyword' },
  length: { type: 'integer', index: false },
};

/** For `IndexSpec.longestValues`. An id's limit counts characters, of which each may take two UTF-16 units. */
export function longestValues(
  maxIdLength: number,
  idFields: readonly string[],
  termsField: string,
): Record<string, number> {
  return {
    ...Object.fromEntries([...idFields, 'relateit.basket'].map((field) => [field, 2 * maxIdLength])),
    'relateit.order': timestampOf(0, 0, '-'.repeat(12)).length,
    [termsField]: LONGEST_TERM,
  };
}
