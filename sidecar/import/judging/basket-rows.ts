// Judges a table in which no row names an order's and an item's column. Each row is then a basket, unless the cells
// mean something by their column. What is no item is set aside: a header that only counts, row numbers, brackets.
import { excerpt } from '../../text/excerpt.ts';
import { type ReadOptions, UnreadableFileError } from '../file.ts';
import { isWrapped, separatorOf, withoutCount } from '../table/cell-items.ts';
import {
  type ColumnMapping,
  HEADER_ROWS,
  hasRepeatedKey,
  type ItemCells,
  knownNames,
  mapColumns,
} from '../table/column-mapping.ts';
import { plainName } from '../table/column-names.ts';
import type { Row } from '../table/table.ts';
import { looksLikeDate } from './date-column.ts';
import { isTick } from './ticks.ts';
import {
  columnOf,
  countDifferent,
  countsUp,
  isContiguous,
  isNumber,
  isPlaceholder,
  shareOf,
} from './values.ts';

const COMMENT = /^(#|%|\/\/)( |$)/;
const DECLARATION = /^(@[a-z_]{4,}\b|%%\w)/i;
const INDEX_NAME = /^(unnamed0|index|)$/;
/** Names for a file's only column, beside the usual ones. */
const LIST_NAME = /^(transactions|baskets|orders|purchases|itemsets?|itemspurchased|itemsbought|0)$/;

/** Nothing if the rows are not baskets. With `--no-header` they are, as the user says so. */
export function mapBasketRows(head: readonly Row[], options: ReadOptions): ColumnMapping | undefined {
  const isToldSo = options.header === false;
  const below = head.slice(
    Math.max(
      0,
      head.findIndex(({ cells }) => !COMMENT.test(cells[0] ?? '')),
    ),
  );
  refuseForeignRows(below, options);
  const header = isToldSo ? undefined : (headerOf(below) ?? headerBelowTitle(below));
  const rows = below.filter(({ line }) => line > (header?.line ?? 0));
  const mapping = mapColumns(undefined, rows, options) as ColumnMapping;
  if (mapping.items.kind !== 'cells') return mapping;

  const afterRowNumber = !isToldSo && hasRowNumbers(header, rows);
  const used = [
    afterRowNumber ? 0 : -1,
    ...mapping.basket,
    mapping.date,
    ...mapping.properties.map(({ column }) => column),
  ];
  const baskets = rows.map((row) => ({ ...row, cells: row.cells.filter((_, at) => !used.includes(at)) }));
  const wrapped = shareOf(baskets, ({ cells }) => isWrapped(cells)) > 0.8;
  // Where an order has several rows, each holds one item, whatever commas its name has.
  const isOneCell = baskets.every(({ cells }) => cells.length <= 1) && !hasRepeatedKey(rows, mapping.basket);
  const separator = isOneCell ? (options.itemSeparator ?? separatorOf(columnOf(baskets, 0))) : undefined;
  if (!isToldSo && !wrapped && separator === undefined && hasColumns(baskets, header !== undefined))
    return undefined;

  let column = 0;
  while (used.includes(column)) column++;
  const items: ItemCells =
    separator === undefined
      ? { kind: 'cells', afterRowNumber, wrapped, counted: hasCounts(baskets) }
      : { kind: 'list', column, separator, runsOn: true, wrapped };
  // The last comment stands in for a header, so that the rows are read from below it.
  const above = header ?? head[head.length - below.length - 1];
  return { ...mapping, header: above && { line: above.line, cells: header?.cells ?? [] }, items };
}

/** No flag would make baskets of these. */
function refuseForeignRows(rows: readonly Row[], options: ReadOptions): void {
  if (options.item !== undefined) return;
  const first = rows[0]?.cells ?? [];
  if (
    options.header !== false &&
    DECLARATION.test(first[0] ?? '') &&
    !rows.every(({ cells }) => cells[0]?.startsWith('@'))
  )
    throw new UnreadableFileError(
      `it opens with ${excerpt(first.join(' '))}, a declaration of a format that is not read. Save the orders as CSV.`,
    );
  if (/^\[\s*\[.*\][\s,]*\[/.test(first.join()))
    throw new UnreadableFileError(
      'its first line holds several lists that are not JSON. Use double quotes, or give each list a line.',
    );
  const isTicks = ({ cells }: Row): boolean =>
    cells.length > 2 && cells.slice(1).every(isTick) && !cells.slice(1).every(isPlaceholder);
  if (rows.length >= 3 && shareOf(rows.slice(1), isTicks) > 0.8)
    throw new UnreadableFileError(
      options.header === false
        ? 'its cells are ticks, and only a header can say which product each column is. Leave out --no-header.'
        : "its cells are ticks, but no header names them. Put the products' names in the first line.",
    );
}

/** The first row, if it names its only column or counts its columns: `0,1,2` or `V1,V2,V3`. */
function headerOf([first, ...rows]: readonly Row[]): Row | undefined {
  if (first === undefined || rows.length === 0) return undefined;
  const seenBelow = new Set(rows.flatMap(({ cells }) => cells));
  const indexed = first.cells.length > 1 && INDEX_NAME.test(plainName(first.cells[0] as string));
  const names = first.cells.slice(indexed ? 1 : 0);
  const recurs = names.some((name) => seenBelow.has(name));
  if (names.length === 1) {
    const isName = knownNames(first) === 1 || LIST_NAME.test(plainName(names[0] as string));
    const isList = rows.some(
      ({ cells }) => cells.length > first.cells.length || separatorOf(cells) !== undefined,
    );
    const isItem = recurs || (isNumber(names[0]) && [...seenBelow].every((cell) => /^\d+$/.test(cell)));
    return isName && isList && !isItem ? first : undefined;
  }
  const prefix = /^\D*/.exec(names[0] as string)?.[0] ?? '';
  const numbers = names.map((name) => (name.startsWith(prefix) ? name.slice(prefix.length) : ''));
  if (
    !countsUp(numbers) ||
    Number(numbers[0]) > 1 ||
    rows.some(({ cells }) => cells.length > first.cells.length)
  )
    return undefined;
  const items = rows.flatMap(({ cells }) => cells.slice(indexed ? 1 : 0));
  const isAlike = (cell: string): boolean => cell.startsWith(prefix) && isNumber(cell.slice(prefix.length));
  if (indexed || shareOf(items, isAlike) < (prefix === '' ? 0.5 : Number.MIN_VALUE)) return first;
  // Among items that are numbers, `0 1 2` may be a basket. A header makes all the lines as wide as itself.
  const isPadded = rows.some(({ cells }) => cells.length < names.length || cells.some(isPlaceholder));
  const isRectangle = rows.every(({ width }) => width === first.width);
  return prefix === '' &&
    isRectangle &&
    (!recurs || (isPadded && numbers[0] === '0')) &&
    (isPadded || rows.length >= 5)
    ? first
    : undefined;
}

function headerBelowTitle(rows: readonly Row[]): Row | undefined {
  const length = titleLength(rows);
  return length > 0 ? headerOf(rows.slice(length)) : undefined;
}

/** How many rows stand apart at the top, above an empty line. More than five are no title. */
function titleLength(rows: readonly Row[]): number {
  const gap = rows.findIndex((row, at) => at > 0 && row.line > (rows[at - 1] as Row).line + 1);
  return gap >= 1 && gap <= 5 ? gap : 0;
}

/** `size=2` may be an item in its own right. The number is a quantity if some such item also stands alone. */
function hasCounts(rows: readonly Row[]): boolean {
  const cells = new Set(rows.flatMap((row) => row.cells));
  return [...cells].some((cell) => withoutCount(cell).id !== cell && cells.has(withoutCount(cell).id));
}

function hasRowNumbers(header: Row | undefined, rows: readonly Row[]): boolean {
  if (header !== undefined)
    return header.cells.length > 1 && INDEX_NAME.test(plainName(header.cells[0] as string));
  const numbers = columnOf(rows, 0);
  return (
    rows.length >= 5 &&
    countsUp(numbers) &&
    Number(numbers[0]) <= 1 &&
    shareOf(rows, ({ cells }) => cells.length > 1) > 0.8
  );
}

/** `T1`, `T2`, `T5`: each row opens with a new and higher number, which is never an item. */
export function opensWithId(rows: readonly Row[]): boolean {
  const ids = columnOf(rows, 0);
  const prefix = /^\D*/.exec(ids[0] ?? '')?.[0] ?? '';
  const numberOf = (id = ''): number =>
    id.startsWith(prefix) && /\d/.test(id) ? Number.parseInt(id.slice(prefix.length), 10) : Number.NaN;
  if (!ids.every((id, at) => numberOf(id) > (at === 0 ? -1 : numberOf(ids[at - 1])))) return false;
  const items = rows.flatMap(({ cells }) => cells.slice(1));
  const isUnlikeItems = items.every((item) => Number.isNaN(numberOf(item)));
  const isFilled = shareOf(rows, ({ cells }) => cells.length > 1) > 0.8;
  return (
    isFilled &&
    (isUnlikeItems
      ? rows.length >= 3
      : rows.length >= 8 || (rows.length >= 5 && !items.some((item) => ids.includes(item))))
  );
}

export function isWrittenDate(cell: string): boolean {
  return /\d\D+\d+\D+\d/.test(cell) && looksLikeDate(cell);
}

/** Whether cells mean something by their column. Read as baskets, such rows would make items of dates and prices. */
function hasColumns(head: readonly Row[], isBelowHeader: boolean): boolean {
  const [first, ...rows] = head;
  if (first === undefined) return false;
  if (head.slice(0, HEADER_ROWS).some((row) => knownNames(row) >= 2)) return true;
  const isWidest = head.every(({ cells }) => cells.length <= first.cells.length);
  if (!isBelowHeader && knownNames(first) === 1 && isWidest) return true;
  if (rows.length < 2) return false;
  const width = (rows.at(-1) as Row).cells.length;
  const most = (test: (cells: readonly string[]) => boolean): boolean =>
    shareOf(rows, ({ cells }) => test(cells)) > 0.8;
  const isNumberOrGap = (cell: string): boolean => isNumber(cell) || isPlaceholder(cell);
  if (most((cells) => cells.some(isWrittenDate))) return true;
  if (most((cells) => cells.length > 1 && cells.every(isTick))) return true;
  // A number and then words is an order's id and its items.
  if (most((cells) => isNumber(cells[0]) && !cells.every(isNumberOrGap))) return true;
  if (opensWithId(head) || opensWithId(rows)) return true;
  if (width < 2 || !most((cells) => cells.length === width)) return false;
  if (first.cells.some((name, at) => !isNumber(name) && most((row) => isNumber(row[at])))) return true;
  // Rows of one width are a table, unless a word turns up in several columns, as an item would.
  const leading = columnOf(rows, 0);
  const isLeading = new Set(leading);
  const moving = rows.flatMap(({ cells }) => cells.slice(1)).filter((cell) => cell && isLeading.has(cell));
  const isGrouped =
    isContiguous(leading) && isLeading.size >= 3 && countDifferent(leading) <= rows.length * 0.7;
  return (rows.length >= 20 && moving.every(isNumber)) || (isGrouped && moving.length === 0);
}

/** With no header nothing marks a title, but a few rows that stand apart and share no cell with the rest may be one. */
export function mayOpenWithTitle(head: readonly Row[]): boolean {
  const gap = titleLength(head);
  // So may a first row whose words never come again, where those of every other row do.
  const end = gap || 1;
  const baskets = head.map(({ cells }) => cells.flatMap((cell) => cell.split(/[,;|]/)));
  const counts = new Map<string, number>();
  for (const item of baskets.slice(end).flat()) counts.set(item, (counts.get(item) ?? 0) + 1);
  if (
    baskets
      .slice(0, end)
      .flat()
      .some((item) => counts.has(item))
  )
    return false;
  return (
    end === gap ||
    (head.length > 5 && baskets.slice(1).every((items) => items.some((item) => counts.get(item) !== 1)))
  );
}
