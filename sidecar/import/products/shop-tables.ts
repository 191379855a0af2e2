// Reads a platform's own export. Its rows wait in the spool until all of a product's have come.
import { plainName } from '../table/column-names.ts';
import type { Row } from '../table/table.ts';
import { eachWaitingGroup, type ProductReading, type ShopExport, type ShopRow } from './product-file.ts';
import { shopifyExport } from './shopify-table.ts';
import { wooCommerceExport } from './woocommerce-table.ts';

const SHOP_EXPORTS: readonly ShopExport[] = [shopifyExport, wooCommerceExport];

export function shopExportUnder(header: Row): ShopExport | undefined {
  return SHOP_EXPORTS.find((shop) => {
    const columns = shopColumns(shop, header);
    return shop.isIt((field) => columns.has(field));
  });
}

export async function readShopTable(
  shop: ShopExport,
  table: { readonly header: Row; eachRow(take: (row: Row) => void): Promise<void> },
  reading: ProductReading,
): Promise<void> {
  const columns = shopColumns(shop, table.header);
  const used = [...columns.values()];
  const unused = new Set([...table.header.cells.keys()].filter((at) => !used.includes(at)));
  const filled: number[] = [];
  await table.eachRow(({ line, cells }) => {
    for (const at of unused) if (cells[at] && unused.delete(at)) filled.push(at);
    const fields: Record<string, string> = {};
    for (const [field, at] of columns) fields[field] = shop.unescaped(cells[at] ?? '', field);
    for (const field of shop.priceFields) reading.prices.see(fields[field] ?? '');
    shop.hold(Object.assign(fields, { line }) as ShopRow<string>, reading);
  });
  const notKept = table.header.cells.filter((_, at) => filled.includes(at));
  if (notKept.length > 0) reading.report.choices.set('not kept', notKept.join(', '));
  eachWaitingGroup(reading, (texts, key) =>
    shop.addProducts(
      texts.map((text) => JSON.parse(text)),
      key,
      reading,
    ),
  );
}

/** The column of each field that the header has. */
function shopColumns({ columns }: ShopExport, header: Row): Map<string, number> {
  const names = header.cells.map(plainName);
  const found = Object.entries(columns).map(([field, usual]) => {
    const at = usual.map((name) => names.indexOf(name)).find((one) => one >= 0);
    return at === undefined ? [] : [[field, at] as const];
  });
  return new Map(found.flat());
}
