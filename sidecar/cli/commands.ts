// The flags of the commands other than `serve`. Each loads its work only when it is run.
import { Command } from 'commander';
import { RULE_OPTIONS } from '../api/rules.ts';
import { POPULAR_OPTIONS, RELATED_OPTIONS } from '../query/options.ts';
import { repeated, withReading, withUrl } from './flags.ts';
import { withOptionFlags } from './query-flags.ts';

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
  return withFilter(withOptionFlags(withUrl(command), RELATED_OPTIONS))
    .option('--json', 'print the answer of POST /v1/related')
    .action(async (items, options) => (await import('./related.ts')).runRelated(items, options));
}

export function popularCommand(): Command {
  const command = new Command('popular').description('show the items in the most baskets');
  return withFilter(withOptionFlags(withUrl(command), POPULAR_OPTIONS))
    .option('--json', 'print the answer of GET /v1/popular')
    .action(async (options) => (await import('./popular.ts')).runPopular(options));
}

function withFilter(command: Command): Command {
  return command.option('--filter <key=value>', 'only items with this property; may be repeated', repeated);
}

export function searchCommand(): Command {
  const { size, where, products } = POPULAR_OPTIONS;
  const command = new Command('search')
    .description('find items by their id or name')
    .argument('<word...>', 'words of a name, in any order, or the start of an id');
  return withOptionFlags(withUrl(command), { size, where, products })
    .option('--raw', 'changes nothing: a search always finds hidden products too')
    .option('--json', 'print the answer of GET /v1/items')
    .action(async (words, options) => (await import('./search.ts')).runSearch(words, options));
}

export function rulesCommand(): Command {
  const command = new Command('rules')
    .description('print every rule "A goes with B", with its support, confidence and lift')
    .argument('[file...]', 'order files that import reads; without any, a running sidecar is asked')
    .option('-o, --output <file>', 'write to this file, as CSV if its name ends in .csv');
  return withReading(withOptionFlags(withUrl(command), RULE_OPTIONS)).action(async (paths, options) =>
    (await import('./rules.ts')).runRules(paths, options),
  );
}

export function exportCommand(): Command {
  return withUrl(new Command('export'))
    .description('print every basket and product as NDJSON that import reads; for a backup, use backup')
    .action(async (options) => (await import('./export.ts')).runExport(options));
}

export function backupCommand(): Command {
  return withUrl(new Command('backup'))
    .description('save everything that a running sidecar keeps')
    .argument('<file>', 'gzipped if its name ends in .gz; - is standard output')
    .action(async (path, options) => (await import('./backup.ts')).runBackup(path, options));
}

export function restoreCommand(): Command {
  return withUrl(new Command('restore'))
    .description('check a backup, and send it to an empty sidecar')
    .argument('<file>', 'a file that backup made, gzipped or not; - is standard input')
    .option('--merge', 'add to a sidecar that holds data; what it has stays')
    .action(async (path, options) => (await import('./restore.ts')).runRestore(path, options));
}

export function evaluateCommand(): Command {
  const command = new Command('evaluate')
    .description("show which ranking best predicts the last tenth of a file's baskets")
    .argument('<file>', 'any file that import reads; no sidecar is needed');
  return withReading(command)
    .option('--json', 'print the figures as JSON')
    .action(async (path, options) => (await import('./evaluate.ts')).runEvaluate(path, options));
}
