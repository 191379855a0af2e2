import { excerpt } from '../../text/excerpt.ts';
import type { DerivedIds } from '../derived-ids.ts';
import { UnreadableFileError } from '../errors.ts';
import type { BasketFormat, DateOrder, ReadOptions } from '../options.ts';
import type { Account, FileBasket } from '../order-file.ts';
import type { Part, SpooledFile } from '../spool.ts';
import { type Choice, mayOpenWithTitle } from './choose.ts';
import { readDate } from './dates.ts';
import type { Layout } from './layout.ts';
import { RowReader, type Run } from './rows.ts';

/** All of one basket's rows. */
interface Order extends Pick<Part, 'basket' | 'key' | 'line'>, Omit<Run, 'lines'> {
  /** For each item, its name and then each property's values. */
  readonly items: Map<string, { name: string; values: string[][] }>;
}

const ORDER_NAMES = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };
const quote = JSON.stringify;

/** Reads the whole table, and gives the way to walk its baskets. */
export async function readTable(
  { table, layout }: Choice,
  options: ReadOptions,
  { keys }: BasketFormat,
  spooled: SpooledFile,
  ids: DerivedIds,
  account: Account,
): Promise<() => Iterable<FileBasket>> {
  const taken = [keys.id, keys.date, keys.items];
  if (layout.items.kind === 'line' && layout.items.name !== undefined) taken.push('name');
  for (const { key } of layout.properties) {
    if (taken.includes(key))
      throw new UnreadableFileError(
        `the key ${excerpt(key)} is taken. Give it another: --property KEY=COLUMN.`,
      );
    taken.push(key);
  }
  if (layout.header === undefined && mayOpenWithTitle(table.head))
    account.notes.add(
      'what looks like a title is read as a basket; delete it if it is one',
      table.head[0]?.line,
    );
  const reader = new RowReader(layout, spooled, account);
  await table.eachRow((row) => reader.take(row));
  reader.flush();
  const dateOrder = reader.dates.order(options.dateOrder);
  account.choices.set('format', table.description).set('basket', ids.description);
  describe(layout, dateOrder, account.choices);

  const member = (at: number, values: readonly string[]): string =>
    values.length === 0
      ? ''
      : `,${quote(layout.properties[at]?.key)}:${quote(values.length > 1 ? values : values[0])}`;
  const idKey = quote(keys.id);
  const write = (id: string, date: string | undefined, { first, items }: Order): string => {
    const written: string[] = [];
    items.forEach(({ name, values }, item) => {
      let members = name === '' ? '' : `,"name":${quote(composed(name))}`;
      for (let at = 0; at < values.length; at++)
        if (!reader.isOrderField(at)) members += member(at, values[at] as string[]);
      written.push(members === '' ? quote(item) : `{${idKey}:${quote(item)}${members}}`);
    });
    const own = first
      .map((value, at) => (value && reader.isOrderField(at) ? member(at, [value]) : ''))
      .join('');
    const dated = date === undefined ? '' : `,${quote(keys.date)}:"${date}"`;
    return `{${idKey}:${quote(id)}${dated}${own},${quote(keys.items)}:[${written.join(',')}]}`;
  };

  return function* baskets() {
    let [count, related] = [0, false];
    for (const order of ordersIn(spooled)) {
      const { key, line, items } = order;
      const time = readDate(order.date, dateOrder ?? 'dmy');
      if (order.date !== '' && time === undefined && items.size > 0)
        order.fault ??= ['the date cannot be read', line, excerpt(order.date)];
      if (order.fault !== undefined) account.refused.add(...order.fault);
      if (order.fault !== undefined || items.size === 0) continue;
      if (order.date === '' && layout.date !== undefined)
        account.notes.add('no date, so the basket gets the time of the import', line);
      const date = time === undefined ? undefined : new Date(time).toISOString();
      const id = (options.idPrefix ?? '') + (key ?? ids.next(time, items.keys()));
      count++;
      related ||= items.size > 1;
      yield { line, id, text: write(id, date, order) };
    }
    if (count > 1 && !related)
      account.notes.add('no basket has two items, so none will be related: check --basket and --item');
  };
}

/** No character below the combining marks is changed by `normalize`, which is slow to find that out. */
function composed(text: string): string {
  return /[\u0300-\uffff]/.test(text) ? text.normalize() : text;
}

function* ordersIn(spooled: SpooledFile): Iterable<Order> {
  let order: Order | undefined;
  for (const { basket, key, line, text } of spooled.parts()) {
    const { date, first, lines, fault } = JSON.parse(text) as Run;
    if (basket !== order?.basket) {
      if (order !== undefined) yield order;
      order = { basket, key, line, date, first, items: new Map() };
    }
    order.date ||= date;
    order.fault ??= fault;
    for (const found of lines) addLine(order.items, found);
  }
  if (order !== undefined) yield order;
}

/** By position, as taking a line apart costs more than all else here. */
function addLine(items: Order['items'], line: Run['lines'][number]): void {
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

function describe(layout: Layout, dateOrder: DateOrder | undefined, choices: Map<string, string>): void {
  const { header, basket, items, date, properties } = layout;
  const column = (at: number): string => header?.cells[at] || `column ${at + 1}`;
  if (basket.length > 0) choices.set('basket', basket.map(column).join(' and '));
  if (items.kind === 'line') {
    choices.set('item', column(items.id));
    if (items.name !== undefined) choices.set('name', column(items.name));
    if (items.quantity !== undefined) choices.set('quantity', column(items.quantity));
  } else if (items.kind === 'list') choices.set('items', `listed in ${column(items.column)}`);
  else
    choices.set(
      'items',
      items.columns?.map(column).join(', ') ?? 'a basket a row, an item a cell, no header',
    );
  if (date === undefined) choices.set('date', 'none; baskets get the time of the import');
  else choices.set('date', column(date) + (dateOrder ? `, ${ORDER_NAMES[dateOrder]}` : ''));
  if (properties.length > 0)
    choices.set(
      'properties',
      properties.map(({ key, column: at }) => `${key} from ${column(at)}`).join(', '),
    );
}
