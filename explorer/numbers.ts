const WHOLE = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const THREE_DIGITS = new Intl.NumberFormat('en', {
  minimumSignificantDigits: 3,
  maximumSignificantDigits: 3,
});

export function whole(value: number): string {
  return WHOLE.format(value);
}

export function counted(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** One format for a column of scores, so that their points line up. The least keeps its first digits. */
export function scoreFormat(scores: readonly number[]): (score: number) => string {
  if (scores.every(Number.isInteger)) return whole;
  const decimals = Math.min(6, Math.max(0, 2 - Math.floor(Math.log10(Math.max(...scores)))));
  return (score) =>
    score < 10 ** -decimals
      ? THREE_DIGITS.format(score)
      : score.toLocaleString('en', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}
