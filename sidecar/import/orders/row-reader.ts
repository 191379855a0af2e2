// Takes a table's rows in turn, leaves out those that are no purchase, and spools the rest under their order's id.
// Neighbouring rows of one order are spooled as one group, which spares most rows a write of their own.
import { isCancelledStatus } from '../../platforms/order.ts';
import { excerpt } from '../../text/excerpt.ts';
import { type MappedTable, rowsOf } from '../judging/choose-tables.ts';
import { type DateColumn, dayLabel } from '../judging/date-column.ts';
import { isPlaceholder, realItemsAmong } from '../judging/values.ts';
import { CANCELLED_REASON } from '../report.ts';
import { isPositive, type OrderLine } from '../table/cell-items.ts';
import type { ColumnMapping } from '../table/column-mapping.ts';
import { isWiderThan, type Row, repeatsHeader, TOO_WIDE, TOTAL } from '../table/table.ts';
import type { FileReading, RowGroup } from './reading.ts';
import { cellAt, itemReader } from './row-items.ts';

const MAX_GROUP_LINES = 1000;

export class RowReader {
  /** How many rows had an item and an order. */
  rowCount = 0;
  readonly #mapping: ColumnMapping;
  readonly #sheet: string | undefined;
  readonly #reading: FileReading;
  readonly #dates: DateColumn;
  readonly #realItems: readonly string[];
  readonly #itemsOf: (row: Row) => OrderLine[];
  /** A tick is the product's own name, so a row that equals the header is a basket of everything. */
  readonly #ticksAreNames: boolean;
  readonly #filledLater = new Set<number>();
  #firstRowOnly: boolean;
  #lineStatus = '';
  #open: { id: string | null; key: string | null; line: number; group: RowGroup } | undefined;

  constructor({ table, mapping, sheet }: MappedTable, dates: DateColumn, reading: FileReading) {
    this.#mapping = mapping;
    this.#sheet = sheet;
    this.#reading = reading;
    this.#dates = dates;
    this.#firstRowOnly = mapping.firstRowOnly;
    const { items, header } = mapping;
    const rows = rowsOf(table, mapping);
    this.#ticksAreNames =
      items.kind === 'ticks' && items.columns.some((at) => rows[0]?.cells[at] === header?.cells[at]);
    const kept = reading.options.keepItem ?? [];
    const real = new Set(realItemsAmong(mapping, rows).filter((id) => !kept.includes(id)));
    for (const id of real)
      reading.report.notes.add(`${excerpt(id)} is taken for a product, not for a missing value`);
    this.#realItems = [...kept, ...real];
    this.#itemsOf = itemReader(mapping, (id) => this.#isMissing(id), reading.report);
  }

  /** @param row one below the header */
  take(row: Row): void {
    const { line, cells } = row;
    const { header, basket, items } = this.#mapping;
    const { skipped, refused, notes } = this.#reading.report;
    if (header !== undefined && repeatsHeader(header, row) && !this.#ticksAreNames) {
      skipped.add('the header again', line);
      return;
    }
    const date = cellAt(cells, this.#mapping.date);
    const id = basket.length === 0 ? null : this.#orderIdOf(cells);
    // A row of totals may have a sum in the item's column, if the items are numbers or ticks.
    const label = items.kind === 'ticks' ? cells[0] : id;
    if (label !== this.#open?.id && TOTAL.test(label ?? '')) {
      skipped.add('a row of totals', line);
      return;
    }
    const lines = this.#itemsOf(row);
    if (id === null || id === this.#open?.id || (id !== '' && !isPlaceholder(id)))
      this.#add(id, date, lines, row);
    else if (lines.every((one) => TOTAL.test(one.id))) skipped.add('no item', line);
    // A row with a date of its own is no continuation of the order above.
    else if (id !== '' || date !== '' || this.#open === undefined) refused.add('no order id', line);
    else {
      this.#firstRowOnly = true;
      notes.add('no order id, so the row continues the order above', line);
      this.#add(this.#open.id, date, lines, row);
    }
  }

  flush(): void {
    if (this.#open !== undefined)
      this.#reading.spooled.add(this.#open.key, this.#open.line, JSON.stringify(this.#open.group));
    this.#open = undefined;
  }

  /** Whether a property is the order's own: given on first rows only, in an export that does that. */
  isOrderField(property: number): boolean {
    return this.#firstRowOnly && !this.#filledLater.has(property);
  }

  #orderIdOf(cells: readonly string[]): string {
    const { basket, context } = this.#mapping;
    if (basket.length === 1) return cellAt(cells, basket[0]) || cellAt(cells, context.basketFallback);
    const parts = basket.map((at) => cells[at] ?? '');
    return parts.some(Boolean) ? parts.map((part) => part.replace(/[\\|]/g, '\\$&')).join('|') : '';
  }

  #add(id: string | null, date: string, lines: readonly OrderLine[], row: Row): void {
    const { line, cells } = row;
    const { properties, context } = this.#mapping;
    const { skipped } = this.#reading.report;
    const values = properties.map(({ column }) => cells[column] ?? '');
    const isSameOrder = id !== null && id === this.#open?.id;
    if (isSameOrder) {
      if (date === '' && this.#open?.group.date !== '') this.#firstRowOnly = true;
      for (let at = 0; at < values.length; at++) if (values[at] !== '') this.#filledLater.add(at);
    }
    // A refund's row has the date of the refund, which is not the order's.
    const isRefund = cellAt(cells, context.eventType) === 'Refund';
    const group = this.#groupFor(id, isRefund ? '' : date, values, row);
    const misfit = this.#misfit(row);
    if (misfit !== undefined) {
      group.fault ??= [misfit, line, ''];
      return;
    }
    if (lines.length === 0) skipped.add('no item', line);
    else {
      this.rowCount++;
      this.#dates.see(date, line);
    }
    if (!this.#reading.options.keepCancelled && this.#isCancelledRow(cells, isSameOrder, group)) {
      if (lines.length > 0) skipped.add(CANCELLED_REASON, line, undefined, lines.length);
      group.hasCancelledRows = true;
      return;
    }
    for (const { id: item, name, quantity } of lines) {
      if (context.eventType !== undefined) {
        const total = isRefund ? 'refunded' : 'sold';
        group[total] = (group[total] ?? 0) + (Math.abs(Number.parseFloat(quantity.replace(',', '.'))) || 0);
      }
      if (isRefund) skipped.add('a refund', line);
      else if (this.#isMissing(item))
        skipped.add(
          `${excerpt(item)} stands for a missing item; --keep-item keeps a product of that name`,
          line,
        );
      else if (this.#wasBought(quantity, line, group)) group.lines.push([item, name, ...values]);
    }
  }

  /** The open group, or a new one if this row is of another order, day, shop or customer. */
  #groupFor(id: string | null, date: string, first: readonly string[], { line, cells }: Row): RowGroup {
    const { context } = this.#mapping;
    const shop = cellAt(cells, context.shop);
    const customer = cellAt(cells, context.customer);
    const above = id !== null && id === this.#open?.id ? this.#open : undefined;
    if (above !== undefined && above.group.lines.length < MAX_GROUP_LINES) {
      const { group } = above;
      const isSameDay = agree(date, group.date) || dayLabel(date) === dayLabel(group.date);
      if (isSameDay && agree(shop, group.shop) && agree(customer, group.customer)) {
        group.date ||= date;
        return group;
      }
    }
    this.flush();
    let key = id;
    if (this.#reading.options.perDay && id !== null)
      key = date === '' ? (above?.key ?? id) : `${id}|${dayLabel(date)}`;
    const group: RowGroup = {
      date,
      first,
      lines: [],
      shop: known(shop),
      customer: known(customer),
      sheet: this.#sheet,
      continues: above && true,
    };
    this.#open = { id, key, line, group };
    return group;
  }

  /** Whether this row alone is cancelled. If its whole order is, the group is marked instead. */
  #isCancelledRow(cells: readonly string[], isSameOrder: boolean, group: RowGroup): boolean {
    const { orderStatus, cancelDate, lineStatus } = this.#mapping.context;
    if (orderStatus !== undefined && isCancelledStatus(cellAt(cells, orderStatus))) group.cancelled = true;
    if (cancelDate !== undefined && /[1-9]/.test(cellAt(cells, cancelDate))) group.cancelled = true;
    if (lineStatus === undefined) return false;
    const status = cellAt(cells, lineStatus);
    if (status !== '' || !isSameOrder || !this.#firstRowOnly) this.#lineStatus = status;
    return isCancelledStatus(this.#lineStatus);
  }

  #isMissing(id: string): boolean {
    // In a table of ticks the header names the product, so it can't be missing.
    return isPlaceholder(id) && !this.#realItems.includes(id) && this.#mapping.items.kind !== 'ticks';
  }

  /** Why the row's cells can't be trusted to stand under their names, if so. */
  #misfit(row: Row): string | undefined {
    const { cells, width } = row;
    const { header, items } = this.#mapping;
    if (header?.width === undefined || width === undefined || (items.kind === 'list' && items.runsOn))
      return undefined;
    if (isWiderThan(header, row)) return TOO_WIDE;
    const cutShort = items.kind === 'line' && cells.length > items.id && width <= (items.quantity ?? 0);
    return cutShort ? 'a row ends before its quantity; is the file cut short?' : undefined;
  }

  #wasBought(quantity: string, line: number, group: RowGroup): boolean {
    const { notes, skipped } = this.#reading.report;
    if (quantity === '') {
      notes.add('no quantity, so the item counts as bought', line);
      return true;
    }
    const positive = isPositive(quantity);
    if (positive === undefined) group.fault ??= ['a quantity is not a number', line, excerpt(quantity)];
    else if (!positive) skipped.add('the quantity is not positive', line);
    return positive === true;
  }
}

function known(cell: string): string | undefined {
  return cell === '' || isPlaceholder(cell) ? undefined : cell;
}

/** An empty cell agrees with anything. */
function agree(cell: string, earlier: string | undefined): boolean {
  return cell === earlier || cell === '' || !earlier;
}
