// Judges the order column by the baskets that it gave, once the whole file is in the spool. An id whose rows lie in
// several shops, customers or weeks is a reused number or a customer. One whose rows stand together, a few days
// apart, is an order that was shipped in parts. The import stops rather than splits, so that ids stay predictable.
import { excerpt } from '../../text/excerpt.ts';
import { UnreadableFileError } from '../file.ts';
import { columnArgument } from '../judging/advice.ts';
import type { DateReading } from '../judging/date-column.ts';
import { VAGUE_ORDER_NAME } from '../judging/id-columns.ts';
import { countDifferent } from '../judging/values.ts';
import { type ColumnMapping, listColumns } from '../table/column-mapping.ts';
import { plainName } from '../table/column-names.ts';
import { type FileReading, type RowGroup, rowGroupsByOrder, type SpooledOrder } from './reading.ts';

const DAY_MS = 86_400_000;
/** Below this share of the orders, reused ids are slips in the data, and get a note. */
const MAX_REUSED_SHARE = 0.02;
const MAX_MEAN_ROWS = 200;
const SHIPPING = /ship|deliver|fulfil|dispatch|parcel|tracking/;

/** How far apart the rows of one id lie. */
interface Spread {
  readonly days: number;
  readonly differentDays: number;
  readonly shops: number;
  readonly customers: number;
  readonly sheets: number;
  /** Rows of other orders stand between them. */
  readonly scattered: boolean;
}

/** @throws UnreadableFileError unless `--basket` has settled the matter */
export function judgeOrderIds(
  mapping: ColumnMapping,
  dates: DateReading,
  rowCount: number,
  reading: FileReading,
): void {
  const { spooled, options, report } = reading;
  const { header, basket, context } = mapping;
  if (basket.length === 0) return;
  const name = excerpt(header?.cells[basket[0] as number] ?? '');
  if (options.basket === undefined && hasTooFewValues(rowCount, reading))
    throw new UnreadableFileError(
      `the column ${name} has only ${spooled.size()} different values in ${rowCount} rows, so it is no order id. ` +
        `Name the order's column with --basket. ${listColumns(header)}`,
    );

  const counts = { reused: 0, doubtful: 0, kept: 0 };
  const needs = { shop: false, day: false, customer: false };
  let example: SpooledOrder | undefined;
  for (const order of rowGroupsByOrder(spooled.splitGroups())) {
    const groups = order.groups.filter(({ lines }) => lines.length > 0);
    const spread = spreadOf(groups, dates);
    const verdict = verdictOn(spread, mapping);
    if (verdict === undefined) continue;
    counts[verdict]++;
    report.notes.add(
      'the rows of one order lie in several days, shops or customers, and stay one basket',
      order.line,
    );
    if (verdict === 'kept') continue;
    example ??= order;
    // What would keep these purchases apart? The shop if that is enough, then the day, and last the customer.
    needs.shop ||= spread.shops > 1;
    for (const inShop of groupByShop(groups)) {
      const { days, customers, differentDays } = spreadOf(inShop, dates);
      needs.day ||= days >= 0.5;
      needs.customer ||= customers > differentDays && customers > 1;
    }
  }
  const suspects = counts.reused + counts.doubtful;
  const isWrong =
    counts.reused >= spooled.size() * MAX_REUSED_SHARE || suspects >= Math.max(2, spooled.size() / 2);
  if (example === undefined || !isWrong || options.basket !== undefined) return;

  const flag = (column: number | undefined): string => `--basket ${columnArgument(header, column as number)}`;
  const extra = [
    needs.shop && flag(context.shop),
    needs.customer && flag(context.customer),
    needs.day && '--per-day',
  ].filter(Boolean);
  const what = [needs.shop && 'shops', needs.customer && 'customers', needs.day && 'days'].filter(Boolean);
  const remedy =
    extra.length > 0
      ? `pass ${flag(basket[0])} ${extra.join(' ')}`
      : 'import each sheet alone, with --sheet and its own --id-prefix';
  throw new UnreadableFileError(
    `the column ${name} seems to hold a customer or a number that is used again: ${suspects} of its ${spooled.size()} ` +
      `values have rows in several ${what.join(' or ') || 'sheets'}, such as ${excerpt(example.key ?? '')} from line ` +
      `${report.placeOf(example.line)}. To keep those purchases apart, ${remedy}. If each value really is one order, ` +
      `pass ${flag(basket[0])} alone.`,
  );
}

/** A real order of hundreds of lines has each item once or twice. A channel or a position has them again and again. */
function hasTooFewValues(rowCount: number, { spooled }: FileReading): boolean {
  if (rowCount <= spooled.size() * MAX_MEAN_ROWS) return false;
  if (spooled.size() > 2 && rowCount > spooled.size() * MAX_MEAN_ROWS * 5) return true;
  let different = 0;
  for (const { groups } of rowGroupsByOrder(spooled.groups()))
    different += countDifferent(groups.flatMap(({ lines }) => lines.map(([id]) => id)));
  return different > 0 && rowCount > 2 * different;
}

function groupByShop(groups: readonly RowGroup[]): RowGroup[][] {
  const shops = new Map<string | undefined, RowGroup[]>();
  for (const group of groups) if (!shops.get(group.shop)?.push(group)) shops.set(group.shop, [group]);
  return [...shops.values()];
}

function spreadOf(groups: readonly RowGroup[], dates: DateReading): Spread {
  const count = (key: 'date' | 'shop' | 'customer' | 'sheet'): string[] => [
    ...new Set(groups.flatMap((group) => group[key] || [])),
  ];
  const times = count('date')
    .flatMap((date) => dates.read(date) ?? [])
    .sort((a, b) => a - b);
  return {
    days: ((times.at(-1) ?? 0) - (times[0] ?? 0)) / DAY_MS,
    differentDays: new Set(times.map((time) => Math.floor(time / DAY_MS))).size,
    shops: count('shop').length,
    customers: count('customer').length,
    sheets: count('sheet').length,
    scattered: groups.slice(1).some(({ continues }) => !continues),
  };
}

/** Nothing for rows that are plainly one purchase. A doubtful id counts only if half of all the ids are like it. */
function verdictOn(
  spread: Spread,
  { header, basket, date }: ColumnMapping,
): 'reused' | 'doubtful' | 'kept' | undefined {
  const { days, differentDays, shops, customers, sheets, scattered } = spread;
  if (customers > 1 || (sheets > 1 && differentDays === 0)) return 'reused';
  if (shops > 1 && customers === 0) return scattered || days >= 0.5 ? 'reused' : 'doubtful';
  if (days < 0.5) return shops > 1 ? 'kept' : undefined;

  const nameOf = (column: number | undefined): string => plainName(header?.cells[column ?? -1] ?? '');
  const tellsOfShipping =
    !nameOf(date).startsWith('order') && header?.cells.some((name) => SHIPPING.test(name.toLowerCase()));
  if (days > 90 && (scattered || !tellsOfShipping)) return 'reused';
  if (tellsOfShipping) return 'kept';
  if (VAGUE_ORDER_NAME.test(nameOf(basket[0]))) return scattered || days >= 7 ? 'reused' : 'doubtful';
  if (customers === 1) return days > 30 ? 'doubtful' : 'kept';
  return scattered || differentDays > 3 || days > 30 ? 'doubtful' : 'kept';
}
