import { checkedProducts } from '../import/check.ts';
import { DEFAULT_FORMAT } from '../import/file.ts';
import { MissingItems } from '../import/products/missing.ts';
import { type ProductFile, type ProductOptions, ProductSummary } from '../import/products/product-file.ts';
import { readProductFile } from '../import/products/read.ts';
import { ImportReport } from '../import/report.ts';
import { Spool } from '../import/spool.ts';
import { counted } from '../text/counted.ts';
import { excerpt } from '../text/excerpt.ts';
import { type LoadRoute, SidecarClient } from './client.ts';
import { formatOutcome, formatProductReport, preview, totalOf } from './import-report.ts';
import { withProgress } from './progress.ts';
import { printable } from './terminal.ts';
import { Upload } from './upload.ts';

interface ProductsImportOptions extends ProductOptions {
  readonly url: string;
  readonly dryRun?: boolean;
  readonly markSold?: boolean;
  readonly force?: boolean;
}

const MERGE: LoadRoute = ['POST', '/v1/products'];
const MISSING_SHOWN = 5;

export async function runProductsImport(
  paths: readonly string[],
  options: ProductsImportOptions,
): Promise<void> {
  const { dryRun, markMissing } = options;
  const client = new SidecarClient(options.url);
  // A wrong address or key should show before a large file is read.
  const format = dryRun && !markMissing ? DEFAULT_FORMAT : await client.format();
  const spool = new Spool();
  // Every file is read before any is sent, so a doubt about the last one leaves the sidecar as it was.
  const files: ProductFile[] = [];
  for (const path of paths)
    files.push(
      await withProgress(`reading ${path}`, (show) => readProductFile(path, options, format, spool, show)),
    );
  const isEmpty = files.every(({ size }) => size === 0);
  const missing = markMissing && !isEmpty ? await findMissing(files, spool, client, options) : undefined;

  const count = dryRun ? rehearse(files) : await send(files, client);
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

async function send(files: readonly ProductFile[], client: SidecarClient): Promise<number> {
  const upload = new Upload(client, MERGE, 'product');
  for (const file of files) {
    const summary = new ProductSummary();
    await upload.send(summary.counting(file.products()), { ...file, ordered: true });
    console.log(formatProductReport(file, summary));
  }
  return upload.accepted;
}

function rehearse(files: readonly ProductFile[]): number {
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
  client: SidecarClient,
  { markSold, force }: ProductsImportOptions,
): Promise<MissingItems> {
  const missing = new MissingItems(files, spool);
  for await (const lines of client.lines('/v1/products'))
    for (const line of lines) missing.judge(JSON.parse(line));
  if (markSold) {
    const { keys } = await client.format();
    for await (const lines of client.lines('/v1/baskets'))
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
async function mark(missing: MissingItems, client: SidecarClient | undefined): Promise<void> {
  const [size, report] = [missing.count, new ImportReport()];
  const file = { path: 'what is missing', report, size, ordered: false };
  if (client !== undefined) await new Upload(client, MERGE, 'product').send(missing.changes(), file);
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
