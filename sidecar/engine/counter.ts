import { pairWeight } from '../query/formulas.ts';
import type { DateRange } from '../query/query.ts';
import type { Tally } from '../query/scoreboard.ts';
import type { BasketIndex, Snapshot } from './basket-index.ts';
import type { Matcher } from './property-sets.ts';

/** Which lines count, and how. */
export interface Scope extends DateRange {
  readonly snapshot: Snapshot;
  readonly matcher: Matcher | undefined;
  readonly weighted: boolean;
}

const EFFORT_PER_STEP = 40_000;

export const NO_WEIGHTS = new Float64Array(0);

/** Scratch space in which the items of some baskets are counted. It is empty again after `take`. */
export class Counter {
  /** The baskets and lines read since the last `take`. */
  effort = 0;
  #baskets = 0;
  #length = 0;
  #others = new Uint32Array(0);
  #frequencyOf = new Uint32Array(0);
  #weightOf = new Float64Array(0);
  #frequencies = new Uint32Array(0);
  #weights = new Float64Array(0);

  /** Makes room for the item numbers below `items`. Call it only while the counter is empty. */
  reserve(items: number): void {
    if (items < this.#others.length) return;
    const capacity = Math.ceil(items * 1.25) + 1;
    this.#others = new Uint32Array(capacity);
    this.#frequencyOf = new Uint32Array(capacity);
    this.#weightOf = new Float64Array(capacity);
    this.#frequencies = new Uint32Array(capacity);
    this.#weights = new Float64Array(capacity);
  }

  /** Starts from earlier counts. */
  resume({ baskets, length, others, frequencies, weights }: Tally): void {
    const frequencyOf = this.#frequencyOf;
    const weightOf = this.#weightOf;
    this.#baskets = baskets;
    this.#length = length;
    this.#others.set(others);
    for (let at = 0; at < length; at++) frequencyOf[others[at] as number] = frequencies[at] as number;
    for (let at = 0; at < weights.length; at++) weightOf[others[at] as number] = weights[at] as number;
  }

  /**
   * Counts part of a list of baskets, for a fraction of a millisecond, and returns how far it got.
   * @param list nothing for the list of all baskets
   */
  count(index: BasketIndex, list: Uint32Array | undefined, from: number, end: number, scope: Scope): number {
    const { snapshot, since, until, matcher, weighted } = scope;
    const items = index.lineItems.values;
    const sets = index.lineSets.values;
    const others = this.#others;
    const frequencyOf = this.#frequencyOf;
    const weightOf = this.#weightOf;
    let length = this.#length;
    let effort = 0;
    let position = from;
    for (; position < end && effort < EFFORT_PER_STEP; position++) {
      const basket = list === undefined ? position : (list[position] as number);
      effort += 8;
      if (index.lastRemoval > 0 && !index.wasLive(basket, snapshot)) continue;
      if (since !== undefined && index.dates.at(basket) < since) continue;
      if (until !== undefined && index.dates.at(basket) >= until) continue;
      this.#baskets++;
      const shared = matcher === undefined ? 0 : index.sharedSets.at(basket);
      if (matcher !== undefined && !matcher.possible(shared)) continue;
      const size = index.sizes.at(basket) | 0;
      const first = index.firstLine.at(basket) | 0;
      const weight = weighted && size > 1 ? pairWeight(size) : 0;
      for (let line = first; line < first + size; line++) {
        if (matcher !== undefined && !matcher.matches(sets[line] as number, shared)) continue;
        const item = items[line] as number;
        const before = frequencyOf[item] as number;
        frequencyOf[item] = before + 1;
        (weightOf[item] as number) += weight;
        // Listed always, and kept only if new: a branch here would be guessed wrong too often.
        others[length] = item;
        length += (before - 1) >>> 31;
      }
      effort += matcher === undefined ? size : size * 4;
    }
    this.#length = length;
    this.effort += effort;
    return position;
  }

  /** The tally lives in the counter's own arrays, and lasts until the counter is used again. */
  take(weighted: boolean): Tally {
    const length = this.#length;
    const others = this.#others;
    const baskets = this.#baskets;
    const frequencyOf = this.#frequencyOf;
    const frequencies = this.#frequencies;
    const weightOf = this.#weightOf;
    const weights = this.#weights;
    for (let at = 0; at < length; at++) {
      const item = others[at] as number;
      frequencies[at] = frequencyOf[item] as number;
      frequencyOf[item] = 0;
      weights[at] = weightOf[item] as number;
      weightOf[item] = 0;
    }
    this.#length = this.#baskets = this.effort = 0;
    return { baskets, length, others, frequencies, weights: weighted ? weights : NO_WEIGHTS };
  }
}
