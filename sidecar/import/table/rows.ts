import { excerpt } from '../../text/excerpt.ts';
import type { Account } from '../order-file.ts';
import type { SpooledFile } from '../spool.ts';
import { type Line, linesIn } from './cell-items.ts';
import { DateColumn } from './dates.ts';
import type { Layout } from './layout.ts';
import { isPositive } from './quantity.ts';
import type { Row } from './table.ts';

/** Neighbouring rows of one basket, as they wait in the spool. */
export interface Run {
  /** As written: its meaning may hang on a later row. */
  date: string;
  /** The first row's value for each property. */
  readonly first: readonly string[];
  readonly lines: [id: string, name: string, ...properties: string[]][];
  fault?: [reason: string, line: number, detail: string];
}

const MAX_RUN_LINES = 1000;
const TOTAL = /^(grand |sub)?totals?:?$/i;
/** What Excel leaves of a long number, such as a barcode, when it saves a CSV. */
const ROUNDED = /^\d[.,]\d+E\+\d\d$/;

/** Takes a table's rows in turn, leaves out those that are no purchase, and spools the rest by basket. */
export class RowReader {
  readonly dates = new DateColumn();
  readonly #layout: Layout;
  readonly #spooled: SpooledFile;
  readonly #account: Account;
  readonly #filledLater = new Set<number>();
  #firstRowOnly: boolean;
  #open: { key: string | null; line: number; run: Run } | undefined;

  constructor(layout: Layout, spooled: SpooledFile, account: Account) {
    this.#layout = layout;
    this.#spooled = spooled;
    this.#account = account;
    this.#firstRowOnly = layout.firstRowOnly;
  }

  take(row: Row): void {
    const { line, cells } = row;
    const { header, basket } = this.#layout;
    const { skipped, refused, notes } = this.#account;
    if (header !== undefined && line <= header.line) return;
    if (header?.cells.every((name, at) => name === cells[at])) {
      skipped.add('the header again', line);
      return;
    }
    const lines = this.#linesOf(cells, line);
    const date = cells[this.#layout.date ?? -1] ?? '';
    const key = basket.length === 0 ? null : keyOf(cells, basket);
    if (key !== '') this.#add(key, date, lines, row);
    else if (lines.every(({ id }) => TOTAL.test(id))) skipped.add('no item', line);
    // A row with a date of its own is no continuation of the order above.
    else if (date !== '' || this.#open === undefined) refused.add('no order id', line);
    else {
      this.#firstRowOnly = true;
      notes.add('no order id, so the row continues the order above', line);
      this.#add(this.#open.key, date, lines, row);
    }
  }

  #add(key: string | null, date: string, lines: readonly Line[], row: Row): void {
    const { line, cells } = row;
    const { properties } = this.#layout;
    const values = properties.map(({ column }) => cells[column] ?? '');
    if (key !== null && key === this.#open?.key) {
      if (date === '' && this.#open.run.date !== '') this.#firstRowOnly = true;
      for (const [at, value] of values.entries()) if (value !== '') this.#filledLater.add(at);
    }
    if (key === null || key !== this.#open?.key || this.#open.run.lines.length >= MAX_RUN_LINES) {
      this.flush();
      this.#open = { key, line, run: { date, first: values, lines: [] } };
    }
    const { run } = this.#open;
    run.date ||= date;
    const misfit = this.#misfit(row);
    if (misfit !== undefined) {
      run.fault ??= [misfit, line, ''];
      return;
    }
    if (lines.length === 0) this.#account.skipped.add('no item', line);
    else this.dates.see(date, line);
    for (const { id, name, quantity } of lines)
      if (this.#wasBought(quantity, line, run)) run.lines.push([id, name, ...values]);
  }

  flush(): void {
    if (this.#open !== undefined)
      this.#spooled.add(this.#open.key, this.#open.line, JSON.stringify(this.#open.run));
    this.#open = undefined;
  }

  /** Whether a property is the order's own: given on first rows only, in an export that does that. */
  isOrderField(property: number): boolean {
    return this.#firstRowOnly && !this.#filledLater.has(property);
  }

  /** Why the row's cells can't be trusted to stand under their names, if so. */
  #misfit({ cells, width }: Row): string | undefined {
    const { header, items } = this.#layout;
    if (header?.width === undefined || width === undefined || (items.kind === 'list' && items.runsOn))
      return undefined;
    if (width > header.width && cells.length > header.cells.length)
      return 'a row has more cells than the header; is a delimiter left unquoted?';
    const cutShort = items.kind === 'line' && width > items.id && width <= (items.quantity ?? 0);
    return cutShort ? 'a row ends before its quantity; is the file cut short?' : undefined;
  }

  #linesOf(cells: readonly string[], line: number): Line[] {
    const { items, basket, date, properties } = this.#layout;
    if (items.kind === 'list')
      return cells
        .slice(items.column, items.runsOn ? undefined : items.column + 1)
        .flatMap((cell) => linesIn(cell, items.separator));
    if (items.kind === 'cells') {
      if (items.columns) return items.columns.flatMap((at) => linesIn(cells[at] ?? '', undefined));
      const used = [...basket, date, ...properties.map(({ column }) => column)];
      return cells
        .filter((id, at) => id !== '' && !used.includes(at))
        .map((id) => ({ id, name: '', quantity: '1' }));
    }
    const name = cells[items.name ?? -1] ?? '';
    let id = cells[items.id] ?? '';
    if (id === '' && name !== '' && items.nameForMissingId) {
      id = name;
      this.#account.notes.add("no SKU, so the item's name is its id", line);
    }
    if (ROUNDED.test(id))
      this.#account.notes.add(
        'a spreadsheet has rounded this id, so different items may share it',
        line,
        excerpt(id),
      );
    const quantity = items.quantity === undefined ? '1' : (cells[items.quantity] ?? '');
    return id === '' ? [] : [{ id, name, quantity }];
  }

  #wasBought(quantity: string, line: number, run: Run): boolean {
    if (quantity === '') {
      this.#account.notes.add('no quantity, so the item counts as bought', line);
      return true;
    }
    const positive = isPositive(quantity);
    if (positive === undefined) run.fault ??= ['a quantity is not a number', line, excerpt(quantity)];
    else if (!positive) this.#account.skipped.add('the quantity is not positive', line);
    return positive === true;
  }
}

function keyOf(cells: readonly string[], columns: readonly number[]): string {
  if (columns.length === 1) return cells[columns[0] as number] ?? '';
  const parts = columns.map((at) => cells[at] ?? '');
  return parts.some(Boolean) ? parts.map((part) => part.replace(/[\\|]/g, '\\$&')).join('|') : '';
}
