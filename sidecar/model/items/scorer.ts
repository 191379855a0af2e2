// Scores the items that may complete a cart, for tuning and for searches alike. A score mixes the regression with the
// similar baskets.

import type { History } from '../baskets/history.ts';
import { type Effort, SimilarBaskets } from '../baskets/similar-baskets.ts';
import { Accumulator } from '../baskets/sparse.ts';
import type { Predictor } from './model.ts';

// These bound the cost of a search. One item is given more than a short cart, since its answer is cached.
/** The most baskets of one item that are looked at, and of a whole cart. They are the latest. */
const MAX_BASKETS = { item: 2000, cart: 30_000 };
/** Each item of a cart of up to `items` is given baskets that hold about this many lines. A longer cart gets more. */
const SHORT_CART = { items: 5, linesPerItem: 9000 };
/** The most similar of those baskets have a say, up to this many lines, and for a cart no more lines than baskets. */
const SIMILAR_LINES = { item: 12_000, cart: 3000 };

export class Scorer {
  readonly #similarBaskets = new SimilarBaskets();
  readonly #regression = new Accumulator();
  readonly #similarity = new Accumulator();
  readonly #candidates = new Candidates();

  /**
   * The candidates last until the next call. A part that has no share in the predictor's mix is left at 0.
   * @param cart in rising order, and each in a basket of the history
   */
  score(predictor: Predictor, cart: readonly number[]): Candidates {
    const { neighbours, weights, constants } = predictor;
    this.#regression.reserve(neighbours.starts.length);
    this.#similarity.reserve(neighbours.starts.length);
    if (constants.mix < 1) for (const item of cart) this.#regression.addEach(neighbours, item, weights);
    if (constants.mix > 0)
      this.#similarBaskets.addShares(
        this.#similarity,
        predictor,
        cart,
        effortFor(predictor.history, cart.length),
      );
    this.#candidates.collect(this.#regression, this.#similarity, cart);
    return this.#candidates;
  }
}

/** A small basket says little, so a shop that has small ones needs more of them. */
function effortFor({ baskets, times }: History, cartSize: number): Effort {
  if (cartSize === 1) return { baskets: MAX_BASKETS.item, lines: SIMILAR_LINES.item };
  const meanSize = (baskets.ends.at(-1) as number) / times.length;
  const wanted = (SHORT_CART.linesPerItem / meanSize) * Math.max(1, cartSize / SHORT_CART.items);
  const latest = Math.ceil(Math.min(wanted, MAX_BASKETS.item, MAX_BASKETS.cart / cartSize));
  return { baskets: latest, lines: Math.min(latest * cartSize, SIMILAR_LINES.cart) };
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
