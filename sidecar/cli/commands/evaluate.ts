import { Command } from 'commander';
import type { Evaluation } from '../../evaluate/evaluate.ts';
import type { Verdict } from '../../evaluate/verdict.ts';
import type { ReadOptions } from '../../import/file.ts';
import { DEFAULT_FORMAT } from '../../import/file.ts';
import { counted } from '../../text/counted.ts';
import { withReading } from '../flags/shared.ts';
import { formatReport } from '../output/import-report.ts';
import { withProgress } from '../output/progress.ts';
import { table } from '../output/terminal.ts';

export function evaluateCommand(): Command {
  const command = new Command('evaluate')
    .description("show which ranking best predicts the last tenth of a file's baskets")
    .argument('<file>', 'any file that import reads; no sidecar is needed');
  return withReading(command).option('--json', 'print the figures as JSON').action(runEvaluate);
}

async function runEvaluate(path: string, options: ReadOptions & { json?: boolean }): Promise<void> {
  const { evaluate } = await import('../../evaluate/evaluate.ts');
  const { checkedBaskets } = await import('../../import/check.ts');
  const { readOrderFile } = await import('../../import/orders/read.ts');
  const { Spool } = await import('../../import/spool.ts');
  const spool = new Spool();
  const file = await withProgress(`reading ${path}`, (show) =>
    readOrderFile(path, options, DEFAULT_FORMAT, spool, show),
  );
  const baskets = Array.from(checkedBaskets(file), ({ basket }) => ({
    id: basket.id,
    date: basket.date,
    items: basket.items.map(({ id }) => id),
  }));
  spool.close();
  console.error(formatReport(file));
  const evaluation = await withProgress('evaluating', (show) => evaluate(baskets, show));
  console.log(options.json ? JSON.stringify(evaluation) : report(evaluation));
}

function report({ learned, tested, rankings, item, cart }: Evaluation): string {
  const rows = rankings.map(({ rank, precisionAt4, cartHitRateAt10 }) => [
    rank,
    precisionAt4.toFixed(3),
    cartHitRateAt10.toFixed(3),
  ]);
  return [
    `Learned from ${counted(learned, 'basket')}, and tested on ${counted(tested, 'later one')} with two items or more.`,
    '',
    table([['rank', 'one item: precision at 4', 'cart: hit rate at 10'], ...rows], 1),
    '',
    advice('For one item', item),
    advice('For a cart', cart),
  ].join('\n');
}

function advice(subject: string, { use, best, runnerUp, lead, margin, clear }: Verdict): string {
  const gap = `${best} leads ${runnerUp} by ${lead.toFixed(3)} ± ${margin.toFixed(3)}`;
  const kept = use === best ? '' : `, and is not clearly ahead of ${use}, the default`;
  return `${subject}, use ${use}: ${gap}, which is ${clear ? 'more than' : 'within'} noise${kept}.`;
}
