/** With fewer baskets, the normal approximation behind a standard error promises too much. */
export const FEWEST_FOR_CERTAINTY = 30;

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** Compares two rankings basket by basket, since both met the same ones: what makes a basket hard then cancels out. */
export function pairedLead(
  first: readonly number[],
  second: readonly number[],
): { lead: number; standardError: number } {
  const differences = first.map((score, at) => score - (second[at] as number));
  const lead = mean(differences);
  const spread = mean(differences.map((difference) => (difference - lead) ** 2));
  return { lead, standardError: Math.sqrt(spread / Math.max(1, differences.length - 1)) };
}

/** Breiman's one-standard-error rule: a smaller lead is too likely to be luck to give up the plainer choice for. */
export function leadsByStandardError(first: readonly number[], second: readonly number[]): boolean {
  const { lead, standardError } = pairedLead(first, second);
  return lead > standardError;
}
