const WHOLE = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const THREE_DIGITS = new Intl.NumberFormat('en', {
  minimumSignificantDigits: 3,
  maximumSignificantDigits: 3,
});

export function whole(value: number): string {
  return WHOLE.format(value);
}

export function money(amount: number, currency: string | undefined): string {
  return amount.toLocaleString(
    'en',
    currency ? { style: 'currency', currency } : { minimumFractionDigits: 2 },
  );
}

/** One format for a column of scores, so that their points line up. The least keeps its first digits. */
export function scoreFormat(scores: readonly number[]): (score: number) => string {
  if (scores.every(Number.isInteger)) return whole;
  const decimals = Math.min(6, Math.max(0, 2 - Math.floor(Math.log10(Math.max(...scores)))));
  return (score) =>
    score > 0 && score < 10 ** -decimals
      ? THREE_DIGITS.format(score)
      : score.toLocaleString('en', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/** A score's size beside the best, from 0 to 1. A pinned item may have no score at all. */
export function partOfBest(scores: readonly number[]): (score: number) => number {
  const best = Math.max(...scores);
  return (score) => (score > 0 ? score / best : 0);
}
