import { LRUCache } from 'lru-cache';
import { NEEDS, RANKS } from '../query/formulas.ts';
import { MAX_RESULTS, type Query, type Result, scopeKey } from '../query/query.ts';
import type { BasketIndex } from './basket-index.ts';

interface KeptAnswer {
  readonly results: readonly Result[];
  readonly version: number;
}

type Key = number | string;

/** The answers about single items, each for as long as it is still the answer. They hold no sources. */
export class Answers {
  readonly #index: BasketIndex;
  readonly #kept = new LRUCache<Key, KeptAnswer>({
    maxSize: 24 * 2 ** 20,
    sizeCalculation: ({ results }, key) => 250 + 2 * String(key).length + 72 * results.length,
  });

  constructor(index: BasketIndex) {
    this.#index = index;
  }

  get(item: number, query: Query): readonly Result[] | undefined {
    const kept = this.#kept.get(keyOf(item, query));
    if (kept === undefined) return undefined;
    const changedAt = NEEDS[query.rank].b ? this.#index.version : this.#index.changedAt.at(item);
    return changedAt <= kept.version ? kept.results : undefined;
  }

  /** @param version of the index when the counting began */
  set(item: number, query: Query, results: readonly Result[], version: number): void {
    this.#kept.set(keyOf(item, query), { results, version });
  }

  clear(): void {
    this.#kept.clear();
  }
}

/** A number for a plain query: joining and hashing a text costs more than the look-up. */
function keyOf(item: number, query: Query): Key {
  const { rank, size, minFrequency, exclude } = query;
  const plain = (item * RANKS.length + RANKS.indexOf(rank)) * (MAX_RESULTS + 1) + size;
  const scope = scopeKey(query);
  if (scope === '' && minFrequency === 1 && exclude.length === 0) return plain;
  return `${plain} ${minFrequency} ${scope}${exclude.length === 0 ? '' : JSON.stringify(exclude)}`;
}
