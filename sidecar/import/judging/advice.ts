// Words the refusal of a table whose columns are not known. It looks at the values first, so that it names only
// flags that would read this table right.
import { excerpt } from '../../text/excerpt.ts';
import type { ReadOptions } from '../file.ts';
import { HEADER_ROWS, knownNames, listColumns, mapColumns } from '../table/column-mapping.ts';
import { CONTEXT_NAMES, plainName, USUAL_NAMES } from '../table/column-names.ts';
import type { Row, Table } from '../table/table.ts';
import { isWrittenDate, opensWithId } from './basket-rows.ts';
import { columnOf, countDifferent, isContiguous, isNumber, shareOf } from './values.ts';

/** A column as it is typed after a flag. */
export function columnArgument(header: Row | undefined, column: number): string {
  const name = header?.cells[column] ?? '';
  if (/^[\p{L}_][\p{L}\p{N}_.-]*$/u.test(name)) return name;
  return /^[^"$`\\!\n]{1,60}$/.test(name) ? `"${name}"` : String(column + 1);
}

export function adviceFor({ head, declares }: Table, options: ReadOptions): string {
  const wanted = [...(options.basket ?? []), options.item ?? ''].filter(Boolean).map(plainName);
  const score = (row: Row): number =>
    knownNames(row) + row.cells.filter((cell) => wanted.includes(plainName(cell))).length;
  const header = head
    .slice(0, HEADER_ROWS)
    .toSorted(
      (a, b) => score(b) - score(a) || Math.min(b.cells.length, 2) - Math.min(a.cells.length, 2),
    )[0] as Row;
  // A flag that names no column is the likeliest cause, and this throws for it.
  mapColumns(header, [], options);
  const names = header.cells.map(plainName);
  const rows = head.filter(({ line }) => line > header.line);
  if (names.includes('purchasepoint'))
    return "this is Magento's order grid, which lists no items. Export order items instead, with increment_id and sku.";
  if (names.includes('numberofitems') && names.includes('saledate'))
    return 'this is the "Orders" download of Etsy, which lists no items. Download "Order Items" instead.';

  const isValue = (cell: string): boolean => isNumber(cell) || isWrittenDate(cell);
  const namesValues = header.cells.some(
    (name, at) => !isValue(name) && shareOf(columnOf(rows, at), isValue) > 0.8,
  );
  const isHeader = declares === 'header' || score(header) > 0 || namesValues;
  const isRagged = rows.some(
    ({ cells, width }) => (width ?? 0) !== (header.width ?? 0) || cells.length > header.cells.length,
  );
  if (isHeader) return adviceUnderHeader(header, rows, options);
  const leading = columnOf([header, ...rows], 0);
  const hasDates = shareOf(rows, ({ cells }) => cells.some(isWrittenDate)) > 0.8;
  const isPadded = countDifferent(rows.map(({ cells }) => String(cells.length))) > 1;
  const isUnique = countDifferent(leading) === leading.length;
  if (!hasDates && (opensWithId([header, ...rows]) || ((isRagged || isPadded) && isUnique)))
    return `each line seems to be an order's id and then its items. ${listColumns(header)} If so, pass --no-header --basket 1.`;
  const byNumbers = 'pass --no-header, and give --basket, --item and any --date as column numbers';
  const mayBeBaskets = !hasDates && !(isContiguous(leading) && countDifferent(leading) < leading.length);
  return (
    `the columns of the order and the item are not known. ${listColumns(header)} If those are names, choose among ` +
    `them with --basket and --item. If that line is an order line, ${byNumbers}.` +
    (mayBeBaskets ? ' Only if every cell is an item, pass --no-header alone.' : '')
  );
}

function adviceUnderHeader(header: Row, rows: readonly Row[], options: ReadOptions): string {
  const names = header.cells.map(plainName);
  const find = (usual: readonly string[]): number =>
    usual.map((name) => names.indexOf(name)).find((at) => at >= 0) ?? -1;
  const hasBasket = options.basket !== undefined || find(USUAL_NAMES.basket) >= 0;
  const hasItem = options.item !== undefined || find([...USUAL_NAMES.item, ...USUAL_NAMES.list]) >= 0;
  if (hasBasket === hasItem)
    return `the columns of the order and the item are not known by their names. ${listColumns(header)} Name them with --basket and --item.`;
  if (hasBasket) {
    const list = names.findIndex(
      (_, at) =>
        shareOf(columnOf(rows, at), (cell) => /\D[,;|]|[;|]/.test(cell) && !isWrittenDate(cell)) > 0.5,
    );
    const hint =
      list < 0 ? '' : ` If ${excerpt(header.cells[list] ?? '')} lists the items, add --item-separator.`;
    return `no column is known to hold the item. Name it with --item. ${listColumns(header)}${hint}`;
  }
  const customer = find(CONTEXT_NAMES.customer);
  const hint =
    customer >= 0 && find(USUAL_NAMES.date) >= 0
      ? ` To make a basket of what a customer bought in a day, pass --basket ${columnArgument(header, customer)} --per-day.`
      : '';
  return `no column is known to hold the order. Name it with --basket. ${listColumns(header)}${hint}`;
}
