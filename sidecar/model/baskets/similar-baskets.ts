// An item's share among the past baskets that are most like a cart, as in Ludewig and Jannach's V-SKNN. Only each
// item's latest baskets are looked at, so a best seller costs no more than any other.

import type { History, Weighting } from './history.ts';
import { Accumulator, keepHeaviest, rowLength } from './sparse.ts';

/** How past baskets are compared with a cart. */
export interface Similarity extends Weighting {
  /** Whether sharing a rare item says more than sharing a best seller, by its inverse document frequency. */
  readonly favoursRare: boolean;
  /** The higher, the more of the say goes to the few closest baskets. */
  readonly sharpness: 0 | 1 | 2;
}

export interface PastBaskets {
  readonly history: History;
  readonly constants: Similarity;
  /** By the weighting of the constants. */
  readonly basketWeights: Float32Array;
}

/** What bounds the cost of a search. */
export interface Effort {
  /** How many of each item's baskets are looked at. */
  readonly baskets: number;
  /** The most similar of those have a say, up to this many lines. */
  readonly lines: number;
}

/** It keeps its scratch space between searches. */
export class SimilarBaskets {
  readonly #shared = new Accumulator();
  #sizes = new Uint32Array(0);

  /** @param cart in rising order */
  addShares(shares: Accumulator, past: PastBaskets, cart: readonly number[], effort: Effort): void {
    const { history, constants, basketWeights } = past;
    const { baskets, postings, times } = history;
    const shared = this.#shared.reserve(times.length);
    for (const item of cart) {
      const worth = constants.favoursRare ? Math.log1p(times.length / rowLength(postings, item)) : 1;
      shared.addRow(postings, item, worth, effort.baskets);
    }
    const found = shared.drain();
    const { listed, drained: likeness } = shared;
    if (this.#sizes.length < found) this.#sizes = new Uint32Array(2 * found);
    const sizes = this.#sizes;
    const { sharpness } = constants;
    for (let at = 0; at < found; at++) {
      const basket = listed[at] as number;
      const size = rowLength(baskets, basket);
      sizes[at] = size;
      const square = (likeness[at] as number) * (likeness[at] as number);
      const closeness = sharpness === 0 ? 1 : square / (size + cart.length);
      const sharpening = sharpness === 2 ? closeness * closeness : closeness;
      likeness[at] = square * sharpening * (basketWeights[basket] as number);
    }
    const kept = keepHeaviest(
      { entries: listed, weights: likeness, costs: sizes, length: found },
      effort.lines,
    );
    let total = 0;
    for (let at = 0; at < kept; at++) total += likeness[at] as number;
    for (let at = 0; at < kept; at++) {
      if (likeness[at] !== 0) shares.addRow(baskets, listed[at] as number, (likeness[at] as number) / total);
    }
  }
}
