// A column called `order` may be a line's position, and one called `item` its number in the order. This holds the
// columns that were picked by name against their values, and rules one out when the next candidate does better.
import { excerpt } from '../../text/excerpt.ts';
import { type ReadOptions, UnreadableFileError } from '../file.ts';
import { type ColumnMapping, listColumns, mapColumns } from '../table/column-mapping.ts';
import { DOUBTFUL_DATE_NAMES, plainName } from '../table/column-names.ts';
import { firstRows, type Row, type Table } from '../table/table.ts';
import { dayLabel, looksLikeDate } from './date-column.ts';
import {
  columnOf,
  countDifferent,
  countsUp,
  groupedBy,
  isContiguous,
  isPlaceholder,
  shareOf,
} from './values.ts';

/** How many rows are looked at when there are several candidates for the order. */
const SAMPLE_ROWS = 10_000;
/** Names that as often stand for a customer, a visit or a row as for an order. */
export const VAGUE_ORDER_NAME = /^(id|(session|visit|playlist)(id|number|no)?)$/;

/** The mapping under this header, without the columns whose values belie their names. */
export async function judgeColumns(table: Table, header: Row, options: ReadOptions): Promise<ColumnMapping> {
  const below = (rows: readonly Row[]): Row[] => rows.filter(({ line }) => line > header.line);
  const head = below(table.head);
  const ruledOut: number[] = [];
  const without = (...columns: number[]): ColumnMapping | undefined =>
    mapColumns(header, head, options, { ruledOut: [...ruledOut, ...columns] });
  let mapping = without() as ColumnMapping;
  const ruleOut = (...columns: number[]): void => {
    mapping = without(...columns) ?? mapping;
    ruledOut.push(...columns);
  };
  let sample: Row[] | undefined;
  const largerSample = async (): Promise<Row[]> =>
    (sample ??= below(await firstRows(table.eachRow, SAMPLE_ROWS)));

  if (options.date === undefined && hasNoDates(mapping, head)) ruleOut(mapping.date as number);
  if (mapping.items.kind !== 'line') return mapping;

  const passedOver: number[] = [];
  while (options.basket === undefined && !mapping.firstRowOnly) {
    const [chosen, rival] = [
      mapping.basket[0] as number,
      without(mapping.basket[0] as number, ...passedOver)?.basket[0],
    ];
    if (rival === undefined) break;
    if (isBetterOrder(rival, chosen, mapping, await largerSample())) ruleOut(chosen);
    else passedOver.push(rival);
    if (passedOver.includes(mapping.basket[0] as number)) ruleOut(...passedOver);
  }
  if (options.basket === undefined && isLineCounter(columnOf(head, mapping.basket[0] as number)))
    throw wrongColumn(header, mapping.basket[0] as number, 'order', '--basket');

  while (options.item === undefined && mapping.items.kind === 'line') {
    const { id, fallback } = mapping.items;
    const next = without(id)?.items;
    const rival = next?.kind === 'line' ? columnOf(head, next.id) : undefined;
    const isUnused = (rows: readonly Row[]): boolean => columnOf(rows, id).every(isBlank);
    const orders = head.map(({ cells }) => mapping.basket.map((at) => cells[at] ?? '').join());
    const numbered = numbersRows(columnOf(head, id), orders, rival);
    if (rival === undefined && numbered) throw wrongColumn(header, id, 'item', '--item');
    if (rival === undefined || rival.every(isBlank)) break;
    if (!numbered && (fallback !== undefined || !isUnused(head) || !isUnused(await largerSample()))) break;
    ruleOut(id);
  }
  return mapping;
}

function isBlank(cell: string): boolean {
  return cell === '' || isPlaceholder(cell);
}

function hasNoDates({ header, date }: ColumnMapping, rows: readonly Row[]): boolean {
  if (date === undefined || !DOUBTFUL_DATE_NAMES.includes(plainName(header?.cells[date] ?? ''))) return false;
  return !columnOf(rows, date).some(looksLikeDate);
}

/** The chosen column has the better name, so the rival wins only if the chosen one can't be the order. */
function isBetterOrder(
  rival: number,
  chosen: number,
  { header, date }: ColumnMapping,
  rows: readonly Row[],
): boolean {
  const [ours, theirs] = [columnOf(rows, chosen), columnOf(rows, rival)];
  if (theirs.every(isBlank)) return false;
  if (ours.every(isBlank)) return true;
  const [ourCount, theirCount] = [countDifferent(ours), countDifferent(theirs)];
  // A value for each row is a row's id.
  if (theirCount === rows.length || shareOf(theirs, isBlank) > 0.5) return false;
  // Orders 1, 2, 3 and their positions 1, 2, 3 can each seem to number the other.
  const isMutual = isContiguous(ours) && isPositionIn(ours, theirs, 1);
  if (isPositionIn(theirs, ours, 2) && !isMutual) return true;

  const isKindOfSale = ourCount <= 10 && ours.every((value) => !/\d/.test(value)) && isContiguous(theirs);
  if ((isKindOfSale || rows.length / ourCount > 200) && theirCount >= 2 * ourCount) return true;

  if (VAGUE_ORDER_NAME.test(plainName(header?.cells[rival] ?? ''))) return false;
  const days = date === undefined ? [] : columnOf(rows, date).map(dayLabel);
  const spansDays = (keys: readonly string[]): number =>
    shareOf(groupedBy(keys, days), (group) => countDifferent(group.filter(Boolean)) > 1);
  if (spansDays(theirs) > 0.05) return false;
  const isRowId =
    ourCount === rows.length && rows.length >= 10 && theirCount < rows.length * 0.8 && isContiguous(theirs);
  const isShipment = /^(order|increment)/.test(plainName(header?.cells[chosen] ?? '')) && isContiguous(ours);
  return isRowId || (date !== undefined && spansDays(ours) > 0.5 && !isShipment);
}

/** Whether the values number each key's rows: 1, 2, 3, or from 0, or 10, 20, 30. */
function isPositionIn(keys: readonly string[], values: readonly string[], minGroups: number): boolean {
  const groups = groupedBy(keys, values).map((group) =>
    group.map((value) => Number(value || Number.NaN)).sort((a, b) => a - b),
  );
  const counts = (group: readonly number[]): boolean =>
    [0, 1].some((from) => group.every((value, at) => value === from + at)) ||
    group.every((value, at) => value === 10 * (at + 1));
  return groups.filter((group) => group.length > 1).length >= minGroups && shareOf(groups, counts) >= 0.8;
}

/** 1, 2, 3, 1, 2, 1, 2, 3, 4: it starts again and again, and runs to another length each time. */
function isLineCounter(values: readonly string[]): boolean {
  const [numbers, first] = [values.map((value) => Number(value || Number.NaN)), Number(values[0])];
  if (
    first > 1 ||
    !numbers.every((value, at) => value === first || value === (numbers[at - 1] as number) + 1)
  )
    return false;
  const ends = numbers.filter((_, at) => numbers[at + 1] === first);
  return ends.filter((end, at) => end > first && end > (ends[at - 1] ?? Infinity)).length >= 2;
}

/** Whether supposed items only number the rows, of each order or of the file. */
function numbersRows(
  items: readonly string[],
  orders: readonly string[],
  rival: readonly string[] | undefined,
): boolean {
  if (rival === undefined)
    return (
      (isPositionIn(orders, items, 4) && countDifferent(items) > 2) ||
      (items.length >= 12 &&
        countsUp(items) &&
        countDifferent(orders) >= 4 &&
        countDifferent(orders) < items.length)
    );
  // An id and a name that always go together are the same product.
  if (countsUp(items)) return items.length >= 6 && countDifferent(rival) <= items.length * 0.7;
  return isPositionIn(orders, items, 2) && groupedBy(items, rival).some((names) => countDifferent(names) > 1);
}

function wrongColumn(header: Row, column: number, what: string, flag: string): UnreadableFileError {
  return new UnreadableFileError(
    `the column ${excerpt(header.cells[column] ?? '')} only numbers the rows, so it is not the ${what}. ` +
      `Name the ${what}'s column with ${flag}. ${listColumns(header)}`,
  );
}
