// Tells a file of products from a file of orders, so that one which is given to the wrong command is not read as
// nonsense. Naming a column with a flag overrules it.
import { type ReadOptions, UnreadableFileError } from '../file.ts';
import type { Fields, TableContents } from '../formats/file-format.ts';
import { type ColumnMapping, hasRepeatedKey, mapColumns } from '../table/column-mapping.ts';
import { CONTEXT_NAMES, NUMBERED_ITEM, plainName, USUAL_NAMES } from '../table/column-names.ts';
import type { Row, Table } from '../table/table.ts';
import { usualRole } from './plain-mapping.ts';
import { bestHeader, type HeadedTable } from './product-table.ts';
import { shopExportUnder } from './shop-tables.ts';

const NAMES_OF_ORDERS = [...USUAL_NAMES.basket, ...USUAL_NAMES.list, ...CONTEXT_NAMES.customer].filter(
  (name) => name !== 'id',
);

export function holdsProducts(): UnreadableFileError {
  return new UnreadableFileError('it holds products, not orders. Send them with "relateit products import".');
}

export function holdsOrders(): UnreadableFileError {
  return new UnreadableFileError(
    'it holds orders, not products. Send them with "relateit import". To take products from it all the same, pass --id.',
  );
}

/** A workbook may have a sheet of products beside its orders. */
export function refuseProductTables(contents: TableContents, options: ReadOptions): void {
  if (
    (options.basket ?? options.item ?? options.itemSeparator ?? options.sheet) !== undefined ||
    options.header === false
  )
    return;
  const ways = contents.kind === 'table' ? [contents.candidates] : contents.sheets.map((sheet) => [sheet]);
  const filled = ways.filter(([first]) => first?.head.length);
  if (filled.length > 0 && filled.every(isProductTable)) throw holdsProducts();
}

function isProductTable(candidates: readonly Table[]): boolean {
  const { table, header } = bestHeader(candidates, {}) ?? {};
  if (table === undefined || header === undefined) return false;
  if (shopExportUnder(header) !== undefined) return true;
  const names = header.cells.map(plainName);
  if (names.some((name) => NAMES_OF_ORDERS.includes(name) || NUMBERED_ITEM.test(name))) return false;
  const roles = header.cells.map(usualRole);
  const rows = table.head.filter(({ line }) => line > header.line);
  if (!roles.includes('id') || hasRepeatedKey(rows, [roles.indexOf('id')])) return false;
  if (roles.some((role) => role === 'link' || role === 'image' || role === 'available')) return true;
  return (
    roles.includes('name') &&
    roles.includes('price') &&
    !names.some((name) => USUAL_NAMES.date.includes(name))
  );
}

export function refuseOtherTables({ table, header }: HeadedTable): void {
  // It has a row for each location, and says nothing of drafts.
  if (['handle', 'hscode', 'coo'].every((name) => header.cells.map(plainName).includes(name)))
    throw new UnreadableFileError("this is Shopify's export of stock levels. Export from Products instead.");
  const rows = table.head.filter(({ line }) => line > header.line);
  const mapping = mapColumns(header, rows, {});
  if (mapping !== undefined && isOfOrders(mapping, header, rows)) throw holdsOrders();
}

/** A product's row may have its number under `id`, its place in a list under `order`, and a tick under `sale`. */
function isOfOrders({ basket, date, items }: ColumnMapping, header: Row, rows: readonly Row[]): boolean {
  if (items.kind !== 'line') return !header.cells.some((name) => usualRole(name) === 'name');
  const name = plainName(header.cells[basket[0] ?? -1] ?? '');
  if (!/^(id|order|sale)$/.test(name)) return true;
  const hasSeveralLines = hasRepeatedKey(rows, basket);
  return hasSeveralLines && (hasRepeatedKey(rows, [items.id]) || (name === 'id' && date !== undefined));
}

/** Whether a record of JSON is a product, or an API's list of products, and has nothing of an order. */
export function isProductJson(record: string, itemsKey: string): boolean {
  if (record.includes(JSON.stringify(itemsKey)) || /"line_?items"/i.test(record)) return false;
  return /"(price|products|variants|permalink|url|image|available|hidden|parent|pins|bans)"\s*:/.test(record);
}

/** A product may have a list called `items` too, but then has a member that no basket has. */
export function isOrderRecord(fields: Fields): boolean {
  if (fields.has('line_items') || fields.has('lineItems') || Array.isArray(fields.get('orders'))) return true;
  return (
    Array.isArray(fields.get('items')) && !['name', 'title', 'price', 'url'].some((key) => fields.has(key))
  );
}
