import { LRUCache } from 'lru-cache';
import type { Tally } from '../../query/scoreboard.ts';
import type { BasketIndex } from './basket-index.ts';

/** The heaviest part of an item's tally. */
export interface Leaders extends Tally {
  readonly item: number;
  readonly others: Uint32Array;
  readonly frequencies: Uint32Array;
  /** No pair that was left out weighs more. 0 when none was. */
  readonly bound: number;
  readonly version: number;
}

/** On Online Retail, 128 for each item settled the top 10 of all of 1,000 random carts. More leave less to look up. */
const LEADERS = 256;
const SAMPLE_STRIDE = 16;

/** Keeps each item's leaders, over all baskets, until one of its baskets changes. */
export class LeaderCache {
  readonly #index: BasketIndex;
  readonly #kept = new LRUCache<number, Leaders>({
    maxSize: 20 * 2 ** 20,
    sizeCalculation: ({ length }) => 600 + 16 * length,
  });

  constructor(index: BasketIndex) {
    this.#index = index;
  }

  clear(): void {
    this.#kept.clear();
  }

  get(item: number): Leaders | undefined {
    const leaders = this.#kept.get(item);
    return leaders !== undefined && this.#index.changedAt.at(item) <= leaders.version ? leaders : undefined;
  }

  /** @param version the index's, when the tally was counted */
  keep(item: number, tally: Tally, version: number): Leaders {
    const bound = boundOf(tally);
    const places: number[] = [];
    for (let at = 0; at < tally.length; at++) if ((tally.weights[at] as number) > bound) places.push(at);
    const { length } = places;
    const bytes = new ArrayBuffer(16 * length);
    const weights = new Float64Array(bytes, 0, length);
    const others = new Uint32Array(bytes, 8 * length, length);
    const frequencies = new Uint32Array(bytes, 12 * length, length);
    places.forEach((place, at) => {
      weights[at] = tally.weights[place] as number;
      others[at] = tally.others[place] as number;
      frequencies[at] = tally.frequencies[place] as number;
    });
    const leaders = { baskets: tally.baskets, length, others, frequencies, weights, item, bound, version };
    this.#kept.set(item, leaders);
    return leaders;
  }
}

/** Any bound keeps answers exact, so one judged from a sample will do. */
function boundOf({ length, weights }: Tally): number {
  if (length <= LEADERS) return 0;
  const sample = new Float64Array(Math.floor(length / SAMPLE_STRIDE));
  for (let at = 0; at < sample.length; at++) sample[at] = weights[at * SAMPLE_STRIDE] as number;
  return sample.sort()[sample.length - LEADERS / SAMPLE_STRIDE] as number;
}
