// The table of all rules A → B. It is never held whole: it is worked out for one A at a time, by counting the other
// items in A's baskets. So memory follows the order lines, and not the pairs, which can be a hundred times as many.

import type { RuleOptions } from '../api/rules.ts';
import { compareUtf8 } from '../query/order.ts';
import type { Slicer } from '../slicer.ts';
import type { BasketList } from './basket-list.ts';

/** The rules that start from one item, the most confident first. Items are numbered as in the list of baskets. */
export interface ItemRules {
  readonly item: number;
  readonly related: Uint32Array;
  readonly frequencies: Uint32Array;
}

/** About how many lines are read between two looks at the clock. */
const STEP_LINES = 50_000;

export class RuleTable {
  readonly baskets: BasketList;
  /** N, the number of baskets. */
  readonly basketCount: number;
  /** By item, the number of baskets that hold it. */
  readonly popularity: Uint32Array;
  readonly #options: RuleOptions;
  readonly #slicer: Slicer;
  /** The items in the order of their ids, and by item its place in that order. */
  #inOrder: Uint32Array = new Uint32Array(0);
  readonly #places: Uint32Array;
  /** The inverted index: an item's baskets are those in `#postings` that end at its `#postingEnds`. */
  readonly #postings: Uint32Array;
  readonly #postingEnds: Uint32Array;
  /** A sparse accumulator: by item the baskets that it shares with A, and a list of the items that share any. */
  readonly #shared: Uint32Array;
  readonly #others: Uint32Array;
  #otherCount = 0;

  private constructor(baskets: BasketList, options: RuleOptions, slicer: Slicer) {
    const items = baskets.itemIds.length;
    this.baskets = baskets;
    this.basketCount = baskets.length - baskets.replaced.size;
    this.popularity = new Uint32Array(items);
    this.#options = options;
    this.#slicer = slicer;
    this.#places = new Uint32Array(items);
    this.#postings = new Uint32Array(baskets.lines.length);
    this.#postingEnds = new Uint32Array(items);
    this.#shared = new Uint32Array(items);
    this.#others = new Uint32Array(items);
  }

  static async of(baskets: BasketList, options: RuleOptions, slicer: Slicer): Promise<RuleTable> {
    const table = new RuleTable(baskets, options, slicer);
    await table.#index();
    return table;
  }

  /** How many rules there are. Counting them takes a small part of the time that writing them does. */
  async count(): Promise<number> {
    let rules = 0;
    for (const item of this.#inOrder)
      rules += Math.min((await this.#keysOf(item)).length, this.#options.top ?? Number.POSITIVE_INFINITY);
    return rules;
  }

  /** In the order of the items' ids. Equal rules of one item are ordered as in a search, by id descending. */
  async *rules(): AsyncIterable<ItemRules> {
    const items = this.#inOrder.length;
    for (const item of this.#inOrder) {
      const keys = (await this.#keysOf(item)).sort().reverse().subarray(0, this.#options.top);
      const [related, frequencies] = [new Uint32Array(keys.length), new Uint32Array(keys.length)];
      for (let at = 0; at < keys.length; at++) {
        const key = keys[at] as number;
        const frequency = Math.floor(key / items);
        frequencies[at] = frequency;
        related[at] = this.#inOrder[key - frequency * items] as number;
      }
      if (keys.length > 0) yield { item, related, frequencies };
    }
  }

  liftOf(item: number, related: number, frequency: number): number {
    const { popularity } = this;
    return (frequency * this.basketCount) / ((popularity[item] as number) * (popularity[related] as number));
  }

  async #index(): Promise<void> {
    const { popularity } = this;
    const { itemIds } = this.baskets;
    const [postings, ends] = [this.#postings, this.#postingEnds];
    await this.#eachLine((item) => (popularity[item] as number)++);
    for (let item = 1; item < ends.length; item++)
      ends[item] = (ends[item - 1] as number) + (popularity[item - 1] as number);
    await this.#eachLine((item, basket) => {
      postings[(ends[item] as number)++] = basket;
    });
    const byId = (a: number, b: number): number => compareUtf8(itemIds[a] as string, itemIds[b] as string);
    this.#inOrder = await sortedNumbers(itemIds.length, byId, this.#slicer);
    for (let place = 0; place < itemIds.length; place++) this.#places[this.#inOrder[place] as number] = place;
  }

  async #eachLine(visit: (item: number, basket: number) => void): Promise<void> {
    const { starts, lines, replaced, length } = this.baskets;
    for (let basket = 0; basket < length; basket++) {
      if (this.#slicer.isDue) await this.#slicer.pause();
      if (replaced.has(basket)) continue;
      for (let line = starts.at(basket), end = starts.at(basket + 1); line < end; line++)
        visit(lines.at(line), basket);
    }
  }

  /** For each of the item's rules that reach the thresholds, one number that sorts by frequency and then by id. */
  async #keysOf(item: number): Promise<Float64Array> {
    const { minFrequency = 1, minConfidence = 0, minLift = 0 } = this.#options;
    const holding = this.popularity[item] as number;
    const end = this.#postingEnds[item] as number;
    for (let next = holding < minFrequency ? end : end - holding; ; next = this.#tally(next, end)) {
      if (this.#slicer.isDue) await this.#slicer.pause();
      if (next === end) break;
    }
    const keys = new Float64Array(this.#otherCount);
    let kept = 0;
    for (let at = 0; at < keys.length; at++) {
      const other = this.#others[at] as number;
      const frequency = this.#shared[other] as number;
      this.#shared[other] = 0;
      if (other === item || frequency < minFrequency || frequency / holding < minConfidence) continue;
      if (this.liftOf(item, other, frequency) < minLift) continue;
      keys[kept++] = frequency * this.#places.length + (this.#places[other] as number);
    }
    this.#otherCount = 0;
    return keys.subarray(0, kept);
  }

  /** Counts the lines of some of the postings' baskets, and returns how far it got. */
  #tally(from: number, end: number): number {
    const [starts, lines] = [this.baskets.starts.values, this.baskets.lines.values];
    const [postings, shared, others] = [this.#postings, this.#shared, this.#others];
    let count = this.#otherCount;
    let next = from;
    for (let read = 0; next < end && read < STEP_LINES; next++) {
      const basket = postings[next] as number;
      const [first, last] = [starts[basket] as number, starts[basket + 1] as number];
      for (let line = first; line < last; line++) {
        const other = lines[line] as number;
        if ((shared[other] as number)++ === 0) others[count++] = other;
      }
      read += last - first;
    }
    this.#otherCount = count;
    return next;
  }
}

/** How many cheap steps go between two looks at the clock. */
const STEP = 1024;

/** The numbers below `length` in the given order, by a merge sort, which unlike the built-in sort can pause. */
async function sortedNumbers(
  length: number,
  compare: (a: number, b: number) => number,
  slicer: Slicer,
): Promise<Uint32Array> {
  let [from, to] = [new Uint32Array(length).map((_, at) => at), new Uint32Array(length)];
  for (let width = 1; width < length; width *= 2, [from, to] = [to, from]) {
    for (let start = 0; start < length; start += 2 * width) {
      const [middle, end] = [Math.min(start + width, length), Math.min(start + 2 * width, length)];
      for (let at = start, left = start, right = middle; at < end; at++) {
        if (at % STEP === 0 && slicer.isDue) await slicer.pause();
        const takesLeft =
          right === end || (left < middle && compare(from[left] as number, from[right] as number) <= 0);
        to[at] = from[takesLeft ? left++ : right++] as number;
      }
    }
  }
  return from;
}
