// Says which ranking to use, and whether its lead is more than noise, by a paired z-test over the test baskets.
import { DEFAULT_RANK, type Rank } from '../query/rankings.ts';

/** Plain popularity competes too: a ranking that can't beat it has learned nothing. */
export type Contender = Rank | 'popular';

export interface Verdict {
  /** The best, unless it is not clearly better than the default. */
  readonly use: Contender;
  readonly best: Contender;
  readonly runnerUp: Contender;
  readonly lead: number;
  /** Half the width of the lead's 95% interval. */
  readonly margin: number;
  /** Whether the lead is more than noise. */
  readonly clear: boolean;
}

/** With fewer baskets the normal approximation behind the margin promises too much. */
const FEWEST_FOR_CERTAINTY = 30;

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** @param scores each contender's score on each test basket, the baskets in one order */
export function judge(scores: ReadonlyMap<Contender, readonly number[]>): Verdict {
  const of = (contender: Contender): readonly number[] => scores.get(contender) ?? [];
  const [best, ...others] = [...scores.keys()].sort(
    (a, b) => mean(of(b)) - mean(of(a)) || Number(b === DEFAULT_RANK) - Number(a === DEFAULT_RANK),
  ) as [Contender, Contender, ...Contender[]];
  // For one item, frequency and confidence give the same order: neither is the other's rival.
  const runnerUp = others.find((other) => of(other).some((score, at) => score !== of(best)[at])) ?? others[0];
  const use = compare(of(best), of(DEFAULT_RANK)).clear ? best : DEFAULT_RANK;
  return { use, best, runnerUp, ...compare(of(best), of(runnerUp)) };
}

/** Basket by basket, since both met the same ones: what makes a basket hard then cancels out. */
function compare(
  first: readonly number[],
  second: readonly number[],
): Pick<Verdict, 'lead' | 'margin' | 'clear'> {
  const differences = first.map((score, at) => score - (second[at] as number));
  const lead = mean(differences);
  const spread = mean(differences.map((difference) => (difference - lead) ** 2));
  const margin = 1.96 * Math.sqrt(spread / Math.max(1, differences.length - 1));
  return { lead, margin, clear: lead > margin && differences.length >= FEWEST_FOR_CERTAINTY };
}
