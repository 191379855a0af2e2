// Turns counts into an answer, for every store. Each item of a cart adds its pairs' scores into arrays indexed by
// item number (a sparse accumulator), and one pass over the items that were touched then picks the top k.
import { BestResults } from './best-results.ts';
import type { Eligibility } from './eligibility.ts';
import type { Query, Result } from './query.ts';
import { type Formula, RANKINGS, RANKS, type Rank } from './rankings.ts';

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

/** The part of a query that scoring reads. */
export type Scoring = Pick<Query, 'rank' | 'minFrequency'> & Partial<Query>;

/** By item number, and all 0 between queries. */
interface Sums {
  readonly scores: Float64Array;
  readonly frequencies: Uint32Array;
  /** The numbers of the items that have a score, up to `count`. */
  readonly scored: Uint32Array;
  count: number;
}

/** Adds up the scores for a cart and picks the best. It is empty again after `top`. */
export class Scoreboard {
  #sums = sumsFor(0);

  /** Makes room for the item numbers below `items`. */
  reserve(items: number): void {
    const { scores, frequencies, scored, count } = this.#sums;
    if (items < scores.length) return;
    this.#sums = sumsFor(Math.ceil(items * 1.25) + 1);
    this.#sums.scores.set(scores);
    this.#sums.frequencies.set(frequencies);
    this.#sums.scored.set(scored);
    this.#sums.count = count;
  }

  add(query: Scoring, tally: Tally, totals: Totals): void {
    const { loop, formula } = LOOPS.get(query.rank) as Loop;
    loop(this.#sums, formula, query, tally, totals);
  }

  /** Keeps an item out of the answer. Call it after the last `add`. */
  exclude(item: number): void {
    this.#sums.scores[item] = 0;
  }

  /** Score descending, then id descending by UTF-8 bytes. */
  top(size: number, ids: readonly string[], eligibility?: Eligibility): Result[] {
    const { scores, frequencies, scored, count } = this.#sums;
    const best = new BestResults(size, eligibility);
    let lowestKept = Number.MIN_VALUE;
    for (let at = 0; at < count; at++) {
      const item = scored[at] as number;
      const score = withoutNoise(scores[item] as number);
      if (score >= lowestKept) {
        best.offer(ids[item] as string, score, frequencies[item] as number);
        lowestKept = best.lowestScore;
      }
      scores[item] = 0;
      frequencies[item] = 0;
    }
    this.#sums.count = 0;
    return best.results.map(({ id, score, frequency }) => ({ id, score: toTwelveDigits(score), frequency }));
  }
}

function sumsFor(items: number): Sums {
  const [frequencies, scored] = [new Uint32Array(items), new Uint32Array(items)];
  return { scores: new Float64Array(items), frequencies, scored, count: 0 };
}

/** The innermost loop of a search. It is copied from its source below, so it may use only its arguments. */
function addPairs(sums: Sums, formula: Formula, query: Scoring, tally: Tally, totals: Totals): void {
  const { baskets: a, length, others, frequencies: shared, weights } = tally;
  const { baskets: n, byItem } = totals;
  const { minFrequency } = query;
  const { scores, frequencies, scored } = sums;
  const hasWeights = weights.length > 0;
  const hasTotals = byItem.length > 0;
  let { count } = sums;
  for (let at = 0; at < length; at++) {
    const c = shared[at] as number;
    if (c < minFrequency) continue;
    const other = others[at] as number;
    const b = hasTotals ? (byItem[other] as number) : 0;
    const score = formula(c, a, b, n, hasWeights ? (weights[at] as number) : 0);
    if (!(score > 0)) continue;
    const before = frequencies[other] as number;
    frequencies[other] = before + c;
    (scores[other] as number) += score;
    // The item is always written to the list, but the list grows only if `before` is 0. An `if` would be slower,
    // as the processor can't predict it.
    scored[count] = other;
    count += (before - 1) >>> 31;
  }
  sums.count = count;
}

interface Loop {
  readonly loop: typeof addPairs;
  readonly formula: Formula;
}

/**
 * Each ranking gets a copy of the loop. V8 inlines a call only while it has always gone to the same function, so one
 * loop shared by all formulas is far slower. The name keeps V8 from merging the copies again.
 */
const LOOPS = new Map(
  RANKS.map((rank): [Rank, Loop] => [
    rank,
    { loop: new Function(`return ${addPairs} // ${rank}`)(), formula: RANKINGS[rank].score },
  ]),
);

/** Rounds as `toPrecision(12)` would, without making a string. */
export function toTwelveDigits(score: number): number {
  let scale = 1;
  while (score * scale < 1e11 && scale < 1e22) scale *= 10;
  return Math.round(score * scale) / scale;
}

/**
 * Rounds to 40 bits (Veltkamp's split). The last bits of a sum depend on the order of adding, which differs
 * between stores, and would otherwise decide between scores that are equal, such as 1/2 and 3 × 1/6.
 */
function withoutNoise(score: number): number {
  const spread = score * (2 ** 13 + 1);
  return spread - (spread - score);
}
