import { type Command, InvalidArgumentError, Option } from 'commander';
import { DATE_ORDERS } from '../import/file.ts';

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
