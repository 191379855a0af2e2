import type { Rank } from './formulas.ts';

/** The counted item must have had one of these values for the key, in the counted basket. */
export interface Filter {
  readonly key: string;
  readonly values: readonly string[];
}

/** Milliseconds since 1970. `since` is inclusive and `until` exclusive. */
export interface DateRange {
  readonly since?: number | undefined;
  readonly until?: number | undefined;
}

/** Which items are in the most baskets. */
export interface PopularQuery extends DateRange {
  /** The most results to give, up to `MAX_RESULTS`. */
  readonly size: number;
  /** All must hold. */
  readonly filters: readonly Filter[];
  readonly exclude: readonly string[];
  /** Whether each result carries its item's document. */
  readonly source: boolean;
}

/** What goes with an item, or with a cart. */
export interface Query extends PopularQuery {
  /** At least one, and none twice. They are never in the answer. */
  readonly items: readonly string[];
  readonly rank: Rank;
  /** A pair in fewer baskets than this adds nothing to a result's score or frequency. At least 1. */
  readonly minFrequency: number;
}

/** Items in at least one basket whose id, or a property of whose document, starts with a text in any case. */
export interface ItemSearch {
  readonly prefix: string;
  readonly size: number;
}

export interface Result {
  readonly id: string;
  readonly score: number;
  /** The baskets shared with each of the query's items, added up. With no such items, the baskets that hold it. */
  readonly frequency: number;
  /** Present when the query asked for it; `{}` for an item without a document. */
  readonly source?: Readonly<Record<string, unknown>>;
  /** A popular item that fills a short answer. */
  readonly fallback?: true;
}

export const MAX_RESULTS = 1000;
export const MAX_CART = 200;

/** Equal for two queries that count the same lines of the same baskets; empty when they count all. */
export function scopeKey({ filters, since, until }: PopularQuery): string {
  if (filters.length === 0 && since === undefined && until === undefined) return '';
  // Each text is led by its length, so none can pass for another's end.
  let scope = `${since ?? ''}~${until ?? ''}`;
  for (const { key, values } of filters) {
    scope += `&${key.length}:${key}`;
    for (const value of values) scope += `=${value.length}:${value}`;
  }
  return `${scope};`;
}

/** Equal for two queries with the same answer. */
export function answerKey(query: Query): string {
  const { rank, size, minFrequency, source, items, exclude } = query;
  const ids = items.length === 1 && exclude.length === 0 ? `=${items[0]}` : JSON.stringify([items, exclude]);
  return `${rank} ${size} ${minFrequency} ${source} ${scopeKey(query)}${ids}`;
}
