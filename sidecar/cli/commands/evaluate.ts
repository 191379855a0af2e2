import { Command } from 'commander';
import type { Evaluation } from '../../evaluate/evaluate.ts';
import type { PastBasket } from '../../evaluate/past-shop.ts';
import type { Figures, RowEvaluation } from '../../evaluate/rows.ts';
import type { Verdict } from '../../evaluate/verdict.ts';
import type { ReadOptions } from '../../import/file.ts';
import { DEFAULT_FORMAT } from '../../import/file.ts';
import type { ProductChange } from '../../product/product.ts';
import { FEWEST_FOR_CERTAINTY } from '../../statistics.ts';
import { counted } from '../../text/counted.ts';
import { wholeNumber, withReading } from '../flags/shared.ts';
import { formatProductReport, formatReport } from '../output/import-report.ts';
import { withProgress } from '../output/progress.ts';
import { table } from '../output/terminal.ts';

interface EvaluateOptions extends ReadOptions {
  readonly products?: string;
  readonly latest?: number;
  readonly json?: boolean;
}

export function evaluateCommand(): Command {
  const command = new Command('evaluate')
    .description("show how well the rankings and the rows predict the last tenth of a file's baskets")
    .argument('<file>', 'any file that import reads; no sidecar is needed');
  return withReading(command)
    .option('--products <file>', 'measure rows too, with any file that products import reads without flags')
    .option('--latest <n>', 'learn from only this many baskets before the last tenth', wholeNumber)
    .option('--json', 'print the figures as JSON')
    .action(runEvaluate);
}

async function runEvaluate(path: string, options: EvaluateOptions): Promise<void> {
  const { evaluate } = await import('../../evaluate/evaluate.ts');
  const products = options.products === undefined ? undefined : await readProducts(options.products);
  const { baskets, names } = await readOrders(path, options);
  const { latest, json } = options;
  const evaluation = await withProgress('evaluating', (onProgress) =>
    evaluate(baskets, { products, names, latest, onProgress }),
  );
  console.log(json ? JSON.stringify(evaluation) : report(evaluation));
}

async function readOrders(
  path: string,
  options: ReadOptions,
): Promise<{ baskets: PastBasket[]; names: Map<string, string> }> {
  const { NameVote, namesIn } = await import('../../basket/names.ts');
  const { checkedBaskets } = await import('../../import/check.ts');
  const { readOrderFile } = await import('../../import/orders/read.ts');
  const { Spool } = await import('../../import/spool.ts');
  const spool = new Spool();
  const file = await withProgress(`reading ${path}`, (show) =>
    readOrderFile(path, options, DEFAULT_FORMAT, spool, show),
  );
  const votes = new Map<string, InstanceType<typeof NameVote>>();
  const baskets = Array.from(checkedBaskets(file), ({ basket: { id, date, items } }) => {
    for (const item of items) {
      if (!votes.has(item.id)) votes.set(item.id, new NameVote());
      votes.get(item.id)?.add(namesIn(item.properties));
    }
    return { id, date, items: items.map((item) => item.id) };
  });
  spool.close();
  console.error(formatReport(file));
  const names = [...votes].flatMap(([item, { winner }]) => (winner ? [[item, winner] as const] : []));
  return { baskets, names: new Map(names) };
}

async function readProducts(path: string): Promise<ProductChange[]> {
  const { ProductSummary } = await import('../../import/products/product-file.ts');
  const { readProductFile } = await import('../../import/products/read.ts');
  const { Spool } = await import('../../import/spool.ts');
  const [spool, summary] = [new Spool(), new ProductSummary()];
  const file = await withProgress(`reading ${path}`, (show) =>
    readProductFile(path, {}, DEFAULT_FORMAT, spool, show),
  );
  const changes = Array.from(
    summary.counting(file.products()),
    ({ id, members }): ProductChange => ({ kind: 'merge-product', id, members }),
  );
  spool.close();
  console.error(formatProductReport(file, summary));
  return changes;
}

function report({ learned, tested, enough, rankings, item, cart, rows }: Evaluation): string {
  const figures = rankings.map(({ rank, ...scores }) => [rank, ...cellsOf(scores)]);
  const tooFew = `That is too few to judge by: it takes ${FEWEST_FOR_CERTAINTY}. These figures are mostly chance.`;
  return [
    `Learned from ${counted(learned, 'basket')}, and tested on ${counted(tested, 'later one')} with two items or more.`,
    ...(enough ? [] : [tooFew]),
    '',
    table([['rank', 'one item: precision at 4', 'cart: hit rate at 10'], ...figures], 1),
    ...(enough ? ['', advice('For one item', item), advice('For a cart', cart)] : []),
    ...(rows ? ['', ...rowReport(rows)] : []),
  ].join('\n');
}

function rowReport({ together, neverSold, popular, catalogue }: RowEvaluation): string[] {
  const named = Object.entries({ together, '  for products that had never sold': neverSold, popular });
  const lines = named.map(([name, figures]) => [
    name,
    figures.tested.toLocaleString('en-US'),
    ...(figures.tested < FEWEST_FOR_CERTAINTY ? ['too few to judge', 'too few to judge'] : cellsOf(figures)),
  ]);
  const share = ({ shown, products }: RowEvaluation['catalogue']['all']): string =>
    `${shown.toLocaleString('en-US')} of the ${counted(products, 'product')} (${Math.round((100 * shown) / products)}%)`;
  const unsold =
    catalogue.neverSold.products > 0 ? `, and ${share(catalogue.neverSold)} that had never sold` : '';
  return [
    table([['row, by product', 'baskets', 'page: precision at 4', 'cart: hit rate at 10'], ...lines], 1),
    '',
    catalogue.all.products > 0
      ? `The pages' rows show ${share(catalogue.all)}${unsold}.`
      : 'No product can be shown, as none has a name.',
  ];
}

function cellsOf({ precisionAt4, cartHitRateAt10 }: Omit<Figures, 'tested'>): string[] {
  return [precisionAt4, cartHitRateAt10].map((figure) => figure?.toFixed(3) ?? '');
}

function advice(subject: string, { use, best, runnerUp, lead, margin, clear }: Verdict): string {
  const gap = `${best} leads ${runnerUp} by ${lead.toFixed(3)} ± ${margin.toFixed(3)}`;
  const kept = use === best ? '' : `, and is not clearly ahead of ${use}, the default`;
  return `${subject}, use ${use}: ${gap}, which is ${clear ? 'more than' : 'within'} noise${kept}.`;
}
