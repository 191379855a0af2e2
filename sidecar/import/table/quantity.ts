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

const TICKS = /^(true|t|yes|y|x|✓|✔|✔️|wahr|vrai|ja|oui|s[ií]|sim|ya|evet|tak|да|истина|是)$/i;
const CROSSES =
  /^(false|f|no|n|falsch|faux|falso|nein|non|não|tidak|hayır|nie|нет|ложь|否|\?|-|nan|n\/?a|null|none|)$/i;

/** A cell of a table of ticks as a quantity: `1` for a word such as `true`, `0` for `false` or nothing. */
export function quantityOfTick(cell: string): string {
  if (/^[01]([.,]0+)?(e[-+]?0+)?$/i.test(cell)) return cell.charAt(0);
  if (CROSSES.test(cell)) return '0';
  return TICKS.test(cell) ? '1' : cell;
}
