import { LRUCache } from 'lru-cache';
import { pairWeight } from '../query/formulas.ts';
import type { Tally } from '../query/scoreboard.ts';
import type { BasketIndex, Snapshot } from './basket-index.ts';

/** The heaviest part of an item's tally. Unless they are `weighted`, a pair's weight is its frequency. */
export interface Leaders {
  readonly item: number;
  readonly weighted: boolean;
  readonly others: Uint32Array;
  readonly frequencies: Uint32Array;
  readonly weights: Float64Array;
  baskets: number;
  /** No pair that was left out weighs more. 0 when none was. */
  bound: number;
  snapshot: Snapshot;
  /** Whether new baskets have raised the bound since they were chosen. */
  drifted: boolean;
}

/** On Online Retail, 128 for each item settled the top 10 of all of 1,000 random carts. More leave less to look up. */
const WEIGHTED_LEADERS = 256;
/** These serve one item at a time. */
const FREQUENCY_LEADERS = 96;
const SAMPLE_STRIDE = 16;

/** After more new baskets than this, choosing anew is better than catching up. */
const MAX_CATCH_UP = 32;

/** Keeps each item's leaders, over all baskets, until one of its baskets is removed. */
export class LeaderCache {
  readonly #index: BasketIndex;
  readonly #kept = new LRUCache<number, Leaders>({
    maxSize: 28 * 2 ** 20,
    sizeCalculation: ({ others }) => 600 + 16 * others.length,
  });
  /** By item: its place among the leaders that are catching up, from 1. Otherwise 0. */
  #places = new Uint32Array(0);

  constructor(index: BasketIndex) {
    this.#index = index;
  }

  clear(): void {
    this.#kept.clear();
  }

  /** As the index is now. */
  get(item: number, weighted: boolean): Leaders | undefined {
    const leaders = this.#kept.get(keyOf(item, weighted));
    if (leaders === undefined || this.#index.changedAt.at(item) <= leaders.snapshot.version) return leaders;
    if (this.#index.lostAt.at(item) > leaders.snapshot.version) return undefined;
    const baskets = this.#index.postings.of(item);
    const from = baskets.findLastIndex((basket) => basket < leaders.snapshot.baskets) + 1;
    if (baskets.length - from > MAX_CATCH_UP) return undefined;
    this.#catchUp(leaders, baskets.subarray(from));
    return leaders;
  }

  keep(item: number, weighted: boolean, tally: Tally, snapshot: Snapshot): Leaders {
    const measures = weighted ? tally.weights : tally.frequencies;
    const bound = boundOf(measures, tally.length, weighted ? WEIGHTED_LEADERS : FREQUENCY_LEADERS);
    const places: number[] = [];
    for (let at = 0; at < tally.length; at++) if ((measures[at] as number) > bound) places.push(at);
    const { length } = places;
    const bytes = new ArrayBuffer(16 * length);
    const weights = new Float64Array(bytes, 0, length);
    const others = new Uint32Array(bytes, 8 * length, length);
    const frequencies = new Uint32Array(bytes, 12 * length, length);
    places.forEach((place, at) => {
      weights[at] = measures[place] as number;
      others[at] = tally.others[place] as number;
      frequencies[at] = tally.frequencies[place] as number;
    });
    const leaders = {
      item,
      weighted,
      others,
      frequencies,
      weights,
      baskets: tally.baskets,
      bound,
      snapshot,
      drifted: false,
    };
    this.#kept.set(keyOf(item, weighted), leaders);
    return leaders;
  }

  /** The leaders are counted on exactly. Any other item may have been in every new basket, so the bound rises. */
  #catchUp(leaders: Leaders, baskets: Uint32Array): void {
    const index = this.#index;
    if (this.#places.length < index.itemIds.length) this.#places = new Uint32Array(2 * index.itemIds.length);
    const places = this.#places;
    const { others, frequencies, weights } = leaders;
    for (let at = 0; at < others.length; at++) places[others[at] as number] = at + 1;
    for (const basket of baskets) {
      const items = index.itemsOf(basket);
      leaders.baskets++;
      if (items.length === 1) continue;
      const weight = leaders.weighted ? pairWeight(items.length) : 1;
      leaders.bound += weight;
      for (let line = 0; line < items.length; line++) {
        const place = places[items[line] as number] as number;
        if (place === 0) continue;
        (frequencies[place - 1] as number)++;
        (weights[place - 1] as number) += weight;
      }
    }
    for (let at = 0; at < others.length; at++) places[others[at] as number] = 0;
    leaders.snapshot = index.snapshot();
    leaders.drifted = true;
  }
}

function keyOf(item: number, weighted: boolean): number {
  return 2 * item + Number(weighted);
}

/** Any bound keeps answers exact, so one judged from a sample will do. */
function boundOf(measures: ArrayLike<number>, length: number, wanted: number): number {
  if (length <= wanted) return 0;
  const sample = new Float64Array(Math.floor(length / SAMPLE_STRIDE));
  for (let at = 0; at < sample.length; at++) sample[at] = measures[at * SAMPLE_STRIDE] as number;
  return sample.sort()[sample.length - wanted / SAMPLE_STRIDE] as number;
}
