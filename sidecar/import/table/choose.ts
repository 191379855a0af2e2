import { excerpt } from '../../text/excerpt.ts';
import { UnreadableFileError } from '../errors.ts';
import type { ReadOptions } from '../options.ts';
import { plainName, USUAL_NAMES } from './column-names.ts';
import { readDate } from './dates.ts';
import { findLayout, HEADER_ROWS, knownNames, type Layout, layoutUnder, listColumns } from './layout.ts';
import type { Row, Table } from './table.ts';
import type { Sheet } from './xlsx.ts';

export interface Choice {
  readonly table: Table;
  readonly layout: Layout;
}

/** The first of the tables that has a header or, when none has, the first as a basket a row. */
export function chooseTable(tables: readonly Table[], options: ReadOptions): Choice {
  for (const table of tables) {
    const layout = findLayout(table.head, options);
    if (layout !== undefined) return { table, layout };
  }
  const table = tables[0] as Table;
  if (table.head.length === 0)
    throw new UnreadableFileError('it has no rows, or a quote in the first is left open.');
  const flagged = options.basket ?? options.item ?? options.date ?? options.property;
  if (flagged === undefined && !hasColumns(table.head))
    return { table, layout: layoutUnder(undefined, table.head, options) as Layout };
  throw new UnreadableFileError(whyNoLayout(table.head, options));
}

export function chooseSheet(sheets: readonly Sheet[], options: ReadOptions): Choice {
  const list = (some: readonly Sheet[]): string => some.map(({ name }) => excerpt(name)).join(', ');
  if (options.sheet !== undefined) {
    const wanted = options.sheet.toLowerCase();
    const sheet = sheets.find(({ name }) => name.toLowerCase() === wanted) ?? sheets[Number(wanted) - 1];
    if (sheet !== undefined) return chooseTable([sheet], options);
    throw new UnreadableFileError(`--sheet ${excerpt(options.sheet)} is none of ${list(sheets)}.`);
  }
  const filled = sheets.filter(({ hidden, head }) => !hidden && head.length > 0);
  if (filled.length === 0) throw new UnreadableFileError('there are no rows in it.');
  const headed = filled.filter(({ head }) => findLayout(head, options) !== undefined);
  const candidates = headed.length > 0 ? headed : filled;
  if (candidates.length === 1) return chooseTable(candidates, options);
  throw new UnreadableFileError(
    `the sheets ${list(candidates)} may each hold orders. Name one with --sheet.`,
  );
}

/** With no header nothing marks a title, but a few rows that stand apart and share no cell with the rest may be one. */
export function mayOpenWithTitle(head: readonly Row[]): boolean {
  const gap = head.findIndex((row, at) => at > 0 && row.line > (head[at - 1] as Row).line + 1);
  if (gap < 1 || gap > 5) return false;
  const below = new Set(head.slice(gap).flatMap(({ cells }) => cells));
  return head.slice(0, gap).every(({ cells }) => !cells.some((cell) => below.has(cell)));
}

/** Whether cells mean something by their column. Read as baskets, such rows would make items of dates and prices. */
function hasColumns(head: readonly Row[]): boolean {
  if (head.slice(0, HEADER_ROWS).some((row) => knownNames(row) >= 2)) return true;
  const [first, ...rows] = head as [Row, ...Row[]];
  if (knownNames(first) === 1 && head.every(({ cells }) => cells.length <= first.cells.length)) return true;
  if (rows.length < 2) return false;
  const width = (rows.at(-1) as Row).cells.length;
  const most = (test: (cells: readonly string[]) => boolean): boolean =>
    rows.filter(({ cells }) => test(cells)).length > rows.length * 0.8;
  const isNumber = (cell = ''): boolean => /^-?[\d.,]+$/.test(cell);
  const isDate = (cell: string): boolean =>
    /\d\D+\d+\D+\d/.test(cell) && (readDate(cell, 'dmy') ?? readDate(cell, 'mdy')) !== undefined;
  if (most((cells) => cells.some(isDate))) return true;
  if (
    most((cells) => cells.length > 1 && cells.every((cell) => /^(true|false|yes|no|[tf01?]|)$/i.test(cell)))
  )
    return true;
  // A number and then words: an order's id and its items.
  if (most((cells) => isNumber(cells[0]) && !cells.every(isNumber))) return true;
  if (width < 2 || !most((cells) => cells.length === width)) return false;
  if (first.cells.some((name, at) => !isNumber(name) && most((row) => isNumber(row[at])))) return true;
  // Many rows of one width are a table, unless a word turns up in several columns, as an item would.
  const leading = new Set(rows.map(({ cells }) => cells[0]));
  const wanders = rows.some(({ cells }) =>
    cells.slice(1).some((cell) => cell && !isNumber(cell) && leading.has(cell)),
  );
  return rows.length >= 20 && !wanders;
}

function whyNoLayout(head: readonly Row[], options: ReadOptions): string {
  const wanted = [...(options.basket ?? []), options.item ?? ''].filter(Boolean).map(plainName);
  const score = (row: Row): number =>
    knownNames(row) + row.cells.filter((cell) => wanted.includes(plainName(cell))).length;
  const header = head
    .slice(0, HEADER_ROWS)
    .toSorted(
      (a, b) => score(b) - score(a) || Math.min(b.cells.length, 2) - Math.min(a.cells.length, 2),
    )[0] as Row;
  // A flag that names no column is the likeliest cause, and this throws for it.
  layoutUnder(header, [], options);
  const names = header.cells.map(plainName);
  if (names.includes('purchasepoint'))
    return "this is Magento's order grid, which lists no items. Export order items instead, with increment_id and sku.";
  const has = (role: 'basket' | 'item'): boolean =>
    options[role] !== undefined || names.some((name) => USUAL_NAMES[role].includes(name));
  if (has('basket') !== has('item')) {
    const [what, flag] = has('item') ? ['order', 'basket'] : ['item', 'item'];
    return `no column is known to hold the ${what}. Name it with --${flag}. ${listColumns(header)}`;
  }
  return (
    `the columns of the order and the item are not known by their names. ${listColumns(header)} Name them ` +
    'with --basket and --item. If that line is data, pass --no-header: alone it reads each row as a basket ' +
    'of items, and with it the flags take column numbers.'
  );
}
