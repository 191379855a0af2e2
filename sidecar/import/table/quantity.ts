const AMOUNT = /^(\()?([-−–+])? ?(?:[x×] ?)?([.,]?\d[\d.,' ]*)(?:e[-+]?\d+)?(-)?\)? ?[\p{L}×.]*$/iu;

/**
 * Whether a quantity is above zero; nothing when it is no number. Only the sign is needed, so it makes no
 * difference whether `1.234` is about one or about a thousand.
 */
export function isPositive(quantity: string): boolean | undefined {
  if (/^[1-9]\d*$/.test(quantity)) return true;
  const match = quantity.length > 40 ? null : AMOUNT.exec(quantity.normalize('NFKC'));
  if (match === null) return undefined;
  const [, bracket, sign = '+', digits = '', trailingMinus] = match;
  return !bracket && !trailingMinus && sign === '+' && /[1-9]/.test(digits);
}
