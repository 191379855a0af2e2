// Kept until its importers have moved to rankings.ts.
import { type NeededCounts, RANKINGS, RANKS, type Rank } from './rankings.ts';

export { defaultMinFrequency, pairWeight, RANKS, type Rank } from './rankings.ts';
export const NEEDS = Object.fromEntries(RANKS.map((rank) => [rank, RANKINGS[rank].needs])) as Record<
  Rank,
  NeededCounts
>;
