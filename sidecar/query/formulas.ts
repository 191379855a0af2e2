export const RANKS = ['frequency', 'confidence', 'weighted', 'cosine', 'lift', 'llr'] as const;
const [FREQUENCY, CONFIDENCE, WEIGHTED, COSINE, LIFT] = RANKS.keys();
export type Rank = (typeof RANKS)[number];

/** What `scoreOf` reads besides c, so that a store counts no more than it must. */
export const NEEDS: Readonly<Record<Rank, { a: boolean; weight: boolean; b: boolean; n: boolean }>> = {
  frequency: { a: false, weight: false, b: false, n: false },
  confidence: { a: true, weight: false, b: false, n: false },
  weighted: { a: true, weight: true, b: false, n: false },
  cosine: { a: true, weight: false, b: true, n: false },
  lift: { a: true, weight: false, b: true, n: true },
  llr: { a: true, weight: false, b: true, n: true },
};

/** Lift rewards rarity, so without a floor its top is pairs that were seen once. */
export function defaultMinFrequency(rank: Rank): number {
  return rank === 'lift' ? 5 : 1;
}

/** What one basket of this many items adds to the weight of each pair in it. */
export function pairWeight(basketSize: number): number {
  return 1 / (basketSize - 1);
}

/**
 * The score of B for A; 0 when the pair doesn't count.
 * @param formula the ranking's place in `RANKS`. This runs for every pair, where comparing texts doubled its cost.
 * @param c the baskets that hold both
 * @param weight the sum of `pairWeight` over those baskets
 * @param a the baskets that hold A
 * @param b the baskets that hold B
 * @param n all baskets
 */
export function scoreOf(formula: number, c: number, weight: number, a: number, b: number, n: number): number {
  switch (formula) {
    case FREQUENCY:
      return c;
    case WEIGHTED:
      return weight / a;
    case CONFIDENCE:
      return c / a;
    case COSINE:
      return c / Math.sqrt(a * b);
    case LIFT:
      return (c * n) / (a * b);
    default:
      return c * n > a * b ? logLikelihoodRatio(c, a, b, n) : 0;
  }
}

/** Dunning's G², in natural logarithms. */
function logLikelihoodRatio(c: number, a: number, b: number, n: number): number {
  const agreeing = cell(c, a, b, n) + cell(n - a - b + c, n - a, n - b, n);
  const differing = cell(a - c, a, n - b, n) + cell(b - c, n - a, b, n);
  return 2 * (agreeing + differing);
}

/** Through log1p, which keeps its digits when the cell is close to what chance would give. */
function cell(seen: number, row: number, column: number, n: number): number {
  return seen > 0 ? seen * Math.log1p((seen * n - row * column) / (row * column)) : 0;
}
