import { excerpt } from '../../text/excerpt.ts';
import { UnreadableFileError } from '../errors.ts';
import type { ReadOptions } from '../options.ts';
import { separatorOf } from './cell-items.ts';
import {
  isShopify,
  NUMBERED_ITEM,
  namesProductsWithoutSku,
  plainName,
  type Role,
  USUAL_NAMES,
} from './column-names.ts';
import type { Row } from './table.ts';

/** Where a row has its items. Columns count from 0. */
type ItemCells =
  /** A row is an order line. */
  | {
      readonly kind: 'line';
      readonly id: number;
      readonly name: number | undefined;
      readonly quantity: number | undefined;
      readonly nameForMissingId: boolean;
    }
  /** A row is a basket, with all its items in one cell. In the last column, the list may run on unquoted. */
  | {
      readonly kind: 'list';
      readonly column: number;
      readonly separator: string | undefined;
      readonly runsOn: boolean;
    }
  /** A row is a basket, with an item in each of these cells; with none named, in all that have no other use. */
  | { readonly kind: 'cells'; readonly columns?: readonly number[] };

export interface Layout {
  readonly header: Row | undefined;
  /** The columns that together name a basket; none when each row is a basket without an id. */
  readonly basket: readonly number[];
  readonly date: number | undefined;
  readonly items: ItemCells;
  readonly properties: readonly { readonly key: string; readonly column: number }[];
  /** The export is known to give an order's own fields on its first row only. */
  readonly firstRowOnly: boolean;
}

/** How far down titles and export details may push the header. */
export const HEADER_ROWS = 30;

/** Gives each column one use at most: first those that flags name, then those with a usual name. */
class Columns {
  readonly names: readonly string[];
  readonly #header: Row | undefined;
  readonly #taken = new Set<number>();

  constructor(header: Row | undefined) {
    this.#header = header;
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
    if (flag !== 'property') this.#taken.add(at);
    return at;
  }

  usual(role: Role, names = USUAL_NAMES[role]): number | undefined {
    const at = names.map((name) => this.names.indexOf(name)).find((one) => one >= 0 && !this.#taken.has(one));
    if (at !== undefined) this.#taken.add(at);
    return at;
  }
}

export function listColumns(header: Row | undefined): string {
  if (header === undefined) return 'With no header, columns go by their numbers, from 1.';
  return `Line ${header.line} has ${header.cells.slice(0, 100).map(excerpt).join(', ')}.`;
}

/** The layout under the first row that names a basket's and an item's column, by flags or by usual names. */
export function findLayout(head: readonly Row[], options: ReadOptions): Layout | undefined {
  if (options.header === false) return layoutUnder(undefined, head, options);
  const wanted = [...(options.basket ?? []), ...(options.item ? [options.item] : [])];
  let best: Layout | undefined;
  for (const [at, row] of head.slice(0, HEADER_ROWS).entries()) {
    // A row of group names (Order, Product) may stand right above the real header, which then says more.
    if (best !== undefined && row.line > (best.header as Row).line + 1) break;
    const columns = new Columns(row);
    if (wanted.some((name) => name !== 'none' && columns.find(name) === undefined)) continue;
    const layout = layoutUnder(row, head.slice(at + 1), { ...options, ...UNNAMED });
    if (layout !== undefined && (best === undefined || knownNames(row) > knownNames(best.header as Row)))
      best = layout;
  }
  const header = best?.header;
  return header && layoutUnder(header, head.slice(head.indexOf(header) + 1), options);
}

/** A mistake in these flags is reported against the header, once that is found. */
const UNNAMED = { date: undefined, quantity: undefined, name: undefined, property: undefined };

export function knownNames({ cells }: Row): number {
  const all = Object.values(USUAL_NAMES);
  return cells.map(plainName).filter((name) => all.some((names) => names.includes(name))).length;
}

/** With no header and no flag, each row is a basket and each cell an item. */
export function layoutUnder(
  header: Row | undefined,
  rows: readonly Row[],
  options: ReadOptions,
): Layout | undefined {
  const columns = new Columns(header);
  const shopify = isShopify(columns.names);
  const named = {
    basket: options.basket?.map((name) => columns.named('basket', name)),
    item: columns.named('item', options.item),
    date: columns.named('date', options.date),
    quantity: columns.named('quantity', options.quantity),
    name: columns.named('name', options.name),
  };
  const column = (role: 'date' | 'quantity' | 'name'): number | undefined =>
    options[role] === undefined ? columns.usual(role) : named[role];
  const basket = (named.basket ?? [columns.usual('basket', shopify ? ['name'] : undefined)]).filter(
    (at) => at !== undefined,
  );
  const date = column('date');
  const properties = (options.property ?? []).map((given) => {
    const [, key = given, name = given] =
      (columns.find(given) === undefined && /^(.+?)=(.+)$/.exec(given)) || [];
    return { key, column: columns.named('property', name) as number };
  });
  const layout = (items: ItemCells): Layout => ({
    header,
    basket,
    date,
    items,
    properties,
    firstRowOnly: shopify,
  });

  const item = named.item ?? columns.usual('item');
  const numbered = item === undefined ? numberedColumns(columns.names, rows) : [];
  if (numbered.length > 0) return layout({ kind: 'cells', columns: numbered });
  const id = item ?? columns.usual('list');
  if (id === undefined) return header === undefined ? layout({ kind: 'cells' }) : undefined;

  const plural = USUAL_NAMES.list.includes(columns.names[id] ?? '') && !repeats(rows, basket);
  if (options.itemSeparator !== undefined || plural) {
    const separator = options.itemSeparator ?? separatorOf(rows.map(({ cells }) => cells[id] ?? ''));
    const certain =
      basket.length > 0 || date !== undefined || named.item !== undefined || columns.names.length === 1;
    return certain
      ? layout({ kind: 'list', column: id, separator, runsOn: id === columns.names.length - 1 })
      : undefined;
  }
  if (basket.length === 0) return undefined;
  const name = column('name');
  const nameForMissingId = namesProductsWithoutSku(columns.names[id] ?? '', columns.names[name ?? -1] ?? '');
  return layout({ kind: 'line', id, name, quantity: column('quantity'), nameForMissingId });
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
function repeats(rows: readonly Row[], basket: readonly number[]): boolean {
  const keys = rows.map(({ cells }) => basket.map((at) => cells[at]).join('')).filter(Boolean);
  return new Set(keys).size < keys.length;
}
