// Caches each item's top-k list: the few items that go with it most, with their exact counts, and a bound on the
// weight of every item that was left out. `shortlist.ts` answers from these without reading full tallies.
import { LRUCache } from 'lru-cache';
import { pairWeight } from '../query/rankings.ts';
import type { Tally } from '../query/scoreboard.ts';
import type { BasketIndex, Snapshot } from './data/basket-index.ts';

/** The heaviest part of an item's tally. Unless they are `weighted`, a pair's weight is its frequency. */
export interface TopK {
  readonly item: number;
  readonly weighted: boolean;
  readonly others: Uint32Array;
  readonly frequencies: Uint32Array;
  readonly weights: Float64Array;
  baskets: number;
  /** No pair that was left out weighs more. 0 when none was. */
  bound: number;
  snapshot: Snapshot;
  /** Whether new baskets have raised the bound since the list was made. */
  drifted: boolean;
}

/** On Online Retail, lists of 128 settled the top 10 of each of 1,000 random carts. Longer ones leave less to look up. */
const WEIGHTED_K = 256;
/** Lists by frequency serve single items and no carts, so they can be shorter. */
const FREQUENCY_K = 96;
const SAMPLE_STRIDE = 16;

/** After more new baskets than this, making the list anew is better than catching up. */
const MAX_CATCH_UP = 32;

/** The lists count all baskets, with no filter or date range. One is dropped when a basket of its item is removed. */
export class TopKCache {
  readonly #index: BasketIndex;
  readonly #kept = new LRUCache<number, TopK>({
    maxSize: 28 * 2 ** 20,
    sizeCalculation: ({ others }) => 600 + 16 * others.length,
  });
  /** By item: its place in the list that is catching up, from 1. Otherwise 0. */
  #places = new Uint32Array(0);

  constructor(index: BasketIndex) {
    this.#index = index;
  }

  /** The item's list, brought up to date, or nothing when it must be made anew. */
  get(item: number, weighted: boolean): TopK | undefined {
    const topK = this.#kept.get(keyOf(item, weighted));
    if (topK === undefined || this.#index.changedAt.at(item) <= topK.snapshot.version) return topK;
    if (this.#index.lostAt.at(item) > topK.snapshot.version) return undefined;
    // The number of baskets of an item that is absent somewhere can depend on pairs that the list leaves out.
    if (this.#index.absences.at(item) > 0) return undefined;
    const baskets = this.#index.postings.of(item);
    const from = baskets.findLastIndex((basket) => basket < topK.snapshot.baskets) + 1;
    if (baskets.length - from > MAX_CATCH_UP) return undefined;
    this.#catchUp(topK, baskets.subarray(from));
    return topK;
  }

  keep(item: number, weighted: boolean, tally: Tally, snapshot: Snapshot): TopK {
    const measures = weighted ? tally.weights : tally.frequencies;
    const bound = boundOf(measures, tally.length, weighted ? WEIGHTED_K : FREQUENCY_K);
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
    const topK = {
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
    this.#kept.set(keyOf(item, weighted), topK);
    return topK;
  }

  /** Counts new baskets for the listed items. Any other item may have been in every new basket, so the bound rises. */
  #catchUp(topK: TopK, baskets: Uint32Array): void {
    const index = this.#index;
    if (this.#places.length < index.itemIds.length) this.#places = new Uint32Array(2 * index.itemIds.length);
    const places = this.#places;
    const { others, frequencies, weights } = topK;
    for (let at = 0; at < others.length; at++) places[others[at] as number] = at + 1;
    for (const basket of baskets) {
      const items = index.itemsOf(basket);
      topK.baskets++;
      const members = index.memberCount(basket);
      if (members === 1) continue;
      const weight = topK.weighted ? pairWeight(members) : 1;
      topK.bound += weight;
      for (let line = 0; line < items.length; line++) {
        const place = places[items[line] as number] as number;
        if (place === 0) continue;
        (frequencies[place - 1] as number)++;
        (weights[place - 1] as number) += weight;
      }
    }
    for (let at = 0; at < others.length; at++) places[others[at] as number] = 0;
    topK.snapshot = index.snapshot();
    topK.drifted = true;
  }
}

function keyOf(item: number, weighted: boolean): number {
  return 2 * item + Number(weighted);
}

/**
 * Estimates from a sample the weight that about `wanted` items exceed. A poor estimate only makes the list longer
 * or shorter than planned: every item above the bound is listed, so answers stay exact.
 */
function boundOf(measures: ArrayLike<number>, length: number, wanted: number): number {
  if (length <= wanted) return 0;
  const sample = new Float64Array(Math.floor(length / SAMPLE_STRIDE));
  for (let at = 0; at < sample.length; at++) sample[at] = measures[at * SAMPLE_STRIDE] as number;
  return sample.sort()[sample.length - wanted / SAMPLE_STRIDE] as number;
}
