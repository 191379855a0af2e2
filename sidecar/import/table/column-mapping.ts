// Maps a table's columns to the parts of a basket, by the user's flags and by the columns' names. This is only a
// proposal: `../judging/` holds it against the values below the header.
import { excerpt } from '../../text/excerpt.ts';
import { type ReadOptions, UnreadableFileError } from '../file.ts';
import { separatorOf } from './cell-items.ts';
import {
  CONTEXT_NAMES,
  LINE_NAME,
  NUMBERED_ITEM,
  plainName,
  shopExportOf,
  USUAL_NAMES,
} from './column-names.ts';
import type { Row } from './table.ts';

/** Where a row has its items. Columns count from 0. */
export type ItemCells =
  /** A row is an order line. */
  | {
      readonly kind: 'line';
      readonly id: number;
      /** Holds the id in rows that have no SKU. */
      readonly fallback: number | undefined;
      readonly name: number | undefined;
      readonly quantity: number | undefined;
    }
  /** A row is a basket, with all its items in one cell. In the last column, the list may run on unquoted. */
  | {
      readonly kind: 'list';
      readonly column: number;
      readonly separator: string | undefined;
      readonly runsOn: boolean;
      /** The list stands in brackets or quotes. */
      readonly wrapped?: boolean;
    }
  /** A row is a basket, with an item in each of these cells. */
  | { readonly kind: 'numbered'; readonly columns: readonly number[] }
  /** A row is a basket, with an item in each cell that has no other use. */
  | {
      readonly kind: 'cells';
      /** The first cell is the row's number. */
      readonly afterRowNumber?: boolean;
      readonly wrapped?: boolean;
      /** An item may have its quantity after it, as in `rake=2`. */
      readonly counted?: boolean;
    }
  /** A row is a basket. Each of these columns is named after an item, and has a tick where it was bought. */
  | { readonly kind: 'ticks'; readonly columns: readonly number[]; readonly ignored: readonly number[] };

export interface ColumnMapping {
  readonly header: Row | undefined;
  /** The columns that together name a basket; none when each row is a basket without an id. */
  readonly basket: readonly number[];
  readonly date: number | undefined;
  readonly items: ItemCells;
  readonly properties: readonly { readonly key: string; readonly column: number }[];
  readonly context: {
    readonly [role in keyof typeof CONTEXT_NAMES | 'basketFallback' | 'eventType']?: number | undefined;
  };
  /** The export is known to give an order's own fields on its first row only. */
  readonly firstRowOnly: boolean;
}

/** How far down titles and export details may push the header. */
export const HEADER_ROWS = 30;

/** Gives each column one use at most: first those that flags name, then those with a usual name. */
export class HeaderColumns {
  readonly names: readonly string[];
  readonly #header: Row | undefined;
  readonly #taken: Set<number>;

  constructor(header: Row | undefined, ruledOut: Iterable<number> = []) {
    this.#header = header;
    this.#taken = new Set(ruledOut);
    this.names = header?.cells.map(plainName) ?? [];
  }

  find(wanted: string): number | undefined {
    const exact = this.#header?.cells.indexOf(wanted) ?? -1;
    const at = exact >= 0 ? exact : this.names.indexOf(plainName(wanted) || wanted);
    if (at >= 0) return at;
    const inReach =
      /^[1-9]\d{0,3}$/.test(wanted) && Number(wanted) <= (this.#header?.cells.length ?? Infinity);
    return inReach ? Number(wanted) - 1 : undefined;
  }

  named(flag: string, wanted: string | undefined): number | undefined {
    if (wanted === undefined || (wanted === 'none' && flag !== 'item' && flag !== 'property'))
      return undefined;
    const at = this.find(wanted);
    if (at === undefined)
      throw new UnreadableFileError(
        `--${flag} ${excerpt(wanted)} names no column. ${listColumns(this.#header)}`,
      );
    // A date that is a part of the basket's id is still its date.
    const mayBeDate = flag === 'basket' && USUAL_NAMES.date.includes(this.names[at] ?? '');
    if (flag !== 'property' && !mayBeDate) this.#taken.add(at);
    return at;
  }

  usual(names: readonly string[]): number | undefined {
    const at = names.map((name) => this.names.indexOf(name)).find((one) => one >= 0 && !this.#taken.has(one));
    if (at !== undefined) this.#taken.add(at);
    return at;
  }

  /** The column of this name, whatever other use it has. */
  called(name: string | undefined): number | undefined {
    return name !== undefined && this.names.includes(name) ? this.names.indexOf(name) : undefined;
  }
}

export function listColumns(header: Row | undefined): string {
  if (header === undefined) return 'With no header, columns go by their numbers, from 1.';
  return `Line ${header.line} has ${header.cells.slice(0, 100).map(excerpt).join(', ')}.`;
}

/** The first row that names a basket's and an item's column, by flags or by usual names. */
export function findHeader(head: readonly Row[], options: ReadOptions): Row | undefined {
  const wanted = [...(options.basket ?? []), ...(options.item ? [options.item] : [])];
  let best: Row | undefined;
  for (const [at, row] of head.slice(0, HEADER_ROWS).entries()) {
    // A row of group names (Order, Product) may stand right above the real header, which then says more.
    if (best !== undefined && row.line > best.line + 1) break;
    const columns = new HeaderColumns(row);
    if (wanted.some((name) => name !== 'none' && columns.find(name) === undefined)) continue;
    const mapping = mapColumns(row, head.slice(at + 1), { ...options, ...UNNAMED });
    if (mapping !== undefined && (best === undefined || knownNames(row) > knownNames(best))) best = row;
  }
  return best;
}

/** A mistake in these flags is reported against the header, once that is found. */
const UNNAMED = { date: undefined, quantity: undefined, name: undefined, property: undefined };

const KNOWN_NAMES = new Set(Object.values(USUAL_NAMES).flat());

export function isKnownName(cell: string): boolean {
  return KNOWN_NAMES.has(plainName(cell));
}

export function knownNames({ cells }: Row): number {
  return cells.filter(isKnownName).length;
}

/**
 * Nothing if the header does not show where the orders and the items are.
 * @param rows some of the rows below the header
 * @param verdicts columns whose values belie their names, and the items' cells if the values have shown them
 */
export function mapColumns(
  header: Row | undefined,
  rows: readonly Row[],
  options: ReadOptions,
  verdicts: { readonly ruledOut?: readonly number[]; readonly items?: ItemCells } = {},
): ColumnMapping | undefined {
  const columns = new HeaderColumns(header, verdicts.ruledOut);
  const shop = shopExportOf(columns.names);
  const named = {
    basket: options.basket?.map((name) => columns.named('basket', name)),
    item: columns.named('item', options.item),
    date: columns.named('date', options.date),
    quantity: columns.named('quantity', options.quantity),
    name: columns.named('name', options.name),
  };
  const column = (role: 'date' | 'quantity' | 'name'): number | undefined =>
    options[role] === undefined ? columns.usual(USUAL_NAMES[role]) : named[role];
  const basket = (named.basket ?? [columns.usual(shop?.basket ?? USUAL_NAMES.basket)]).filter(
    (at) => at !== undefined,
  );
  const date = column('date');
  const properties = (options.property ?? []).map((given) => {
    const [, key = given, name = given] =
      (columns.find(given) === undefined && /^(.+?)=(.+)$/.exec(given)) || [];
    return { key, column: columns.named('property', name) as number };
  });
  const withItems = (items: ItemCells): ColumnMapping => {
    const usual = Object.entries(CONTEXT_NAMES).map(([role, names]) => [role, columns.usual(names)]);
    const context = {
      ...Object.fromEntries(usual),
      basketFallback: basket.length === 1 && !named.basket ? columns.called(shop?.basketFallback) : undefined,
      eventType: columns.called(shop?.eventType),
    };
    return { header, basket, date, items, properties, context, firstRowOnly: shop?.firstRowOnly === true };
  };
  if (verdicts.items !== undefined) return withItems(verdicts.items);

  const item = named.item ?? columns.usual(shop?.item ?? USUAL_NAMES.item);
  const numbered = item === undefined ? numberedColumns(columns.names, rows) : [];
  if (numbered.length > 0) return withItems({ kind: 'numbered', columns: numbered });
  const id = item ?? columns.usual(USUAL_NAMES.list);
  if (id === undefined) return header === undefined ? withItems({ kind: 'cells' }) : undefined;

  const plural = USUAL_NAMES.list.includes(columns.names[id] ?? '') && !hasRepeatedKey(rows, basket);
  if (options.itemSeparator !== undefined || plural) {
    const separator = options.itemSeparator ?? separatorOf(rows.map(({ cells }) => cells[id] ?? ''));
    const isAlone = columns.names.every((name, at) => at === id || /^(unnamed\d+)?$/.test(name));
    const certain = basket.length > 0 || date !== undefined || named.item !== undefined || isAlone;
    return certain
      ? withItems({ kind: 'list', column: id, separator, runsOn: id === columns.names.length - 1 })
      : undefined;
  }
  if (basket.length === 0) return undefined;
  const name = column('name');
  const lineName = LINE_NAME.test(columns.names[name ?? -1] ?? '') ? name : undefined;
  const fallback = columns.names[id]?.endsWith('sku')
    ? (columns.called(shop?.itemFallback) ?? lineName)
    : undefined;
  return withItems({ kind: 'line', id, fallback, name, quantity: column('quantity') });
}

/** `Item 1`, `Item 2`… unless the rows below have such cells too, which makes them items and not names. */
function numberedColumns(names: readonly string[], rows: readonly Row[]): number[] {
  const columns = [...names.keys()].filter((at) => NUMBERED_ITEM.test(names[at] as string));
  if (columns.length === 0 || rows.length === 0 || !/\D0?[01]$/.test(names[columns[0] as number] as string))
    return [];
  const areItems = rows.some(({ cells }) => cells.some((cell) => NUMBERED_ITEM.test(plainName(cell))));
  return areItems && knownNames({ line: 0, cells: names }) === 0 ? [] : columns;
}

/** Whether some basket has more than one row. */
export function hasRepeatedKey(rows: readonly Row[], basket: readonly number[]): boolean {
  const keys = rows.map(({ cells }) => basket.map((at) => cells[at]).join('')).filter(Boolean);
  return new Set(keys).size < keys.length;
}
