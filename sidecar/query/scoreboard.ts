import { RANKS, scoreOf } from './formulas.ts';
import { compareUtf8 } from './order.ts';
import type { Query, Result } from './query.ts';

/** What one item shares with others, which are known by number. The arrays run in step, up to `length`. */
export interface Tally {
  /** The baskets that hold the item: a. */
  readonly baskets: number;
  readonly length: number;
  readonly others: Uint32Array | Uint16Array;
  readonly frequencies: Uint32Array | Uint16Array;
  /** May be empty when the ranking needs no weight. */
  readonly weights: Float64Array;
}

export interface Totals {
  /** All baskets: N. */
  readonly baskets: number;
  /** The baskets that hold each item, by its number: b. May be empty when the ranking doesn't need it. */
  readonly byItem: Uint32Array;
}

/** Adds up the scores for a cart and picks the best. Every store ranks through it. It is empty again after `top`. */
export class Scoreboard {
  #scores = new Float64Array(0);
  #frequencies = new Uint32Array(0);
  #entrants = new Uint32Array(0);
  #count = 0;

  /** Makes room for the item numbers below `items`. */
  reserve(items: number): void {
    if (items < this.#scores.length) return;
    const capacity = Math.ceil(items * 1.25) + 1;
    const [scores, frequencies, entrants] = [this.#scores, this.#frequencies, this.#entrants];
    this.#scores = new Float64Array(capacity);
    this.#frequencies = new Uint32Array(capacity);
    this.#entrants = new Uint32Array(capacity);
    this.#scores.set(scores);
    this.#frequencies.set(frequencies);
    this.#entrants.set(entrants);
  }

  add(query: Pick<Query, 'rank' | 'minFrequency'>, tally: Tally, totals: Totals): void {
    const { baskets: a, length, others, frequencies, weights } = tally;
    const { baskets: n, byItem } = totals;
    const { minFrequency } = query;
    const formula = RANKS.indexOf(query.rank);
    const scores = this.#scores;
    const sums = this.#frequencies;
    const entrants = this.#entrants;
    const hasWeights = weights.length > 0;
    const hasTotals = byItem.length > 0;
    let count = this.#count;
    for (let at = 0; at < length; at++) {
      const c = frequencies[at] as number;
      if (c < minFrequency) continue;
      const other = others[at] as number;
      const weight = hasWeights ? (weights[at] as number) : 0;
      const score = scoreOf(formula, c, weight, a, hasTotals ? (byItem[other] as number) : 0, n);
      if (!(score > 0)) continue;
      const before = sums[other] as number;
      sums[other] = before + c;
      (scores[other] as number) += score;
      // Listed always, and kept only if new: a branch here would be guessed wrong too often.
      entrants[count] = other;
      count += (before - 1) >>> 31;
    }
    this.#count = count;
  }

  /** Keeps an item out of the answer. Call it after the last `add`. */
  exclude(item: number): void {
    this.#scores[item] = 0;
  }

  /** Score descending, then id descending by UTF-8 bytes. */
  top(size: number, ids: readonly string[]): Result[] {
    const scores = this.#scores;
    const sums = this.#frequencies;
    const entrants = this.#entrants;
    const count = this.#count;
    const best: Result[] = [];
    let bar = Number.MIN_VALUE;
    for (let at = 0; at < count; at++) {
      const item = entrants[at] as number;
      const score = withoutNoise(scores[item] as number);
      if (score >= bar) {
        enter(best, size, { id: ids[item] as string, score, frequency: sums[item] as number });
        if (best.length === size) bar = (best[size - 1] as Result).score;
      }
      scores[item] = 0;
      sums[item] = 0;
    }
    this.#count = 0;
    return best.map(({ id, score, frequency }) => ({ id, score: toTwelveDigits(score), frequency }));
  }
}

/** Puts a result in its place among the best, if it has one. */
function enter(best: Result[], size: number, result: Result): void {
  if (best.length === size) {
    if (byRank(result, best[size - 1] as Result) > 0) return;
    best.pop();
  }
  let low = 0;
  for (let high = best.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (byRank(result, best[middle] as Result) > 0) low = middle + 1;
    else high = middle;
  }
  best.splice(low, 0, result);
}

/** As `toPrecision` would, at less cost. */
function toTwelveDigits(score: number): number {
  let scale = 1;
  while (score * scale < 1e11 && scale < 1e22) scale *= 10;
  return Math.round(score * scale) / scale;
}

function byRank(a: Result, b: Result): number {
  return b.score - a.score || compareUtf8(b.id, a.id);
}

/**
 * Rounds to 40 bits (Veltkamp's split). The last bits of a sum depend on the order of adding, which differs
 * between stores, and would otherwise decide between scores that are equal, such as 1/2 and 3 × 1/6.
 */
function withoutNoise(score: number): number {
  const spread = score * (2 ** 13 + 1);
  return spread - (spread - score);
}
