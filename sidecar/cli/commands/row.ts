import { Command, Option } from 'commander';
import type { RelateitClient, RowQuery } from '../../api/client.ts';
import { DEFAULT_SIZE, MAX_SIZE, PLACEMENTS } from '../../api/rows.ts';
import { connect } from '../calls/connection.ts';
import { unknownItem } from '../calls/unknown-item.ts';
import { repeated, wholeNumber, withUrl } from '../flags/shared.ts';
import { table } from '../output/terminal.ts';

export function rowCommand(): Command {
  const command = new Command('row')
    .description('show the row that a shopper sees, with the reason for each product')
    .argument('[id...]', "a page's product, or the items of a cart; trending and popular need none")
    .addOption(new Option('--placement <name>', 'which row').choices(PLACEMENTS).default('together'))
    .option('--size <n>', `how many products, up to ${MAX_SIZE}`, wholeNumber, DEFAULT_SIZE)
    .option('--exclude <id>', 'keep a product out; may be repeated', repeated);
  return withUrl(command).option('--json', 'print the answer of POST /v1/rows').action(runRow);
}

async function runRow(
  items: string[],
  { url, json, ...query }: RowQuery & { readonly url: string; readonly json?: boolean },
): Promise<void> {
  const client = connect(url);
  const row = await client.row({ ...query, items });
  if (json) return console.log(JSON.stringify(row));

  const known = await client.lookUpItems(items);
  for (const id of new Set(items)) if (!known.has(id)) console.error(await unknownItem(client, id));
  const lines = row.products.map(({ id, name, reason, because }) => [id, name, reason, because]);
  const headings = ['item', 'name', 'reason', 'because'];
  if (lines.length > 0) console.log(table([headings, ...lines], headings.length));
  const remark = await remarkOn(client, lines.length === 0);
  if (remark !== undefined) (lines.length > 0 ? console.error : console.log)(remark);
}

async function remarkOn(client: RelateitClient, isEmpty: boolean): Promise<string | undefined> {
  const { rows, products } = await client.stats();
  if (products === 0)
    return 'The row is empty, as there are no products. Add them with "relateit products import".';
  if (rows.stale) return 'The model has yet to learn from the latest changes, so this row may soon change.';
  return isEmpty
    ? 'The row is empty. It shows only products that are for sale, have a name and a URL, and have sold or are like one that is asked about.'
    : undefined;
}
