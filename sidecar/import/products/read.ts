// The way of a file of products: `../formats/` cuts it into rows or records, one of the readers here turns those into
// members, and the members wait in the spool under their ids until the whole file is known to be sound.
import { withFittedIds } from '../../platforms/product.ts';
import { isWebAddress, type Patch, type ProductChange } from '../../product/product.ts';
import { excerpt } from '../../text/excerpt.ts';
import { type BasketFormat, DEFAULT_FORMAT, UnreadableFileError } from '../file.ts';
import type { Contents } from '../formats/file-format.ts';
import { type ProgressListener, withOpenFile } from '../formats/open-file.ts';
import { Fitting, ImportReport, noteRoundedId } from '../report.ts';
import { Spool, type SpooledFile } from '../spool.ts';
import { readJsonProducts } from './json-products.ts';
import { readPlainProducts } from './plain-products.ts';
import { PriceColumn } from './prices.ts';
import {
  type Assembly,
  namesColumns,
  type ProductFile,
  type ProductOptions,
  type ProductReading,
} from './product-file.ts';
import { chooseProductTables, ProductTable } from './product-table.ts';
import { readShopTable, shopExportUnder } from './shop-tables.ts';
import { refuseOtherTables } from './wrong-file.ts';

/** A file's products as changes to merge, for a caller that needs no report of the reading. */
export async function* productsInFile(
  path: string,
  options: ProductOptions = {},
): AsyncIterable<ProductChange> {
  const spool = new Spool();
  try {
    for (const { id, members } of (await readProductFile(path, options, DEFAULT_FORMAT, spool)).products())
      yield { kind: 'merge-product', id, members };
  } finally {
    spool.close();
  }
}

/**
 * Reads a file of any known kind, or standard input for `-`, to its end and into the spool.
 * @throws UnreadableFileError with the path at the start of its message
 */
export function readProductFile(
  path: string,
  options: ProductOptions,
  { limits }: BasketFormat,
  spool: Spool,
  onProgress: ProgressListener = () => {},
): Promise<ProductFile> {
  return withOpenFile(path, options, async ({ path: shown, contents, watch }) => {
    const [report, spooled, scratch] = [new ImportReport(), spool.nextFile(), new Spool()];
    const fitting = new Fitting(limits, report);
    let passesDone = 0;
    const show = (share: number): void => onProgress((passesDone + share) / 2);
    watch(show);
    const reading: ProductReading = {
      options,
      report,
      prices: new PriceColumn(options.decimal),
      waiting: scratch.nextFile(),
      progress: { show, startSecondPass: () => void passesDone++ },
      add(line, givenId, given) {
        const { id, members } = withFittedIds({ id: givenId, members: given }, (one) =>
          fitting.id(one, line),
        );
        noteRoundedId(id, line, report.notes);
        if (!spooled.add(id, line, JSON.stringify(completed(members, line, reading))))
          report.notes.add('an earlier row has this id too, and they are one product', line, excerpt(id));
      },
    };
    try {
      const assembly = await readContents(contents, reading);
      if (assembly === 'shop' && namesColumns(options))
        throw new UnreadableFileError(
          "this is a platform's own export, whose columns are fixed. To read it as a plain table, pass --id too.",
        );
      const products: ProductFile['products'] = () => assembledProducts(spooled, assembly, options);
      return { path: shown, report, size: spooled.size(), products };
    } finally {
      scratch.close();
    }
  });
}

async function readContents(contents: Contents, reading: ProductReading): Promise<Assembly> {
  const { options, report } = reading;
  if (contents.kind === 'json') return readJsonProducts(contents, reading);
  if (contents.kind === 'feed') {
    report.choices.set('format', contents.description);
    await readPlainProducts(contents.eachEntry, reading);
    return 'inheriting';
  }
  const tables = chooseProductTables(contents, options);
  const table = new ProductTable(tables, report);
  const shop = options.id === undefined ? shopExportUnder(table.header) : undefined;
  report.choices.set(
    'format',
    shop ? `${shop.platform} products in ${table.description}` : table.description,
  );
  if (shop !== undefined) {
    await readShopTable(shop, table, reading);
    return 'shop';
  }
  if (options.id === undefined) refuseOtherTables(tables[0]);
  await readPlainProducts((take) => table.eachRecord(take), reading);
  return 'inheriting';
}

/** With what the flags say of the whole shop. */
function completed(members: Patch, line: number, { options, report }: ProductReading): Patch {
  const added: Record<string, string> = {};
  if (options.currency !== undefined && typeof members.price === 'number' && !members.currency)
    added.currency = options.currency;
  for (const member of ['url', 'image']) {
    const given = members[member];
    if (typeof given !== 'string') continue;
    added[member] = addressOf(given, options.shop);
    if (!isWebAddress(added[member]))
      report.notes.add(`the ${member} is no web address, so no page will show it`, line, excerpt(given));
  }
  return { ...members, ...added };
}

function addressOf(given: string, shop: string | undefined): string {
  if (given.startsWith('//')) return `https:${given}`;
  const isPath = !/^([a-z][a-z\d+.-]*:|www\.)/i.test(given);
  return isPath && shop !== undefined ? `${shop}/${given.replace(/^\//, '')}` : given;
}

/** `where` looks only at a product's own members, so a variant is given those of these that it lacks. */
const INHERITED = ['name', 'url', 'image', 'brand', 'category', 'tags'];

/** Makes one product of all that a file said under each id. */
export function* assembledProducts(
  spooled: SpooledFile,
  assembly: Assembly,
  { markMissing }: ProductOptions,
): ReturnType<ProductFile['products']> {
  for (const { key, line, texts } of spooled.groups()) {
    let members = joined(texts, assembly);
    if (assembly === 'inheriting' && typeof members.parent === 'string')
      members = inheriting(members, joined(spooled.textsOf(members.parent), assembly));
    // A product that was marked as missing must show again once it is back in a feed that says nothing of stock.
    if (markMissing && members.available === undefined) members = { ...members, available: true };
    const id = key as string;
    yield { line, id, members, text: JSON.stringify({ id, ...members }) };
  }
}

function joined(texts: readonly string[], assembly: Assembly): Patch {
  const all = texts.map((text): Patch => JSON.parse(text));
  if (all.length === 1) return all[0] as Patch;
  if (assembly === 'shop') return all.findLast(({ available }) => available) ?? (all.at(-1) as Patch);
  return Object.fromEntries(all.flatMap((members) => Object.entries(members)));
}

function inheriting(variant: Patch, parent: Patch): Patch {
  const lacking = INHERITED.filter((member) => !variant[member] && parent[member]);
  return { ...variant, ...Object.fromEntries(lacking.map((member) => [member, parent[member] ?? null])) };
}
