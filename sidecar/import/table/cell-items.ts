// Takes apart a cell that holds several items, or an item and its quantity.

/** An item as a row gives it. */
export interface OrderLine {
  readonly id: string;
  readonly name: string;
  readonly quantity: string;
}

/** WooCommerce's exporters pack a line as `name:Tent|product_id:7|sku:tent|quantity:1`. */
const PACKED = /(^|\|)(sku|product_id):/;
/** WooCommerce's own report lists `1× Tent, 2× Peg`. */
const COUNTED = /^-?\d+× /;

/** A list as JSON or Python prints it. */
const PRINTED_LIST = /^\[\s*["'].*\]$/s;
const QUOTED = /"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'/g;
/** One pair of brackets around everything. Python's printed list of lists has two on its first and last line. */
const BRACKETS =
  /^(?:\[{1,2}(\s*["'].*?|[^[\]]*)\]{1,2}|(?:frozenset\()?\{([^{}]*)\}\)?|c?\((\s*["'].*|[^()]*)\))$/s;
/** No cell holds this character, since `rowOf` removes it. */
const CELL_BREAK = '\0';

/** The separator of the items in cells like these, or nothing when they need none. */
export function separatorOf(cells: readonly string[]): string | undefined {
  const spread = (sign: string): number => cells.filter((cell) => cell.includes(sign)).length;
  return ['|', ';', '\n', ','].filter(spread).sort((a, b) => spread(b) - spread(a))[0];
}

/** The items in a cell that may hold several. */
export function linesIn(cell: string, separator: string | undefined): OrderLine[] {
  if (PACKED.test(cell)) return cell.split(/;(?=(?:id|name):)/).map(unpack);
  if (COUNTED.test(cell))
    return cell.split(/, (?=-?\d+× )/).map((part) => {
      const at = part.indexOf('× ');
      return { id: part.slice(at + 2).trim(), name: '', quantity: part.slice(0, at) };
    });
  let listed = separator === undefined ? [cell] : cell.replace(/^\[([^\]]*)\]$/, '$1').split(separator);
  if (PRINTED_LIST.test(cell))
    listed = [...cell.matchAll(QUOTED)].map(([, double, single]) =>
      (double ?? single ?? '').replace(/\\(["'\\])/g, '$1'),
    );
  return listed.map((id) => lineOf(id.trim())).filter(({ id }) => id !== '');
}

export function lineOf(id: string): OrderLine {
  return { id, name: '', quantity: '1' };
}

/** Orange's `rake=2`. */
export function withoutCount(cell: string): OrderLine {
  const at = cell.lastIndexOf('=');
  const quantity = cell.slice(at + 1).trim();
  return at > 0 && /^-?\d+(\.\d+)?$/.test(quantity)
    ? { id: cell.slice(0, at).trim(), name: '', quantity }
    : lineOf(cell);
}

/** Whether the cells are one list in brackets, such as `{tent`, `peg}`, or are each in single quotes. */
export function isWrapped(cells: readonly string[]): boolean {
  return (
    insideBrackets(cells) !== undefined || (cells.length > 0 && cells.every((cell) => /^'.*'$/s.test(cell)))
  );
}

/** The items of such a list, whether the delimiter has cut it into cells or it stands in one. */
export function unwrappedLines(cells: readonly string[], separator: string | undefined): OrderLine[] {
  const inside = insideBrackets(cells) ?? cells.join(CELL_BREAK);
  const isQuoted =
    /^\s*["']/.test(inside) &&
    inside
      .replace(QUOTED, '')
      .replace(/None|null|nan/gi, '')
      .search(/[\p{L}\p{N}]/u) < 0;
  if (isQuoted) return linesIn(`[${inside.replaceAll(CELL_BREAK, ', ')}]`, undefined);
  return inside
    .split(CELL_BREAK)
    .flatMap((cell) => (separator === undefined ? cell : cell.split(separator)))
    .map((id) => lineOf(id.trim().replace(/^(["'])(.*)\1$/s, '$2')))
    .filter(({ id }) => id !== '');
}

function insideBrackets(cells: readonly string[]): string | undefined {
  const text = cells.join(CELL_BREAK);
  const [, ...groups] = BRACKETS.exec(text) ?? [];
  return groups.find((inside) => inside !== undefined);
}

function unpack(packed: string): OrderLine {
  const fields = packed.split(/\|(?=[^|:]+:)/);
  const field = (key: string): string =>
    fields
      .find((one) => one.startsWith(`${key}:`))
      ?.slice(key.length + 1)
      .trim() ?? '';
  const name = field('name');
  return { id: field('sku') || field('product_id') || name, name, quantity: field('quantity') };
}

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
