import { pairWeight } from '../query/formulas.ts';
import type { Tally } from '../query/scoreboard.ts';
import type { BasketIndex } from './basket-index.ts';
import type { Leaders } from './leaders.ts';

export const MAX_SHORT_CART = 16;
const MAX_LISTED = 512;

/** Room for one cart item's counts of the shortlisted items. */
interface Slot {
  readonly frequencies: Uint32Array;
  readonly weights: Float64Array;
}

/** Far more than rounding can move a score, so whatever may tie with the last place stays in. */
const MARGIN = 1 - 1e-9;

/** Past this many baskets to look through for one cart item, its full tally is cheaper. */
const MAX_LOOK_UP = 30_000;

/**
 * Finds the few items that can still be in a cart's top, by the threshold algorithm of Fagin, Lotem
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

  readonly #shared = new Uint32Array(MAX_LOOK_UP + 1);
  readonly #listed = new Uint32Array(MAX_LISTED);
  readonly #slots = Array.from(
    { length: MAX_SHORT_CART },
    (): Slot => ({ frequencies: new Uint32Array(MAX_LISTED), weights: new Float64Array(MAX_LISTED) }),
  );

  constructor(index: BasketIndex) {
    this.#index = index;
  }

  /**
   * For each cart item, its tally of the shortlisted items alone, which lasts until the next call. Nothing when the
   * leaders don't settle the top.
   */
  tallies(cart: readonly Leaders[], barred: readonly number[], size: number): Tally[] | undefined {
    this.#reserve();
    const listed = this.#choose(cart, barred, size);
    if (listed === undefined || listed.length > MAX_LISTED) return undefined;
    listed.forEach((item, at) => {
      this.#places[item] = at + 1;
      this.#listed[at] = item;
    });
    const tallies = cart.map((leaders, at) => this.#complete(leaders, listed, this.#slots[at] as Slot));
    for (const item of listed) this.#places[item] = 0;
    return tallies.every((tally) => tally !== undefined) ? tallies : undefined;
  }

  #choose(cart: readonly Leaders[], barred: readonly number[], size: number): number[] | undefined {
    const least = this.#least;
    const surplus = this.#surplus;
    const seen: number[] = [];
    /** The most that an item which leads nowhere can score. */
    let unseen = 0;
    for (const { baskets, others, weights, bound } of cart) {
      if (baskets === 0) continue;
      const share = 1 / baskets;
      unseen += bound * share;
      for (let at = 0; at < others.length; at++) {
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

  #complete(leaders: Leaders, listed: readonly number[], slot: Slot): Tally | undefined {
    const { frequencies, weights } = slot;
    const { length } = listed;
    frequencies.fill(0, 0, length);
    const places = this.#places;
    const { others } = leaders;
    let known = 0;
    for (let at = 0; at < others.length; at++) {
      const place = places[others[at] as number] as number;
      if (place === 0) continue;
      frequencies[place - 1] = leaders.frequencies[at] as number;
      weights[place - 1] = leaders.weights[at] as number;
      known++;
    }
    if (leaders.bound > 0 && known < length && !this.#lookUp(leaders.item, listed, slot)) return undefined;
    return { baskets: leaders.baskets, length, others: this.#listed, frequencies, weights };
  }

  /** Counts the pairs that don't lead from the items' lists of baskets. False when those are too long. */
  #lookUp(item: number, listed: readonly number[], { frequencies, weights }: Slot): boolean {
    const index = this.#index;
    const marks = this.#marks;
    const own = index.postings.of(item);
    let budget = MAX_LOOK_UP - own.length;
    if (budget < 0) return false;
    for (let at = 0; at < own.length; at++) {
      const basket = own[at] as number;
      if (index.lastRemoval === 0 || index.isLive(basket)) marks[basket] = 1;
    }
    for (let place = 0; place < listed.length && budget >= 0; place++) {
      if (frequencies[place] !== 0) continue;
      const baskets = index.postings.of(listed[place] as number);
      budget -= baskets.length;
      if (budget < 0) break;
      const shared = this.#marked(baskets);
      let weight = 0;
      for (let at = 0; at < shared; at++) weight += pairWeight(index.sizes.at(this.#shared[at] as number));
      frequencies[place] = shared;
      weights[place] = weight;
    }
    for (let at = 0; at < own.length; at++) marks[own[at] as number] = 0;
    return budget >= 0;
  }

  /** Gathers the marked ones in `#shared`, with no branch to guess wrong, and returns how many. */
  #marked(baskets: Uint32Array): number {
    const marks = this.#marks;
    const shared = this.#shared;
    let count = 0;
    for (let at = 0; at < baskets.length; at++) {
      const basket = baskets[at] as number;
      shared[count] = basket;
      count += marks[basket] as number;
    }
    return count;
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
