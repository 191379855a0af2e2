import { checkedBaskets, checkedProducts } from '../import/check.ts';
import { DEFAULT_FORMAT, type OrderFile, type ReadOptions } from '../import/file.ts';
import { readOrderFile } from '../import/orders/read.ts';
import { Spool } from '../import/spool.ts';
import { counted } from '../text/counted.ts';
import { SidecarClient } from './client.ts';
import { feeAdvice } from './fee-advice.ts';
import { formatOutcome, formatReport, preview, totalOf } from './import-report.ts';
import { withProgress } from './progress.ts';
import { Upload } from './upload.ts';

interface ImportOptions extends ReadOptions {
  readonly url: string;
  readonly dryRun?: boolean;
}

interface Counts {
  readonly baskets: number;
  readonly products: number;
}

export async function runImport(paths: readonly string[], options: ImportOptions): Promise<void> {
  if (options.as !== undefined && paths.length > 1)
    throw new Error('--as names one file. Import them one by one.');
  const client = options.dryRun ? undefined : new SidecarClient(options.url);
  const format = (await client?.format()) ?? DEFAULT_FORMAT;
  const spool = new Spool();
  // Every file is read before any is sent, so a doubt about the last one leaves the sidecar as it was.
  const files: OrderFile[] = [];
  for (const path of paths)
    files.push(
      await withProgress(`reading ${path}`, (show) => readOrderFile(path, options, format, spool, show)),
    );
  const { baskets, products } = client === undefined ? rehearse(files) : await send(files, client);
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

async function send(files: readonly OrderFile[], client: SidecarClient): Promise<Counts> {
  const baskets = new Upload(client, ['POST', '/v1/baskets'], 'basket');
  // A backup's products replace those that are there, and come first so that nothing hidden is shown meanwhile.
  const products = new Upload(client, ['PUT', '/v1/products'], 'product');
  for (const file of files) {
    if (file.report.products > 0) await products.send(file.products(), file);
    await baskets.send(file.baskets(), file);
    console.log(formatReport(file));
  }
  return { baskets: baskets.accepted, products: products.accepted };
}

function rehearse(files: readonly OrderFile[]): Counts {
  let [baskets, products] = [0, 0];
  for (const file of files) {
    const { lines, count } = preview(checkedBaskets(file), file.report);
    baskets += count;
    products += preview(checkedProducts(file.products(), file.report), file.report).count;
    console.log([formatReport(file), ...lines].join('\n'));
  }
  return { baskets, products };
}
