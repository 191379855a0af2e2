// Recognises a table of ticks (a one-hot table): a column for each product and a row for each basket, with a mark or
// a quantity where it was bought. Names can't show this, so it is told from the values alone.
import type { ReadOptions } from '../file.ts';
import { isPositive, quantityOfTick } from '../table/cell-items.ts';
import {
  type ColumnMapping,
  HEADER_ROWS,
  hasRepeatedKey,
  knownNames,
  mapColumns,
} from '../table/column-mapping.ts';
import { plainName, USUAL_NAMES } from '../table/column-names.ts';
import type { Row } from '../table/table.ts';
import { columnOf, countDifferent, isNumber } from './values.ts';

/** Enough rows to tell, and few enough for a table of thousands of columns. */
const ROWS_JUDGED = 200;
const MAX_WIDE_TITLES = 2;
const NO_PRODUCT = /^((grand|sub)?total|sum|count|index|unnamed\d+|)$/;
const LINE_NAMES = new Set([...USUAL_NAMES.item, ...USUAL_NAMES.list, ...USUAL_NAMES.quantity]);

/** A yes or a no, in any spelling. */
export function isTick(cell: string): boolean {
  return /^[01]$/.test(quantityOfTick(cell));
}

export function findTicks(head: readonly Row[], options: ReadOptions): ColumnMapping | undefined {
  if (options.item !== undefined || options.itemSeparator !== undefined) return undefined;
  const widest = Math.max(...head.map(({ cells }) => cells.length));
  for (const [at, header] of head.slice(0, HEADER_ROWS).entries()) {
    const rows = head.slice(at + 1, at + 1 + ROWS_JUDGED);
    const mapping = header.cells.length === widest && rows.length > 0 && mapTicks(header, rows, options);
    if (mapping) return mapping;
    // Only titles stand above a header. A row with known names or with ticks is not one.
    if (knownNames(header) >= 2 || header.cells.some((cell) => cell !== '' && isTick(cell))) break;
    if (header.cells.length === widest && at >= MAX_WIDE_TITLES) break;
  }
  return undefined;
}

function mapTicks(header: Row, rows: readonly Row[], options: ReadOptions): ColumnMapping | undefined {
  // Below a title stands the header, which is words.
  const isWord = (cell: string): boolean =>
    isPositive(quantityOfTick(cell)) === undefined && !header.cells.includes(cell);
  if (rows[0]?.cells.every((cell) => cell === '' || isWord(cell))) return undefined;
  const ticked = tickedColumns(header, rows);
  const names = header.cells.map(plainName);
  // A shop with many products may have one that is called "article" or "units".
  const ruledOut = ticked.length >= 5 ? ticked : [];
  if (ticked.length < 2 || names.some((name, one) => LINE_NAMES.has(name) && !ruledOut.includes(one)))
    return undefined;
  const mapping = mapColumns(header, rows, options, { ruledOut, items: { kind: 'cells' } }) as ColumnMapping;
  const used = [...mapping.basket, mapping.date, ...mapping.properties.map(({ column }) => column)];
  const columns = ticked.filter((one) => !used.includes(one));
  const ignored = [...names.keys()].filter((one) => !used.includes(one) && !columns.includes(one));

  // Order lines may have a few columns of yes and no too, beside one that holds the item.
  const inUse = columns.filter((one) => columnOf(rows, one).some((cell) => !isAbsent(cell)));
  const isLabel = (one: number): boolean => one === 0 && countDifferent(columnOf(rows, 0)) === rows.length;
  const others = ignored.filter((one) => !isLabel(one) && !NO_PRODUCT.test(names[one] as string));
  const allowed = hasRepeatedKey(rows, mapping.basket) ? 0 : inUse.length / 3;
  if (columns.length < 2 || inUse.length === 0 || others.length > allowed) return undefined;
  return { ...mapping, context: {}, items: { kind: 'ticks', columns, ignored } };
}

function tickedColumns(header: Row, rows: readonly Row[]): number[] {
  const names = header.cells;
  const products = [...names.keys()].filter((at) => {
    const name = names[at] as string;
    return name !== '' && (!NO_PRODUCT.test(plainName(name)) || !/[a-z]/i.test(name));
  });
  const marks = products.filter((at) => columnOf(rows, at).every(isTick));
  // The first row of a table that has no header is ticks too.
  if (marks.length > 0 && marks.every((at) => isTick(names[at] as string))) return [];
  // Baskets that are padded to one width have their empty cells at the end. Ticks have them anywhere.
  const hasGaps = rows.some(({ cells }) => cells.slice(1).some(isAbsent) || cells[0] === '');
  const isNumbered = products.every((at) => isNumber(names[at]));
  if (isNumbered) return hasGaps && marks.length >= products.length - 1 && rows.length >= 3 ? marks : [];
  if (!hasGaps)
    return marks.length >= products.length - 1 && rows.every(({ width }) => width === header.width)
      ? marks
      : [];
  return products.filter((at) => {
    const cells = columnOf(rows, at);
    if (marks.includes(at) || cells.every((cell) => cell === '' || cell === names[at])) return true;
    const isRowNumber = at === 0 && countDifferent(cells) === cells.length;
    const quantities = cells.filter((cell) => isPositive(quantityOfTick(cell)) !== undefined);
    // A stray word or two must not hide a product. The baskets that have them are refused.
    const isQuantities = cells.length - quantities.length <= Math.max(1, cells.length / 10);
    // Unlike a price or an age, a quantity is sometimes zero.
    return !isRowNumber && isQuantities && quantities.some(isAbsent) && !quantities.every(isAbsent);
  });
}

function isAbsent(cell: string): boolean {
  return quantityOfTick(cell) === '0';
}
