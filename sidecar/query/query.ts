// What a store is asked, and what it answers.
import type { Product } from '../product/product.ts';
import type { Condition } from './conditions.ts';
import type { Eligibility } from './eligibility.ts';
import { OPTION_SCHEMAS, type PopularOptions, type RelatedOptions } from './options.ts';
import type { Rank } from './rankings.ts';

export type { ItemSearch } from './item-search.ts';
export { MAX_CART, MAX_RESULTS } from './options.ts';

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

/** Which items are in the most baskets. Options that are not named here are as the client gave them. */
export interface PopularQuery extends DateRange, Omit<PopularOptions, keyof DateRange | 'exclude' | 'where'> {
  /** The most results to give, up to `MAX_RESULTS`. */
  readonly size: number;
  /** All must hold. */
  readonly filters: readonly Filter[];
  readonly exclude: readonly string[];
  /** Whether each result carries its item's document. */
  readonly source: boolean;
  /** At least one, and all must hold. */
  readonly where?: readonly Condition[] | undefined;
  /** Which items may be results. Without it, all may. */
  readonly eligibility?: Eligibility | undefined;
}

/** What goes with an item, or with a cart. */
export interface Query extends PopularQuery, Omit<RelatedOptions, keyof PopularOptions> {
  /** At least one, and none twice. They are never in the answer. */
  readonly items: readonly string[];
  readonly rank: Rank;
  /** A pair in fewer baskets than this adds nothing to a result's score or frequency. At least 1. */
  readonly minFrequency: number;
  /** For the classic route, whose reply can't mark a pin. */
  readonly withoutPins?: boolean;
}

export interface Result {
  readonly id: string;
  readonly score: number;
  /** The baskets shared with each of the query's items, added up. With no such items, the baskets that hold it. */
  readonly frequency: number;
  /** Present when an item search asked for it, and the item has one. */
  readonly name?: string | undefined;
  /** In an item search with names or products: how many variants a parent has. It has no baskets of its own. */
  readonly variants?: number | undefined;
  /** Present when the query asked for it; `{}` for an item without a document. */
  readonly source?: Readonly<Record<string, unknown>>;
  /** A popular item that fills a short answer. */
  readonly fallback?: true;
  /** The shop has put it first. */
  readonly pinned?: true;
  /** Present when the query asked for it and the item has one. */
  readonly product?: Product;
}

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

/** The options that the recommender acts on, and a store never reads. */
export const ABOVE_THE_STORE: readonly string[] = ['fallback', 'where', 'products', 'raw'];
/** The dates are in `scopeKey`, and the other three in `answerKey`. */
const KEYED_APART = ['since', 'until', 'rank', 'size', 'source', ...ABOVE_THE_STORE];
const VARYING = OPTION_SCHEMAS.filter(([name]) => !KEYED_APART.includes(name)).map(([name, schema]) => ({
  name,
  unset: name === 'minFrequency' ? 1 : schema.default,
}));

/**
 * Equal for two queries that agree in everything but their items, rank, size and source, and empty for a query that
 * has nothing else. A newly declared option becomes part of it, so a cache that keys by it can't mix answers up.
 * @param ignored an option to leave out
 */
export function variantKey(query: PopularQuery, ignored?: keyof RelatedOptions): string {
  let key = scopeKey(query);
  if (query.eligibility !== undefined) key += `eligible:${query.eligibility.key};`;
  for (const { name, unset } of VARYING) {
    const value = (query as Partial<Query>)[name];
    if (value === undefined || value === unset || name === ignored) continue;
    if (!Array.isArray(value) || value.length > 0) key += `${name}:${JSON.stringify(value)};`;
  }
  return key;
}

/** Equal for two queries with the same answer. */
export function answerKey(query: PopularQuery | Query): string {
  const options = `${query.size} ${query.source} ${variantKey(query)}`;
  if (!('items' in query)) return options;
  const { rank, items } = query;
  return `${rank} ${options}${items.length === 1 ? `=${items[0]}` : JSON.stringify(items)}`;
}
