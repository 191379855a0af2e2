import { scoreOf } from './formulas.ts';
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
  #frequencies = new Float64Array(0);
  #entrants = new Uint32Array(0);
  #count = 0;

  /** Makes room for the item numbers below `items`. */
  reserve(items: number): void {
    if (items <= this.#scores.length) return;
    const capacity = Math.ceil(items * 1.25);
    const [scores, frequencies, entrants] = [this.#scores, this.#frequencies, this.#entrants];
    this.#scores = new Float64Array(capacity);
    this.#frequencies = new Float64Array(capacity);
    this.#entrants = new Uint32Array(capacity);
    this.#scores.set(scores);
    this.#frequencies.set(frequencies);
    this.#entrants.set(entrants);
  }

  add({ rank, minFrequency }: Pick<Query, 'rank' | 'minFrequency'>, tally: Tally, totals: Totals): void {
    const { baskets: a, length, others, frequencies, weights } = tally;
    const { baskets: n, byItem } = totals;
    const [scores, sums, entrants] = [this.#scores, this.#frequencies, this.#entrants];
    const [hasWeights, hasTotals] = [weights.length > 0, byItem.length > 0];
    let count = this.#count;
    for (let at = 0; at < length; at++) {
      const c = frequencies[at] as number;
      if (c < minFrequency) continue;
      const other = others[at] as number;
      const weight = hasWeights ? (weights[at] as number) : 0;
      const score = scoreOf(rank, c, weight, a, hasTotals ? (byItem[other] as number) : 0, n);
      if (!(score > 0)) continue;
      if (sums[other] === 0) entrants[count++] = other;
      (sums[other] as number) += c;
      (scores[other] as number) += score;
    }
    this.#count = count;
  }

  /** Keeps an item out of the answer. Call it after the last `add`. */
  exclude(item: number): void {
    this.#scores[item] = 0;
  }

  /** Score descending, then id descending by UTF-8 bytes. */
  top(size: number, ids: readonly string[]): Result[] {
    const [scores, sums, entrants] = [this.#scores, this.#frequencies, this.#entrants];
    const best: Result[] = [];
    let worst: Result | undefined;
    let bar = Number.MIN_VALUE;
    for (let at = 0; at < this.#count; at++) {
      const item = entrants[at] as number;
      const score = withoutNoise(scores[item] as number);
      const frequency = sums[item] as number;
      scores[item] = 0;
      sums[item] = 0;
      if (score < bar) continue;
      const id = ids[item] as string;
      if (worst !== undefined && score === bar && compareUtf8(id, worst.id) < 0) continue;
      if (best.push({ id, score, frequency }) < 2 * size) continue;
      best.sort(byRank).length = size;
      worst = best[size - 1] as Result;
      bar = worst.score;
    }
    this.#count = 0;
    return best
      .sort(byRank)
      .slice(0, size)
      .map(({ id, score, frequency }) => ({
        id,
        score: Number.isInteger(score) ? score : +score.toPrecision(12),
        frequency,
      }));
  }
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
