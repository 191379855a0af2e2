// Says which ranking to use, and whether its lead is more than noise, by a paired z-test over the test baskets.

import { DEFAULT_RANK, type Rank } from '../query/rankings.ts';
import { FEWEST_FOR_CERTAINTY, mean, pairedLead } from '../statistics.ts';

/** Plain popularity competes too: a ranking that can't beat it has learned nothing. */
export type ComparedRank = Rank | 'popular';

export interface Verdict {
  /** The best, unless it is not clearly better than the default. */
  readonly use: ComparedRank;
  readonly best: ComparedRank;
  readonly runnerUp: ComparedRank;
  readonly lead: number;
  /** Half the width of the lead's 95% interval. */
  readonly margin: number;
  /** Whether the lead is more than noise. */
  readonly clear: boolean;
}

/** @param scores each ranking's score on each test basket, the baskets in one order */
export function judge(scores: ReadonlyMap<ComparedRank, readonly number[]>): Verdict {
  const of = (rank: ComparedRank): readonly number[] => scores.get(rank) ?? [];
  const [best, ...others] = [...scores.keys()].sort(
    (a, b) => mean(of(b)) - mean(of(a)) || Number(b === DEFAULT_RANK) - Number(a === DEFAULT_RANK),
  ) as [ComparedRank, ComparedRank, ...ComparedRank[]];
  // For one item, frequency and confidence give the same order: neither is the other's rival.
  const runnerUp = others.find((other) => of(other).some((score, at) => score !== of(best)[at])) ?? others[0];
  const use = compare(of(best), of(DEFAULT_RANK)).clear ? best : DEFAULT_RANK;
  return { use, best, runnerUp, ...compare(of(best), of(runnerUp)) };
}

function compare(
  first: readonly number[],
  second: readonly number[],
): Pick<Verdict, 'lead' | 'margin' | 'clear'> {
  const { lead, standardError } = pairedLead(first, second);
  const margin = 1.96 * standardError;
  return { lead, margin, clear: lead > margin && first.length >= FEWEST_FOR_CERTAINTY };
}
