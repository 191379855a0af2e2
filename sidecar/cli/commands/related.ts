import { Command } from 'commander';
import type { Result } from '../../api/client.ts';
import { RELATED_OPTIONS } from '../../query/options.ts';
import { DEFAULT_RANK, type Rank } from '../../query/rankings.ts';
import { connect } from '../calls/connection.ts';
import { unknownItem } from '../calls/unknown-item.ts';
import {
  type ConditionFlags,
  conditionsOf,
  type QueryFlags,
  withFilter,
  withOptionFlags,
} from '../flags/query.ts';
import { withUrl } from '../flags/shared.ts';
import { resultTable, type TableColumn, withNames } from '../output/result-table.ts';
import { printable } from '../output/terminal.ts';

export function relatedCommand(): Command {
  const command = new Command('related')
    .description('show what goes with an item, or with a cart')
    .argument('<id...>', 'one item, or the items of a cart');
  return withFilter(withOptionFlags(withUrl(command), RELATED_OPTIONS))
    .option('--json', 'print the answer of POST /v1/related')
    .action(runRelated);
}

async function runRelated(
  items: string[],
  { url, json, filter, where, ...options }: QueryFlags & { readonly rank?: Rank },
): Promise<void> {
  const client = connect(url);
  const query = { items, ...options, ...conditionsOf({ filter, where }) };
  if (json) return console.log(JSON.stringify(await client.related(query)));
  const { results, rank } = await client.related({ ...query, products: true });
  const known = await client.lookUpItems([...items, ...results.map(({ id }) => id)]);

  // Beside a table these are remarks, which a pipe should not get. Without one they are the answer.
  const say = results.length > 0 ? console.error : console.log;
  for (const id of new Set(items)) if (!known.has(id)) say(await unknownItem(client, id));
  if (results.length === 0) {
    const asked = items.filter((id) => known.has(id));
    if (asked.length > 0) say(nothingRelated(printable(asked.join(', ')), { filter, where }));
    return;
  }
  console.log(resultTable(withNames(results, known), options, [scoreColumn(rank)]));
  const wanted = options.rank ?? DEFAULT_RANK;
  if (rank !== wanted) console.log(`Ranked by ${rank}, which stands in for ${wanted} here.`);
}

function nothingRelated(items: string, { filter, where }: ConditionFlags): string {
  if (filter === undefined && where === undefined) return `Nothing is related to ${items}.`;
  return `Nothing that is related to ${items} meets the conditions. --where is about products, and --filter about order lines.`;
}

function scoreColumn(rank: Rank): TableColumn {
  const cell = ({ pinned, fallback, score }: Result): string => {
    if (pinned) return 'pinned';
    return fallback ? 'popular' : score.toFixed(rank === 'frequency' ? 0 : 4);
  };
  return { heading: 'score', cell };
}
