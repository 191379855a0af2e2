// The flags of the commands other than `serve`. Each loads its work only when it is run.
import { Command } from 'commander';
import { repeated, withReading, withUrl } from './flags.ts';
import { withQueryFlags } from './query-flags.ts';

export function importCommand(): Command {
  const command = new Command('import')
    .description('send order files to a running sidecar')
    .argument('<file...>', 'CSV, Excel, Parquet, ARFF or JSON, gzipped or not; - is standard input');
  return withReading(withUrl(command))
    .option('--dry-run', 'show how the files are read, and send nothing')
    .option('--id-prefix <text>', "put before a table's order ids, to keep two shops' numbers apart")
    .option('--as <name>', "stands for the file's name in the ids of baskets that have none")
    .action(async (paths, options) => (await import('./import.ts')).runImport(paths, options));
}

export function relatedCommand(): Command {
  const command = new Command('related')
    .description('show what goes with an item, or with a cart')
    .argument('<id...>', 'one item, or the items of a cart');
  return withQueryFlags(withUrl(command))
    .option('--filter <key=value>', 'only items with this property; may be repeated', repeated)
    .option('--json', 'print the answer of POST /v1/related')
    .action(async (items, options) => (await import('./related.ts')).runRelated(items, options));
}

export function exportCommand(): Command {
  return withUrl(new Command('export'))
    .description('print every basket as NDJSON that import reads')
    .action(async (options) => (await import('./export.ts')).runExport(options));
}

export function evaluateCommand(): Command {
  const command = new Command('evaluate')
    .description("show which ranking best predicts the last tenth of a file's baskets")
    .argument('<file>', 'any file that import reads; no sidecar is needed');
  return withReading(command)
    .option('--json', 'print the figures as JSON')
    .action(async (path, options) => (await import('./evaluate.ts')).runEvaluate(path, options));
}
