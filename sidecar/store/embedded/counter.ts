import { pairWeight } from '../../query/formulas.ts';
import type { DateRange } from '../../query/query.ts';
import type { Tally } from '../../query/scoreboard.ts';
import type { BasketIndex, Snapshot } from './basket-index.ts';
import type { Matcher } from './property-sets.ts';

/** Which lines count, and how. */
export interface Scope extends DateRange {
  readonly snapshot: Snapshot;
  readonly matcher: Matcher | undefined;
  readonly weighted: boolean;
}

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
    if (items <= this.#others.length) return;
    const capacity = Math.ceil(items * 1.25);
    this.#others = new Uint32Array(capacity);
    this.#frequencyOf = new Uint32Array(capacity);
    this.#weightOf = new Float64Array(capacity);
    this.#frequencies = new Uint32Array(capacity);
    this.#weights = new Float64Array(capacity);
  }

  /** Starts from earlier counts. */
  resume({ baskets, length, others, frequencies, weights }: Tally, weighted: boolean): void {
    const [frequencyOf, weightOf] = [this.#frequencyOf, this.#weightOf];
    this.#baskets = baskets;
    this.#length = length;
    this.#others.set(others);
    for (let at = 0; at < length; at++) frequencyOf[others[at] as number] = frequencies[at] as number;
    if (weighted) for (let at = 0; at < length; at++) weightOf[others[at] as number] = weights[at] as number;
  }

  count(index: BasketIndex, basket: number, { snapshot, since, until, matcher, weighted }: Scope): void {
    this.effort += 8;
    if (!index.wasLive(basket, snapshot)) return;
    if (since !== undefined && index.dates.at(basket) < since) return;
    if (until !== undefined && index.dates.at(basket) >= until) return;
    this.#baskets++;
    const shared = matcher === undefined ? 0 : index.sharedSets.at(basket);
    if (matcher?.possible(shared) === false) return;
    const size = index.sizes.at(basket);
    const weight = size > 1 ? pairWeight(size) : 0;
    const items = index.lineItems.values;
    const others = this.#others;
    const frequencyOf = this.#frequencyOf;
    const weightOf = this.#weightOf;
    let length = this.#length;
    for (let line = index.firstLine.at(basket), end = line + size; line < end; line++) {
      if (matcher !== undefined && !matcher.matches(index.lineSets.at(line), shared)) continue;
      const item = items[line] as number;
      if ((frequencyOf[item] as number)++ === 0) others[length++] = item;
      if (weighted) (weightOf[item] as number) += weight;
    }
    this.#length = length;
    this.effort += matcher === undefined ? size : size * 4;
  }

  /** The tally lives in the counter's own arrays, and lasts until the counter is used again. */
  take(weighted: boolean): Tally {
    const [length, others, baskets] = [this.#length, this.#others, this.#baskets];
    const [frequencyOf, frequencies, weightOf, weights] = [
      this.#frequencyOf,
      this.#frequencies,
      this.#weightOf,
      this.#weights,
    ];
    for (let at = 0; at < length; at++) {
      const item = others[at] as number;
      frequencies[at] = frequencyOf[item] as number;
      frequencyOf[item] = 0;
      if (!weighted) continue;
      weights[at] = weightOf[item] as number;
      weightOf[item] = 0;
    }
    this.#length = this.#baskets = this.effort = 0;
    return { baskets, length, others, frequencies, weights: weighted ? weights : NO_WEIGHTS };
  }
}
