// The engine's inner loop: it walks a list of baskets and counts the items in them. The counts go into a sparse
// accumulator: arrays indexed by item, with a list of the items that were touched, so that reading and clearing
// them costs as much as the result and not as much as the catalogue.

import type { DateRange } from '../query/query.ts';
import { pairWeight } from '../query/rankings.ts';
import type { Tally } from '../query/scoreboard.ts';
import { type BasketIndex, BasketTotal, type Snapshot } from './data/basket-index.ts';
import type { FilterMatcher } from './data/property-sets.ts';

/** Which lines count, and how. */
export interface CountScope extends DateRange {
  readonly snapshot: Snapshot;
  readonly matcher: FilterMatcher | undefined;
  readonly weighted: boolean;
}

/** In place of an item: count every basket. */
export const EVERY_BASKET = -1;

/** About how many lines are read between two chances to pause. */
const EFFORT_PER_STEP = 40_000;

export const NO_WEIGHTS = new Float64Array(0);

/** It is empty again after `take`. */
export class PairCounter {
  /** The baskets and lines read since the last `take`. */
  effort = 0;
  #baskets = new BasketTotal();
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
    this.#baskets.add(baskets);
    this.#length = length;
    this.#others.set(others);
    for (let at = 0; at < length; at++) frequencyOf[others[at] as number] = frequencies[at] as number;
    for (let at = 0; at < weights.length; at++) weightOf[others[at] as number] = weights[at] as number;
  }

  /** Counts part of an item's baskets, for a fraction of a millisecond, and returns how far it got. */
  count(index: BasketIndex, asked: number, from: number, end: number, scope: CountScope): number {
    const list = asked === EVERY_BASKET ? undefined : index.postings.of(asked);
    const { hasGaps } = index;
    let baskets = 0;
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
      // Written so that an undated basket, whose date is NaN, is outside every range.
      if (since !== undefined && !(index.dates.at(basket) >= since)) continue;
      if (until !== undefined && !(index.dates.at(basket) < until)) continue;
      if (!hasGaps) baskets++;
      else if (list === undefined) this.#baskets.add(index.shares.at(basket));
      else if (!index.isAbsent(basket, asked)) baskets++;
      const shared = matcher === undefined ? 0 : index.sharedSets.at(basket);
      if (matcher !== undefined && !matcher.possible(shared)) continue;
      const size = index.sizes.at(basket) | 0;
      const first = index.firstLine.at(basket) | 0;
      const members = hasGaps ? index.memberCount(basket) : size;
      const weight = weighted && members > 1 ? pairWeight(members) : 0;
      for (let line = first; line < first + size; line++) {
        if (matcher !== undefined && !matcher.matches(sets[line] as number, shared)) continue;
        const item = items[line] as number;
        const before = frequencyOf[item] as number;
        frequencyOf[item] = before + 1;
        (weightOf[item] as number) += weight;
        // Adds the item to the list if it is new, without a branch, which the processor would often mispredict.
        others[length] = item;
        length += (before - 1) >>> 31;
      }
      effort += matcher === undefined ? members : members * 4;
    }
    this.#length = length;
    this.#baskets.add(baskets);
    this.effort += effort;
    return position;
  }

  /** The tally lives in the counter's own arrays, and lasts until the counter is used again. */
  take(weighted: boolean): Tally {
    const length = this.#length;
    const others = this.#others;
    const baskets = this.#baskets.value;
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
    this.#baskets = new BasketTotal();
    this.#length = this.effort = 0;
    return { baskets, length, others, frequencies, weights: weighted ? weights : NO_WEIGHTS };
  }
}
