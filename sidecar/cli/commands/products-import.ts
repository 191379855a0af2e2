import { Command, InvalidArgumentError, Option } from 'commander';
import type { RelateitClient } from '../../api/client.ts';
import { type BasketFormat, DECIMAL_SIGNS, DEFAULT_FORMAT } from '../../import/file.ts';
import type { MissingItems } from '../../import/products/missing.ts';
import type { ProductFile, ProductOptions } from '../../import/products/product-file.ts';
import type { Spool } from '../../import/spool.ts';
import { counted } from '../../text/counted.ts';
import { excerpt } from '../../text/excerpt.ts';
import { connect } from '../calls/connection.ts';
import { Upload } from '../calls/upload.ts';
import { repeated, withFormat, withUrl } from '../flags/shared.ts';
import { formatOutcome, formatProductReport, preview, totalOf } from '../output/import-report.ts';
import { withProgress } from '../output/progress.ts';
import { printable } from '../output/terminal.ts';

interface ProductsImportOptions extends ProductOptions {
  readonly url: string;
  readonly dryRun?: boolean;
  readonly markSold?: boolean;
  readonly force?: boolean;
}

const MISSING_SHOWN = 5;

export function productsImportCommand(): Command {
  const command = withUrl(new Command('import'))
    .description('merge files of products into a running sidecar')
    .argument(
      '<file...>',
      'a Shopify or WooCommerce export, a Google Merchant feed, CSV, Excel or JSON; - is standard input',
    )
    .option('--dry-run', 'show how the files are read, and send nothing')
    .option('--shop <url>', "the shop's address, to put before paths such as /products/lamp", shopAddress)
    .option('--currency <code>', 'the currency of prices that name none, such as EUR', currencyCode)
    .optionsGroup('For files that list all that the shop sells:')
    .option('--mark-missing', 'mark the products that they lack as unavailable')
    .addOption(
      new Option('--mark-sold', 'the same, and also the sold items that never had a product').implies({
        markMissing: true,
      }),
    )
    .option('--force', 'do so even for most of the catalogue')
    .optionsGroup('Columns, by name or by number from 1 (found by their usual names when not given):')
    .option('--id <column>', "the item's id, as orders have it")
    .option('--name <column>', 'the name, or none')
    .option('--link <column>', "the address of the product's page, or none")
    .option('--image <column>', 'the address of its picture, or none')
    .option('--price <column>', 'the price, or none')
    .option('--available <column>', 'whether it can be bought, as a word or a quantity, or none')
    .option('--parent <column>', "the id of a variant's product, or none")
    .option(
      '--keep <[member=]column>',
      'keep a column that is left out, or rename one; may be repeated',
      repeated,
    )
    .option('--drop <column>', 'leave a column out; may be repeated', repeated);
  return withFormat(command)
    .addOption(new Option('--decimal <sign>', 'how to read a price such as 1.234').choices(DECIMAL_SIGNS))
    .optionsGroup('Options:')
    .action(runProductsImport);
}

function shopAddress(value: string): string {
  const url = URL.parse(value.includes('://') ? value : `https://${value}`);
  if (url === null || !/^https?:$/.test(url.protocol) || url.username || url.search || url.hash)
    throw new InvalidArgumentError('It must be an address such as https://shop.example.');
  return url.href.replace(/\/+$/, '');
}

function currencyCode(value: string): string {
  if (!/^[a-z]{3}$/i.test(value))
    throw new InvalidArgumentError('It must be a code of three letters, such as EUR.');
  return value.toUpperCase();
}

async function runProductsImport(paths: readonly string[], options: ProductsImportOptions): Promise<void> {
  const { readProductFile } = await import('../../import/products/read.ts');
  const { Spool } = await import('../../import/spool.ts');
  const { dryRun, markMissing } = options;
  const client = connect(options.url);
  // A wrong address or key should show before a large file is read.
  const format = dryRun && !markMissing ? DEFAULT_FORMAT : ((await client.format()) as BasketFormat);
  const spool = new Spool();
  // Every file is read before any is sent, so a doubt about the last one leaves the sidecar as it was.
  const files: ProductFile[] = [];
  for (const path of paths)
    files.push(
      await withProgress(`reading ${path}`, (show) => readProductFile(path, options, format, spool, show)),
    );
  const isEmpty = files.every(({ size }) => size === 0);
  const missing = markMissing && !isEmpty ? await findMissing(files, spool, client, options) : undefined;

  const count = await (dryRun ? rehearse(files) : send(files, client));
  console.log(formatOutcome(counted(count, 'product'), dryRun ? undefined : client.url, files));
  // The product of a refused row is not missing from the shop.
  if (totalOf(files, 'refused') > 0)
    throw new Error(
      `not every product is accepted${markMissing ? ', so none is marked as missing' : ''}. Mend the lines named above and import again.`,
    );
  if (isEmpty) throw new Error('no product was found.');
  if (missing !== undefined) await mark(missing, dryRun ? undefined : client);
  spool.close();
}

async function send(files: readonly ProductFile[], client: RelateitClient): Promise<number> {
  const { ProductSummary } = await import('../../import/products/product-file.ts');
  const upload = merging(client);
  for (const file of files) {
    const summary = new ProductSummary();
    await upload.send(summary.counting(file.products()), { ...file, ordered: true });
    console.log(formatProductReport(file, summary));
  }
  return upload.accepted;
}

function merging(client: RelateitClient): Upload {
  return new Upload('product', (ndjson) => client.mergeProducts(ndjson));
}

async function rehearse(files: readonly ProductFile[]): Promise<number> {
  const { checkedProducts } = await import('../../import/check.ts');
  const { ProductSummary } = await import('../../import/products/product-file.ts');
  let total = 0;
  for (const file of files) {
    const summary = new ProductSummary();
    const { lines, count } = preview(
      checkedProducts(summary.counting(file.products()), file.report),
      file.report,
    );
    total += count;
    console.log([formatProductReport(file, summary), ...lines].join('\n'));
  }
  return total;
}

/** It is found before anything is sent, so that the wrong file or the wrong column of ids changes nothing. */
async function findMissing(
  files: readonly ProductFile[],
  spool: Spool,
  client: RelateitClient,
  { markSold, force }: ProductsImportOptions,
): Promise<MissingItems> {
  const { MissingItems } = await import('../../import/products/missing.ts');
  const missing = new MissingItems(files, spool);
  for await (const lines of (await client.exportProducts()).lines())
    for (const line of lines) missing.judge(JSON.parse(line));
  if (markSold) {
    const { keys } = await client.format();
    for await (const lines of (await client.exportBaskets()).lines())
      for (const item of lines.flatMap((line) => JSON.parse(line)[keys.items]))
        missing.judge({ id: typeof item === 'string' ? item : item[keys.id] });
  }
  const { shown } = missing;
  if (shown.missing > shown.all / 2 && !force)
    throw new Error(
      `${counted(shown.missing, 'item')} of the ${shown.all.toLocaleString('en-US')} that may be shown would be marked as unavailable${examplesOf(missing)}. ` +
        'Nothing was sent. Is this the whole feed, with the right ids? If so, pass --force.',
    );
  return missing;
}

/** @param client none in a dry run */
async function mark(missing: MissingItems, client: RelateitClient | undefined): Promise<void> {
  const { ImportReport } = await import('../../import/report.ts');
  const [size, report] = [missing.count, new ImportReport()];
  const file = { path: 'what is missing', report, size, ordered: false };
  if (client !== undefined) await merging(client).send(missing.changes(), file);
  const marked = counted(size - report.refused.total, 'missing item');
  console.log(
    printable(`${client ? 'Marked' : 'Would mark'} ${marked} as unavailable${examplesOf(missing)}.`),
  );
  const [refusal] = report.refused.list();
  if (refusal !== undefined)
    throw new Error(`${report.refused.total} more could not be marked: ${refusal.reason}`);
}

function examplesOf(missing: MissingItems): string {
  const ids: string[] = [];
  for (const { id, available } of missing.changes())
    if (!available && ids.push(excerpt(id)) === MISSING_SHOWN) break;
  return ids.length === 0 ? '' : ` (${ids.join(', ')}${missing.count > ids.length ? ', …' : ''})`;
}
