import { Command } from 'commander';
import { POPULAR_OPTIONS } from '../../query/options.ts';
import { connect } from '../calls/connection.ts';
import { conditionsOf, type QueryFlags, withFilter, withOptionFlags } from '../flags/query.ts';
import { withUrl } from '../flags/shared.ts';
import { resultTable, withNames } from '../output/result-table.ts';

export function popularCommand(): Command {
  const command = new Command('popular').description('show the items in the most baskets');
  return withFilter(withOptionFlags(withUrl(command), POPULAR_OPTIONS))
    .option('--json', 'print the answer of GET /v1/popular')
    .action(runPopular);
}

async function runPopular({ url, json, filter, where, ...options }: QueryFlags): Promise<void> {
  const client = connect(url);
  const products = json ? options.products : true;
  const answer = await client.popular({ ...options, products, ...conditionsOf({ filter, where }) });
  if (json) return console.log(JSON.stringify(answer));
  if (answer.results.length === 0) return console.log('No basket holds an item that can be shown.');
  const ids = answer.results.map(({ id }) => id);
  console.log(resultTable(withNames(answer.results, await client.lookUpItems(ids)), options));
}
