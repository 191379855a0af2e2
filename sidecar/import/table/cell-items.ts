/** An item as a row gives it. */
export interface Line {
  readonly id: string;
  readonly name: string;
  readonly quantity: string;
}

/** WooCommerce's exporters pack a line as `name:Tent|product_id:7|sku:tent|quantity:1`. */
const PACKED = /(^|\|)(sku|product_id):/;
/** WooCommerce's own report lists `1× Tent, 2× Peg`. */
const COUNTED = /^-?\d+× /;

/** The separator of the items in cells like these, or nothing when they need none. */
export function separatorOf(cells: readonly string[]): string | undefined {
  const spread = (sign: string): number => cells.filter((cell) => cell.includes(sign)).length;
  return ['|', ';', '\n', ','].filter(spread).sort((a, b) => spread(b) - spread(a))[0];
}

/** The items in a cell that may hold several. */
export function linesIn(cell: string, separator: string | undefined): Line[] {
  if (PACKED.test(cell)) return cell.split(/;(?=(?:id|name):)/).map(unpack);
  if (COUNTED.test(cell))
    return cell.split(/, (?=-?\d+× )/).map((part) => {
      const at = part.indexOf('× ');
      return { id: part.slice(at + 2).trim(), name: '', quantity: part.slice(0, at) };
    });
  // A list as JSON or Python prints it.
  const listed = /^\[\s*["'].*\]$/s.test(cell)
    ? [...cell.matchAll(/"([^"]*)"|'([^']*)'/g)].map(([, double, single]) => double ?? single ?? '')
    : separator === undefined
      ? [cell]
      : cell.replace(/^\[([^\]]*)\]$/, '$1').split(separator);
  return listed.map((id) => ({ id: id.trim(), name: '', quantity: '1' })).filter(({ id }) => id !== '');
}

function unpack(packed: string): Line {
  const fields = packed.split(/\|(?=[^|:]+:)/);
  const field = (key: string): string =>
    fields
      .find((one) => one.startsWith(`${key}:`))
      ?.slice(key.length + 1)
      .trim() ?? '';
  const name = field('name');
  return { id: field('sku') || field('product_id') || name, name, quantity: field('quantity') };
}
