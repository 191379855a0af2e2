// Scores the items that may complete a cart, for tuning and for searches alike. A score mixes the regression with the
// second part of the model, similar baskets: an item's share among the past baskets that are most like the cart, as
// in Ludewig and Jannach's V-SKNN. Only each item's latest baskets are looked at, so a best-seller costs no more.

import type { History } from './history.ts';
import type { Predictor } from './model.ts';
import { Accumulator, keepHeaviest, rowLength } from './sparse.ts';

// These bound the cost of a search. One item is given more than a short cart, since its answer is cached.
/** The most baskets of one item that are looked at, and of a whole cart. They are the latest. */
const MAX_BASKETS = { item: 2000, cart: 30_000 };
/** Each item of a cart of up to `items` is given baskets that hold about this many lines. A longer cart gets more. */
const SHORT_CART = { items: 5, linesPerItem: 9000 };
/** The most similar of those baskets have a say, up to this many lines, and for a cart no more lines than baskets. */
const SIMILAR_LINES = { item: 12_000, cart: 3000 };

export class Scorer {
  readonly #shared = new Accumulator();
  readonly #regression = new Accumulator();
  readonly #similarity = new Accumulator();
  readonly #candidates = new Candidates();
  #sizes = new Uint32Array(0);

  /**
   * The candidates last until the next call. A part that has no share in the predictor's mix is left at 0.
   * @param cart in rising order, and each in a basket of the history
   */
  score(predictor: Predictor, cart: readonly number[]): Candidates {
    const { neighbours, weights, constants } = predictor;
    this.#regression.reserve(neighbours.starts.length);
    this.#similarity.reserve(neighbours.starts.length);
    if (constants.mix < 1) for (const item of cart) this.#regression.addEach(neighbours, item, weights);
    if (constants.mix > 0) this.#addSimilarBaskets(predictor, cart);
    this.#candidates.collect(this.#regression, this.#similarity, cart);
    return this.#candidates;
  }

  #addSimilarBaskets({ history, constants, basketWeights }: Predictor, cart: readonly number[]): void {
    const { baskets, postings, times } = history;
    const shared = this.#shared.reserve(times.length);
    const latest = basketsPerItem(history, cart.length);
    for (const item of cart) {
      const worth = constants.favoursRare ? Math.log1p(times.length / rowLength(postings, item)) : 1;
      shared.addRow(postings, item, worth, latest);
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
      cart.length > 1 ? Math.min(latest * cart.length, SIMILAR_LINES.cart) : SIMILAR_LINES.item,
    );
    let total = 0;
    for (let at = 0; at < kept; at++) total += likeness[at] as number;
    for (let at = 0; at < kept; at++) {
      if (likeness[at] !== 0)
        this.#similarity.addRow(baskets, listed[at] as number, (likeness[at] as number) / total);
    }
  }
}

/** A small basket says little, so a shop that has small ones needs more of them. */
function basketsPerItem({ baskets, times }: History, cartSize: number): number {
  if (cartSize === 1) return MAX_BASKETS.item;
  const meanSize = (baskets.ends.at(-1) as number) / times.length;
  const wanted = (SHORT_CART.linesPerItem / meanSize) * Math.max(1, cartSize / SHORT_CART.items);
  return Math.ceil(Math.min(wanted, MAX_BASKETS.item, MAX_BASKETS.cart / cartSize));
}

export interface Scored {
  readonly item: number;
  readonly score: number;
}

/** Up to this many, picking the best in one pass is quicker than sorting all. */
export const FEW = 32;

/** The items that either of two scores speaks for. They can be ranked again and again, by any mix of the two. */
export class Candidates {
  #items = new Uint32Array(0);
  #first = new Float32Array(0);
  #second = new Float32Array(0);
  #length = 0;

  /** Takes the place of the earlier candidates, and empties both accumulators, which must be of one size. */
  collect(first: Accumulator, second: Accumulator, leftOut: readonly number[]): void {
    if (this.#items.length < first.sums.length) {
      this.#items = new Uint32Array(first.sums.length);
      this.#first = new Float32Array(first.sums.length);
      this.#second = new Float32Array(first.sums.length);
    }
    const [items, firsts, seconds] = [this.#items, this.#first, this.#second];
    const { sums, listed, drained } = first;
    for (const item of leftOut) sums[item] = second.sums[item] = 0;
    let length = second.drain();
    items.set(second.listed.subarray(0, length));
    seconds.set(second.drained.subarray(0, length));
    for (let at = 0; at < length; at++) {
      firsts[at] = sums[items[at] as number] as number;
      sums[items[at] as number] = 0;
    }
    for (let at = 0, end = first.drain(); at < end; at++) {
      if (drained[at] === 0) continue;
      items[length] = listed[at] as number;
      firsts[length] = drained[at] as number;
      seconds[length++] = 0;
    }
    this.#length = length;
  }

  /**
   * The best of those that score more than 0: score descending, then item descending.
   * @param mix the share of the second score
   */
  best(mix: number, count: number): Scored[] {
    const [items, firsts, seconds] = [this.#items, this.#first, this.#second];
    const best: Scored[] = [];
    let lowest = Number.MIN_VALUE;
    for (let at = 0, end = this.#length; at < end; at++) {
      const score = Math.fround((1 - mix) * (firsts[at] as number) + mix * (seconds[at] as number));
      if (score < lowest) continue;
      const scored = { item: items[at] as number, score };
      let place = best.push(scored) - 1;
      if (count > FEW) continue;
      for (; place > 0 && byScore(scored, best[place - 1] as Scored) < 0; place--)
        best[place] = best[place - 1] as Scored;
      best[place] = scored;
      if (best.length > count) best.pop();
      if (best.length === count) lowest = (best[count - 1] as Scored).score;
    }
    return count > FEW ? best.sort(byScore).slice(0, count) : best;
  }
}

function byScore(a: Scored, b: Scored): number {
  return b.score - a.score || b.item - a.item;
}
