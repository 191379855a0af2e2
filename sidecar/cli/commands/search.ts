import { Command } from 'commander';
import { POPULAR_OPTIONS } from '../../query/options.ts';
import { excerpt } from '../../text/excerpt.ts';
import { connect } from '../calls/connection.ts';
import { conditionsOf, type QueryFlags, withOptionFlags } from '../flags/query.ts';
import { withUrl } from '../flags/shared.ts';
import { resultTable } from '../output/result-table.ts';
import { printable } from '../output/terminal.ts';

export function searchCommand(): Command {
  const { size, where, products } = POPULAR_OPTIONS;
  const command = new Command('search')
    .description('find items by their id or name')
    .argument('<word...>', 'words of a name, in any order, or the start of an id');
  return withOptionFlags(withUrl(command), { size, where, products })
    .option('--raw', 'changes nothing: a search always finds hidden products too')
    .option('--json', 'print the answer of GET /v1/items')
    .action(runSearch);
}

async function runSearch(
  words: readonly string[],
  { url, json, where, size, products }: QueryFlags,
): Promise<void> {
  const q = words.join(' ');
  const query = { q, size, names: true, products: json ? products : true, ...conditionsOf({ where }) };
  const answer = await connect(url).findItems(query);
  if (json) console.log(JSON.stringify(answer));
  else if (answer.results.length === 0) console.log(`No item matches ${printable(excerpt(q))}.`);
  else console.log(resultTable(answer.results, { products }));
}
