// Finds the few items that can be in a cart's top, by the threshold algorithm of Fagin, Lotem and Naor. The cart
// items' top-k lists give each candidate a lowest and a highest possible score. A candidate whose highest is below
// the lowest score of the last place is out. The others are counted exactly, so the answer is that of a full count.
import { pairWeight } from '../query/rankings.ts';
import type { Tally } from '../query/scoreboard.ts';
import type { BasketIndex } from './data/basket-index.ts';
import type { TopK } from './top-k.ts';

export const MAX_SHORT_CART = 16;
/** The most results that are looked for without a full count. */
export const MAX_SHORT_ANSWER = 32;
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

export class Shortlist {
  readonly #index: BasketIndex;
  // By item, and 0 between calls.
  /** Its lowest possible score: that from the lists which name it. */
  #least = new Float64Array(0);
  /** How much more it can score than an item that no list names. */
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
   * top-k lists don't settle the top.
   */
  tallies(cart: readonly TopK[], barred: readonly number[], size: number): Tally[] | undefined {
    this.#reserve();
    const listed = this.#choose(cart, barred, size);
    if (listed === undefined || listed.length > MAX_LISTED) return undefined;
    listed.forEach((item, at) => {
      this.#places[item] = at + 1;
      this.#listed[at] = item;
    });
    const tallies = cart.map((topK, at) => this.#complete(topK, listed, this.#slots[at] as Slot));
    for (const item of listed) this.#places[item] = 0;
    return tallies.every((tally) => tally !== undefined) ? tallies : undefined;
  }

  #choose(cart: readonly TopK[], barred: readonly number[], size: number): number[] | undefined {
    const least = this.#least;
    const surplus = this.#surplus;
    const seen: number[] = [];
    /** The highest possible score of an item that no list names. */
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

  #complete(topK: TopK, listed: readonly number[], slot: Slot): Tally | undefined {
    const { frequencies, weights } = slot;
    const { length } = listed;
    frequencies.fill(0, 0, length);
    const places = this.#places;
    const { others } = topK;
    let known = 0;
    for (let at = 0; at < others.length; at++) {
      const place = places[others[at] as number] as number;
      if (place === 0) continue;
      frequencies[place - 1] = topK.frequencies[at] as number;
      weights[place - 1] = topK.weights[at] as number;
      known++;
    }
    if (topK.bound > 0 && known < length && !this.#lookUp(topK.item, listed, slot)) return undefined;
    return { baskets: topK.baskets, length, others: this.#listed, frequencies, weights };
  }

  /** Counts the pairs that the top-k list lacks, by intersecting posting lists. False when those are too long. */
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
      const other = listed[place] as number;
      const baskets = index.postings.of(other);
      budget -= baskets.length;
      if (budget < 0) break;
      const mayBeAbsent = index.absences.at(other) > 0;
      let frequency = 0;
      let weight = 0;
      for (let at = 0, shared = this.#marked(baskets); at < shared; at++) {
        const basket = this.#shared[at] as number;
        if (mayBeAbsent && index.isAbsent(basket, other)) continue;
        frequency++;
        weight += pairWeight(index.memberCount(basket));
      }
      frequencies[place] = frequency;
      weights[place] = weight;
    }
    for (let at = 0; at < own.length; at++) marks[own[at] as number] = 0;
    return budget >= 0;
  }

  /** Gathers the marked baskets in `#shared` and returns how many. It avoids a branch, which would often be mispredicted. */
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
    const [items, baskets] = [this.#index.itemIds.length, this.#index.length];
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
