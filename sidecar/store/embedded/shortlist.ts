import { pairWeight } from '../../query/formulas.ts';
import type { Tally } from '../../query/scoreboard.ts';
import type { BasketIndex } from './basket-index.ts';
import type { Leaders } from './leaders.ts';

/** Far more than rounding can move a score, so whatever may tie with the last place stays in. */
const MARGIN = 1 - 1e-9;

/** Past this many baskets to look through for one cart item, its full tally is cheaper. */
const MAX_LOOK_UP = 30_000;

/**
 * Finds the few items that can still be in a cart's top under `weighted`, by the threshold algorithm of Fagin, Lotem
 * and Naor. The leaders give each item a least score and, with their bounds, a most. An item whose most is below the
 * least of the last place is out, and the others are counted in full, so the answer is the one that all pairs give.
 */
export class Shortlist {
  readonly #index: BasketIndex;
  // By item, and 0 between calls.
  #least = new Float64Array(0);
  /** What its known weights have over the bounds. */
  #surplus = new Float64Array(0);
  /** Its place on the shortlist, from 1. */
  #places = new Uint32Array(0);
  /** By basket, and 0 between calls. */
  #marks = new Uint8Array(0);

  constructor(index: BasketIndex) {
    this.#index = index;
  }

  /** For each cart item, its tally of the shortlisted items alone. Nothing when the leaders don't settle the top. */
  tallies(cart: readonly Leaders[], barred: readonly number[], size: number): Tally[] | undefined {
    this.#reserve();
    const listed = this.#choose(cart, barred, size);
    if (listed === undefined) return undefined;
    listed.forEach((item, at) => {
      this.#places[item] = at + 1;
    });
    const others = new Uint32Array(listed);
    const tallies = cart.map((leaders) => this.#complete(leaders, listed, others));
    for (const item of listed) this.#places[item] = 0;
    return tallies.every((tally) => tally !== undefined) ? tallies : undefined;
  }

  #choose(cart: readonly Leaders[], barred: readonly number[], size: number): number[] | undefined {
    const least = this.#least;
    const surplus = this.#surplus;
    const seen: number[] = [];
    /** The most that an item which leads nowhere can score. */
    let unseen = 0;
    for (const { baskets, length, others, weights, bound } of cart) {
      if (baskets === 0) continue;
      const share = 1 / baskets;
      unseen += bound * share;
      for (let at = 0; at < length; at++) {
        const item = others[at] as number;
        if (least[item] === 0) seen.push(item);
        (least[item] as number) += (weights[at] as number) * share;
        (surplus[item] as number) += ((weights[at] as number) - bound) * share;
      }
    }
    for (const item of barred) least[item] = 0;
    const bar = MARGIN * nthHighest(least, seen, size);
    const listed: number[] = [];
    for (const item of seen) {
      if (least[item] !== 0 && (surplus[item] as number) + unseen >= bar) listed.push(item);
      least[item] = 0;
      surplus[item] = 0;
    }
    return unseen === 0 || unseen < bar ? listed : undefined;
  }

  #complete(leaders: Leaders, listed: readonly number[], listedOthers: Uint32Array): Tally | undefined {
    const { length } = listed;
    const tally = {
      baskets: leaders.baskets,
      length,
      others: listedOthers,
      frequencies: new Uint32Array(length),
      weights: new Float64Array(length),
    };
    const places = this.#places;
    const { others } = leaders;
    for (let at = 0; at < others.length; at++) {
      const place = places[others[at] as number] as number;
      if (place === 0) continue;
      tally.frequencies[place - 1] = leaders.frequencies[at] as number;
      tally.weights[place - 1] = leaders.weights[at] as number;
    }
    if (leaders.bound === 0 || !tally.frequencies.includes(0)) return tally;

    const { postings } = this.#index;
    const own = postings.of(leaders.item);
    const missing = listed.map((item, at) => (tally.frequencies[at] === 0 ? postings.of(item) : undefined));
    if (missing.reduce((sum, list) => sum + (list?.length ?? 0), own.length) > MAX_LOOK_UP) return undefined;
    this.#mark(own, 1);
    missing.forEach((list, at) => {
      if (list !== undefined) [tally.frequencies[at], tally.weights[at]] = this.#countMarked(list);
    });
    this.#mark(own, 0);
    return tally;
  }

  #mark(baskets: Uint32Array, mark: number): void {
    const marks = this.#marks;
    for (let at = 0; at < baskets.length; at++) marks[baskets[at] as number] = mark;
  }

  #countMarked(baskets: Uint32Array): [frequency: number, weight: number] {
    const marks = this.#marks;
    let frequency = 0;
    let weight = 0;
    for (let at = 0; at < baskets.length; at++) {
      const basket = baskets[at] as number;
      if (marks[basket] === 0 || !this.#index.isLive(basket)) continue;
      frequency++;
      weight += pairWeight(this.#index.sizes.at(basket));
    }
    return [frequency, weight];
  }

  #reserve(): void {
    const [items, baskets] = [this.#index.itemIds.length, this.#index.sizes.length];
    if (baskets > this.#marks.length) this.#marks = new Uint8Array(2 * baskets);
    if (items <= this.#places.length) return;
    this.#least = new Float64Array(2 * items);
    this.#surplus = new Float64Array(2 * items);
    this.#places = new Uint32Array(2 * items);
  }
}

/** 0 when there are fewer than n. */
function nthHighest(values: Float64Array, among: readonly number[], n: number): number {
  const highest: number[] = new Array(n).fill(0);
  for (const item of among) {
    const value = values[item] as number;
    let at = n - 1;
    if (value <= (highest[at] as number)) continue;
    for (; at > 0 && value > (highest[at - 1] as number); at--) highest[at] = highest[at - 1] as number;
    highest[at] = value;
  }
  return highest[n - 1] as number;
}
