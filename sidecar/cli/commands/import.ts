import { Command } from 'commander';
import type { RelateitClient } from '../../api/client.ts';
import type { BasketFormat, OrderFile, ReadOptions } from '../../import/file.ts';
import { DEFAULT_FORMAT } from '../../import/file.ts';
import { counted } from '../../text/counted.ts';
import { connect } from '../calls/connection.ts';
import { Upload } from '../calls/upload.ts';
import { withReading, withUrl } from '../flags/shared.ts';
import { feeAdvice } from '../output/fee-advice.ts';
import { formatOutcome, formatReport, preview, totalOf } from '../output/import-report.ts';
import { withProgress } from '../output/progress.ts';

interface ImportOptions extends ReadOptions {
  readonly url: string;
  readonly dryRun?: boolean;
}

interface Counts {
  readonly baskets: number;
  readonly products: number;
}

export function importCommand(): Command {
  const command = new Command('import')
    .description('send order files to a running sidecar')
    .argument('<file...>', 'CSV, Excel, Parquet, ARFF or JSON, gzipped or not; - is standard input');
  return withReading(withUrl(command))
    .option('--dry-run', 'show how the files are read, and send nothing')
    .option('--id-prefix <text>', "put before a table's order ids, to keep two shops' numbers apart")
    .option('--as <name>', "stands for the file's name in the ids of baskets that have none")
    .action(runImport);
}

async function runImport(paths: readonly string[], options: ImportOptions): Promise<void> {
  if (options.as !== undefined && paths.length > 1)
    throw new Error('--as names one file. Import them one by one.');
  const { readOrderFile } = await import('../../import/orders/read.ts');
  const { Spool } = await import('../../import/spool.ts');
  const client = options.dryRun ? undefined : connect(options.url);
  const format = ((await client?.format()) ?? DEFAULT_FORMAT) as BasketFormat;
  const spool = new Spool();
  // Every file is read before any is sent, so a doubt about the last one leaves the sidecar as it was.
  const files: OrderFile[] = [];
  for (const path of paths)
    files.push(
      await withProgress(`reading ${path}`, (show) => readOrderFile(path, options, format, spool, show)),
    );
  const { baskets, products } = await (client === undefined ? rehearse(files) : send(files, client));
  spool.close();

  const sent = counted(baskets, 'basket') + (products > 0 ? ` and ${counted(products, 'product')}` : '');
  const advice = client && (await feeAdvice(files, client));
  if (advice) console.log(`\n${advice}\n`);
  console.log(formatOutcome(sent, client?.url, files));
  if (totalOf(files, 'refused') > 0)
    throw new Error(
      `not every ${products > 0 ? 'line' : 'basket'} is accepted. Mend the lines named above and import again.`,
    );
  if (baskets + products === 0) throw new Error('no basket was found.');
}

async function send(files: readonly OrderFile[], client: RelateitClient): Promise<Counts> {
  const baskets = new Upload('basket', (ndjson) => client.addBaskets(ndjson));
  // A backup's products replace those that are there, and come first so that nothing hidden is shown meanwhile.
  const products = new Upload('product', (ndjson) => client.putProducts(ndjson));
  for (const file of files) {
    if (file.report.products > 0) await products.send(file.products(), file);
    await baskets.send(file.baskets(), file);
    console.log(formatReport(file));
  }
  return { baskets: baskets.accepted, products: products.accepted };
}

async function rehearse(files: readonly OrderFile[]): Promise<Counts> {
  const { checkedBaskets, checkedProducts } = await import('../../import/check.ts');
  let [baskets, products] = [0, 0];
  for (const file of files) {
    const { lines, count } = preview(checkedBaskets(file), file.report);
    baskets += count;
    products += preview(checkedProducts(file.products(), file.report), file.report).count;
    console.log([formatReport(file), ...lines].join('\n'));
  }
  return { baskets, products };
}
