// Decides which tables of a file hold orders, and how their columns map to baskets. The readings are tried from the
// most certain to the least: a table of ticks, a header with known names, and last a basket a row.
import { type ReadOptions, UnreadableFileError } from '../file.ts';
import { isWrapped, separatorOf } from '../table/cell-items.ts';
import {
  type ColumnMapping,
  findHeader,
  hasRepeatedKey,
  type ItemCells,
  isKnownName,
  mapColumns,
} from '../table/column-mapping.ts';
import { plainName } from '../table/column-names.ts';
import { askForSheet, filledSheets, namedSheets, type Row, type Sheet, type Table } from '../table/table.ts';
import { adviceFor } from './advice.ts';
import { mapBasketRows } from './basket-rows.ts';
import { judgeColumns } from './id-columns.ts';
import { findTicks } from './ticks.ts';
import { columnOf, shareOf } from './values.ts';

export interface MappedTable {
  readonly table: Table;
  readonly mapping: ColumnMapping;
  /** The name of the table's sheet, if it is one. */
  readonly sheet?: string;
}

/** The first of the candidates that has a header or, when none has, the first as a basket a row. */
export async function chooseTable(candidates: readonly Table[], options: ReadOptions): Promise<MappedTable> {
  const first = candidates[0] as Table;
  if (first.declares === 'items' || first.declares === 'counted items') {
    const items = { kind: 'cells', counted: first.declares === 'counted items' } as const;
    return { table: first, mapping: mapColumns(undefined, [], options, { items }) as ColumnMapping };
  }
  for (const table of options.header === false ? [] : candidates) {
    const mapping = findTicks(table.head, options) ?? (await mapUnderHeader(table, options));
    if (mapping !== undefined) return { table, mapping };
  }
  if (first.head.length === 0)
    throw new UnreadableFileError('it has no rows, or a quote in the first is left open.');
  const namesColumns = (options.basket ?? options.item ?? options.date ?? options.property) !== undefined;
  const mapping = options.header === false || !namesColumns ? mapBasketRows(first.head, options) : undefined;
  // A format that always has a header never has a basket in its first row.
  if (mapping !== undefined && (first.declares !== 'header' || mapping.header !== undefined))
    return {
      table: first,
      mapping: mapping.items.kind === 'list' ? judgeLists(mapping, rowsOf(first, mapping), true) : mapping,
    };
  throw new UnreadableFileError(adviceFor(first, options));
}

async function mapUnderHeader(table: Table, options: ReadOptions): Promise<ColumnMapping | undefined> {
  const header = findHeader(table.head, options);
  if (header === undefined) return undefined;
  const mapping = await judgeColumns(table, header, options);
  return judgeLists(mapping, rowsOf(table, mapping), options.item !== undefined);
}

/** The table's first rows below its header. */
export function rowsOf({ head }: Table, { header }: ColumnMapping): Row[] {
  return head.filter(({ line }) => line > (header?.line ?? 0));
}

/** The sheets that `--sheet` names. Without it, the visible ones that hold orders, if their known columns are the same. */
export async function chooseSheets(sheets: readonly Sheet[], options: ReadOptions): Promise<MappedTable[]> {
  const named = namedSheets(sheets, options);
  const chosen: MappedTable[] = [];
  for (const sheet of named.length > 0 ? named : sheetsWithOrders(sheets, options))
    chosen.push({ ...(await chooseTable([sheet], options)), sheet: sheet.name });
  // Without order ids, a sheet that is a copy of another would count twice.
  if (
    named.length === 0 &&
    chosen.length > 1 &&
    chosen.some(({ mapping }) => mapping.basket.length === 0 && mapping.date === undefined)
  )
    throw askForSheet(sheetsWithOrders(sheets, options), 'orders');
  return chosen;
}

function sheetsWithOrders(sheets: readonly Sheet[], options: ReadOptions): Sheet[] {
  const filled = filledSheets(sheets);
  const headerOf = ({ head }: Sheet): Row | undefined =>
    options.header === false ? undefined : (findHeader(head, options) ?? findTicks(head, options)?.header);
  const headed = filled.filter((sheet) => headerOf(sheet) !== undefined);
  const candidates = headed.length > 0 ? headed : filled;
  const headers = new Set(
    headed.map((sheet) => headerOf(sheet)?.cells.filter(isKnownName).map(plainName).sort().join()),
  );
  // Returns are often kept under the same columns as the orders.
  const hasReturns = headed.some(({ name }) => /return|refund|cancel/i.test(name));
  if (candidates.length === 1 || (headers.size === 1 && !hasReturns)) return candidates;
  throw askForSheet(candidates, 'orders');
}

// Finds lists of items where a column's name promises one item, or where the list is still in its brackets.

export function judgeLists(
  mapping: ColumnMapping,
  rows: readonly Row[],
  itemIsNamed: boolean,
): ColumnMapping {
  const { items, header, basket } = mapping;
  if (items.kind !== 'line' && items.kind !== 'list') return mapping;
  const column = items.kind === 'line' ? items.id : items.column;
  const runsOn =
    header === undefined ? items.kind === 'list' && items.runsOn : column === header.cells.length - 1;
  const lists = rows
    .map(({ cells }) => cells.slice(column, runsOn ? undefined : column + 1))
    .filter((cells) => cells.some(Boolean));
  const wrapped = shareOf(lists, isWrapped) > 0.8;
  if (items.kind === 'list') return { ...mapping, items: { ...items, wrapped } };

  const cells = columnOf(rows, column);
  const separator = separatorOf(cells);
  const list: ItemCells = { kind: 'list', column, separator, runsOn, wrapped };
  // One id in brackets, such as a GUID, is no list.
  if (wrapped && (separator !== undefined || lists.some((one) => one.length > 1)))
    return { ...mapping, items: list };
  if (itemIsNamed || separator === undefined || hasRepeatedKey(rows, basket)) return mapping;
  return itemsChangePlaces(cells.map((cell) => cell.split(separator)))
    ? { ...mapping, items: list }
    : mapping;
}

/** An item of a list is first in one and later in another. The parts of a name, as in "Pegs, steel", stay put. */
function itemsChangePlaces(lists: readonly string[][]): boolean {
  const leading = new Set(lists.map((list) => list[0]?.trim()));
  leading.delete('');
  const moving = lists.filter((list) => list.slice(1).some((part) => leading.has(part.trim())));
  return moving.length >= Math.max(2, lists.length / 4);
}
