import type { BasketIndex, Snapshot } from './data/basket-index.ts';

/** About how many baskets are read between two chances to pause. */
const EFFORT_PER_STEP = 100_000;

/**
 * Counts the baskets that a few chosen items share with a cart, by intersecting posting lists. That is far cheaper
 * than a tally of every pair, which reads each basket's lines.
 */
export class FrequencyCounter {
  /** By basket: how many of the cart's items it holds. All 0 between counts. */
  #marks = new Uint16Array(0);
  #effort = 0;

  /** For each of `others`, its frequencies with the cart's items, added up. It may be paused wherever it yields. */
  *count(
    index: BasketIndex,
    cart: readonly number[],
    others: readonly number[],
  ): Generator<void, number[], void> {
    const snapshot = index.snapshot();
    const ofCart = cart.map((item) => index.postings.of(item));
    const ofOthers = others.map((item) => index.postings.of(item));
    if (this.#marks.length < snapshot.baskets)
      this.#marks = new Uint16Array(Math.ceil(1.25 * snapshot.baskets));
    for (const baskets of ofCart) {
      this.#mark(baskets, index, snapshot);
      if (this.#needsPause(baskets)) yield;
    }
    const frequencies: number[] = [];
    for (const [at, baskets] of ofOthers.entries()) {
      const other = others[at] as number;
      const withLine =
        index.absences.at(other) === 0 ? baskets : baskets.filter((one) => !index.isAbsent(one, other));
      frequencies.push(this.#marksOn(withLine));
      if (this.#needsPause(baskets)) yield;
    }
    this.#clear(ofCart);
    return frequencies;
  }

  #mark(baskets: Uint32Array, index: BasketIndex, snapshot: Snapshot): void {
    const marks = this.#marks;
    const allLive = index.lastRemoval === 0;
    for (let at = 0; at < baskets.length; at++) {
      const basket = baskets[at] as number;
      if (allLive || index.wasLive(basket, snapshot)) (marks[basket] as number)++;
    }
  }

  #marksOn(baskets: Uint32Array): number {
    const marks = this.#marks;
    let sum = 0;
    for (let at = 0; at < baskets.length; at++) sum += marks[baskets[at] as number] as number;
    return sum;
  }

  #clear(lists: readonly Uint32Array[]): void {
    const marks = this.#marks;
    for (const baskets of lists) {
      // Filling takes about as long as clearing one mark in 32.
      if (32 * baskets.length > marks.length) return void marks.fill(0);
      for (let at = 0; at < baskets.length; at++) marks[baskets[at] as number] = 0;
    }
  }

  #needsPause(read: Uint32Array): boolean {
    this.#effort += read.length;
    if (this.#effort < EFFORT_PER_STEP) return false;
    this.#effort = 0;
    return true;
  }
}
