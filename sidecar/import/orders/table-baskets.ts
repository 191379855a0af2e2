// Turns tables into baskets in two passes. The first spools every row, after which the dates and the order ids can
// be judged as a whole. The second joins each order's rows and writes its basket as JSON.
import type { BasketKeys } from '../../basket/basket.ts';
import { excerpt } from '../../text/excerpt.ts';
import { type FileRecord, UnreadableFileError } from '../file.ts';
import { mayOpenWithTitle } from '../judging/basket-rows.ts';
import type { MappedTable } from '../judging/choose-tables.ts';
import { DateColumn } from '../judging/date-column.ts';
import { CANCELLED_REASON, type Fitting } from '../report.ts';
import type { ColumnMapping } from '../table/column-mapping.ts';
import { judgeOrderIds } from './order-ids.ts';
import { type FileReading, type RowGroup, rowGroupsByOrder } from './reading.ts';
import { RowReader } from './row-reader.ts';

/** For each item of an order, its name and then each property's values. */
type OrderItems = Map<string, { name: string; values: string[][] }>;

const quote = JSON.stringify;

/** Reads the tables to their ends, and gives the way to walk their baskets. */
export async function readTableBaskets(
  tables: readonly MappedTable[],
  reading: FileReading,
): Promise<() => Iterable<FileRecord>> {
  const { options, format, spooled, ids, report, fitting } = reading;
  const dateColumn = new DateColumn();
  const readers: RowReader[] = [];
  for (const table of tables) readers.push(await spoolRows(table, tables.length > 1, dateColumn, reading));
  const { mapping } = tables[0] as MappedTable;
  const dates = dateColumn.decide(options.dateOrder);
  judgeOrderIds(
    mapping,
    dates,
    readers.reduce((sum, { rowCount }) => sum + rowCount, 0),
    reading,
  );
  describeMapping(tables, dates.decisions, reading);
  const properties = mapping.properties.map(({ key }, at) => ({
    key,
    isOrderField: readers.every((reader) => reader.isOrderField(at)),
  }));

  return function* baskets() {
    for (const { key, line, groups } of rowGroupsByOrder(spooled.groups())) {
      const items = itemsOf(groups);
      if (
        isCancelled(groups, options.keepCancelled) ||
        (items.size === 0 && groups.some((group) => group.hasCancelledRows))
      ) {
        report.cancelledOrders++;
        const rows = groups.reduce((sum, { lines }) => sum + lines.length, 0);
        if (rows > 0) report.skipped.add(CANCELLED_REASON, line, undefined, rows);
        continue;
      }
      const written = groups.find(({ date }) => date !== '')?.date ?? '';
      const time = dates.read(written);
      let fault = groups.find((group) => group.fault)?.fault;
      if (written !== '' && time === undefined && items.size > 0)
        fault ??= ['the date cannot be read', line, excerpt(written)];
      if (fault !== undefined) report.refused.add(...fault);
      if (fault !== undefined || items.size === 0) continue;
      if (written === '' && tables.some((table) => table.mapping.date !== undefined))
        report.notes.add('no date, so the basket gets the time of the import', line);
      const id = (options.idPrefix ?? '') + (key ?? ids.next(time, items.keys()));
      // A derived id goes by the items as the file has them, so that it does not depend on the limits.
      const kept = fitted(items, fitting, line);
      report.summary.add(kept.keys(), time, (item) => kept.get(item)?.name);
      yield {
        line,
        id,
        text: basketJson({ id, time, items: kept, first: groups[0]?.first ?? [] }, properties, format.keys),
      };
    }
    if (report.summary.baskets > 1 && report.summary.largestSize === 1)
      report.notes.add('no basket has two items, so none will be related: check --basket and --item');
  };
}

async function spoolRows(
  mapped: MappedTable,
  isOneOfSeveral: boolean,
  dates: DateColumn,
  reading: FileReading,
): Promise<RowReader> {
  const { table, mapping, sheet = '' } = mapped;
  const { options, report, format } = reading;
  checkPropertyKeys(mapping, format.keys);
  if (options.perDay && mapping.date === undefined)
    throw new UnreadableFileError('--per-day needs the column of the date. Name it with --date.');
  const offset = isOneOfSeveral ? report.addSheet(sheet) : 0;
  if (mapping.header === undefined && table.declares !== 'items' && mayOpenWithTitle(table.head))
    report.notes.add(
      'what looks like a title is read as a basket; delete it if it is one',
      offset + (table.head[0]?.line ?? 1),
    );
  const reader = new RowReader(mapped, dates, reading);
  const headerLine = mapping.header?.line ?? 0;
  await table.eachRow((row) => {
    if (row.line > headerLine) reader.take(offset === 0 ? row : { ...row, line: offset + row.line });
  });
  reader.flush();
  return reader;
}

function checkPropertyKeys({ items, properties }: ColumnMapping, keys: BasketKeys): void {
  const taken = [keys.id, keys.date, keys.items];
  if (items.kind === 'line' && items.name !== undefined) taken.push('name');
  for (const { key } of properties) {
    if (taken.includes(key))
      throw new UnreadableFileError(
        `the key ${excerpt(key)} is taken. Give it another: --property KEY=COLUMN.`,
      );
    taken.push(key);
  }
}

function isCancelled(groups: readonly RowGroup[], keepCancelled = false): boolean {
  const total = (kind: 'sold' | 'refunded'): number =>
    groups.reduce((sum, group) => sum + (group[kind] ?? 0), 0);
  const isRefunded = total('sold') > 0 && total('refunded') >= total('sold');
  return !keepCancelled && (isRefunded || groups.some(({ cancelled }) => cancelled));
}

function itemsOf(groups: readonly RowGroup[]): OrderItems {
  const items: OrderItems = new Map();
  for (const { lines } of groups) for (const line of lines) addLine(items, line);
  return items;
}

/** The line is read by index, because destructuring it would cost more than all the rest. */
function addLine(items: OrderItems, line: RowGroup['lines'][number]): void {
  const id = line[0];
  let item = items.get(id);
  if (item === undefined) {
    item = { name: '', values: [] };
    items.set(id, item);
  }
  item.name ||= line[1];
  for (let at = 2; at < line.length; at++) {
    const value = line[at] as string;
    const values = item.values[at - 2];
    if (values === undefined) item.values.push(value === '' ? [] : [value]);
    else if (value !== '' && !values.includes(value)) values.push(value);
  }
}

function fitted(items: OrderItems, fitting: Fitting, line: number): OrderItems {
  const kept: OrderItems = new Map();
  items.forEach((item, given) => {
    const id = fitting.id(given, line);
    item.name = fitting.name(composed(item.name), line);
    if (!kept.has(id)) kept.set(id, item);
  });
  return kept;
}

function basketJson(
  {
    id,
    time,
    items,
    first,
  }: { id: string; time: number | undefined; items: OrderItems; first: readonly string[] },
  properties: readonly { key: string; isOrderField: boolean }[],
  keys: BasketKeys,
): string {
  const member = (at: number, values: readonly string[]): string =>
    values.length === 0
      ? ''
      : `,${quote(properties[at]?.key)}:${quote(values.length > 1 ? values : values[0])}`;
  const idKey = quote(keys.id);
  const written: string[] = [];
  items.forEach(({ name, values }, item) => {
    let members = name === '' ? '' : `,"name":${quote(name)}`;
    for (let at = 0; at < values.length; at++)
      if (!properties[at]?.isOrderField) members += member(at, values[at] as string[]);
    written.push(members === '' ? quote(item) : `{${idKey}:${quote(item)}${members}}`);
  });
  const own = first
    .map((value, at) => (value && properties[at]?.isOrderField ? member(at, [value]) : ''))
    .join('');
  const dated = time === undefined ? '' : `,${quote(keys.date)}:"${new Date(time).toISOString()}"`;
  return `{${idKey}:${quote(id)}${dated}${own},${quote(keys.items)}:[${written.join(',')}]}`;
}

/** No character below the combining marks is changed by `normalize`, which is slow to find that out. */
function composed(text: string): string {
  return /[\u0300-\uffff]/.test(text) ? text.normalize() : text;
}

/**
 * Tells the user, in the report, which column was taken for what.
 * @param dateDecisions such as `day first`
 */
export function describeMapping(
  tables: readonly MappedTable[],
  dateDecisions: readonly string[],
  { options, ids, report: { choices } }: FileReading,
): void {
  const sheets = tables.flatMap(({ sheet }) => (sheet === undefined ? [] : `"${sheet}"`));
  const ofSheets = sheets.length === 0 ? '' : `, sheet${sheets.length > 1 ? 's' : ''} ${sheets.join(', ')}`;
  choices.set('format', tables[0]?.table.description + ofSheets);
  for (const { mapping } of tables) {
    const { header, basket, date, properties } = mapping;
    const column = (at: number): string => header?.cells[at] || `column ${at + 1}`;
    const described = {
      basket:
        basket.length === 0
          ? ids.description
          : basket.map(column).join(' and ') + (options.perDay ? ', a basket a day' : ''),
      ...describeItems(mapping, column),
      date:
        date === undefined
          ? 'none; baskets get the time of the import'
          : [column(date), ...dateDecisions].join(', '),
      properties: properties.map(({ key, column: at }) => `${key} from ${column(at)}`).join(', '),
    };
    // Sheets that were named with --sheet may have different columns.
    for (const [label, choice] of Object.entries(described)) {
      const earlier = choices.get(label);
      if (choice && !earlier?.split(' / ').includes(choice))
        choices.set(label, earlier ? `${earlier} / ${choice}` : choice);
    }
  }
}

function describeItems(
  { header, items }: ColumnMapping,
  column: (at: number) => string,
): Record<string, string> {
  const optional = (at: number | undefined): string => (at === undefined ? '' : column(at));
  switch (items.kind) {
    case 'line':
      return { item: column(items.id), name: optional(items.name), quantity: optional(items.quantity) };
    case 'list':
      return { items: `listed in ${column(items.column)}` };
    case 'numbered':
      return { items: items.columns.map(column).join(', ') };
    case 'ticks':
      return {
        items: `ticked in ${items.columns.length} columns`,
        ignored: items.ignored.map(column).join(', '),
      };
    case 'cells': {
      const above = header === undefined ? 'no header' : `below line ${header.line}`;
      return {
        items: `a basket a row, an item a cell, ${above}`,
        ignored: items.afterRowNumber ? 'column 1, which numbers the rows' : '',
      };
    }
  }
}
