import { LRUCache } from 'lru-cache';
import { MAX_RESULTS, type Query, type Result, variantKey } from '../query/query.ts';
import { RANKINGS, RANKS } from '../query/rankings.ts';
import type { BasketIndex } from './basket-index.ts';

interface CachedAnswer {
  readonly item: number;
  readonly results: readonly Result[];
  /** The version of the index when the counting began. */
  readonly version: number;
}

/**
 * Caches the answers about single items, without their sources. An entry has no time limit: it is used until a
 * basket that it depends on changes. Carts are left out, since they seldom repeat and would push out what does.
 */
export class ItemAnswerCache {
  readonly #index: BasketIndex;
  readonly #cached = new LRUCache<number | string, CachedAnswer>({
    maxSize: 24 * 2 ** 20,
    sizeCalculation: ({ results }, key) => 250 + 2 * String(key).length + 72 * results.length,
  });

  constructor(index: BasketIndex) {
    this.#index = index;
  }

  get(query: Query): readonly Result[] | undefined {
    const item = query.items.length === 1 ? this.#index.findItem(query.items[0] as string) : undefined;
    const cached = item === undefined ? undefined : this.#cached.get(keyOf(item, query));
    if (cached === undefined) return undefined;
    // A ranking that reads other items' totals depends on every basket, and not only on the item's own.
    const { b, n } = RANKINGS[query.rank].needs;
    const changedAt = b || n ? this.#index.version : this.#index.changedAt.at(cached.item);
    return changedAt <= cached.version ? cached.results : undefined;
  }

  set(query: Query, answer: CachedAnswer): void {
    if (query.items.length === 1) this.#cached.set(keyOf(answer.item, query), answer);
  }
}

/** A plain query's key is a number, because building and hashing a text would cost more than the look-up. */
function keyOf(item: number, query: Query): number | string {
  const plain = (item * RANKS.length + RANKS.indexOf(query.rank)) * (MAX_RESULTS + 1) + query.size;
  const variant = variantKey(query);
  return variant === '' ? plain : `${plain} ${variant}`;
}
