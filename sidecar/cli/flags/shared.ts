// The flags that several commands share.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { DATE_ORDERS } from '../../import/file.ts';

export const DEFAULT_URL = 'http://127.0.0.1:8080';

export function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(value: string): number {
  if (!/^[1-9]\d*$/.test(value)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(value);
}

function separator(value: string): string {
  const named = new Map(Object.entries({ tab: '\t', '\\t': '\t', space: ' ', comma: ',', semicolon: ';' }));
  const sign = named.get(value) ?? value;
  if (!/^[^"\r\n]+$/.test(sign)) throw new InvalidArgumentError('It must be a sign such as ";", or "tab".');
  return sign;
}

export function withUrl(command: Command): Command {
  return command
    .addOption(new Option('--url <url>', "the sidecar's address").env('RELATEIT_URL').default(DEFAULT_URL))
    .addHelpText('after', '\nA sidecar that needs a key gets it from RELATEIT_KEY.');
}

/** The flags behind `FormatOptions`. They open a group in the help, which later flags join. */
export function withFormat(command: Command): Command {
  return command
    .optionsGroup('Reading (told from the file when not given):')
    .option('--delimiter <sign>', 'what stands between cells, such as ";" or tab', separator)
    .option('--encoding <name>', 'such as windows-1252 or shift_jis')
    .option('--sheet <name>', "a workbook's sheet, by name or number; may be repeated", repeated);
}

/** The flags behind `ReadOptions`. */
export function withReading(command: Command): Command {
  command
    .optionsGroup('Columns, by name or by number from 1 (found by their usual names when not given):')
    .option('--basket <column>', "the order's id; repeat it to join columns", repeated)
    .option('--per-day', 'make a basket of each day, as when --basket names a customer')
    .option('--item <column>', "the item's id")
    .option('--date <column>', "the order's date, or none")
    .option('--quantity <column>', 'the quantity, or none')
    .option('--name <column>', "the item's name, or none")
    .option('--property <[key=]column>', 'keep a column to filter on; may be repeated', repeated);
  return withFormat(command)
    .option('--no-header', 'the first row is data; with no column named, each row is a basket')
    .option('--item-separator <sign>', 'what stands between the items of one cell', separator)
    .addOption(new Option('--date-order <order>', 'how to read 01/02/03').choices(DATE_ORDERS))
    .optionsGroup('Left out when not given:')
    .option('--keep-cancelled', 'keep orders that are cancelled or fully refunded')
    .option(
      '--keep-item <id>',
      'keep a product that is called None, nan or the like; may be repeated',
      repeated,
    )
    .optionsGroup('Options:');
}

/** Each flag is a short form of one or two `-D` definitions. */
const SETTING_FLAGS: readonly [flag: string, help: string, definitions: (value: string) => string[]][] = [
  ['--port <port>', 'the port to listen on (default: 8080)', (port) => [`related-item.server.port=${port}`]],
  [
    '--host <address>',
    'the address to listen on (default: 127.0.0.1)',
    (host) => [`related-item.server.host=${host}`],
  ],
  [
    '--data <folder>',
    'where the journal is kept (default: data)',
    (folder) => [`related-item.storage.data.dir=${folder}`],
  ],
  [
    '--config <file>',
    'a YAML settings file (default: related-items.yaml)',
    (file) => [`related-items.settings.file=${file}`],
  ],
  [
    '--opensearch <urls>',
    'keep baskets in this OpenSearch cluster; several URLs are separated by commas',
    (urls) => ['related-item.es.client.type=http', `related-item.elastic.search.http.hosts=${urls}`],
  ],
  ['-D <key=value>', 'any setting, such as -Drelated-item.document.indexing.enabled=true', (pair) => [pair]],
];

/**
 * Gives a command the flags of `serve`.
 * @param run gets them as `key=value` texts for `loadSettings`, in the order typed, so that the later wins
 */
export function withSettingFlags(command: Command, run: (definitions: string[]) => Promise<void>): Command {
  const definitions: string[] = [];
  for (const [flag, help, definitionsOf] of SETTING_FLAGS)
    command.option(flag, help, (value) => void definitions.push(...definitionsOf(value)));
  return command.action(() => run(definitions));
}
