import type { RelateitClient } from '../../api/client.ts';
import { excerpt } from '../../text/excerpt.ts';
import { resultTable } from '../output/result-table.ts';
import { printable } from '../output/terminal.ts';

const SUGGESTIONS = 5;

/** Offers the id in another case if there is one, and otherwise items of such a name and ids a typo away. */
export async function unknownItem(client: RelateitClient, typed: string): Promise<string> {
  const [near, named] = await Promise.all([
    client.findItems({ near: typed, size: SUGGESTIONS, names: true }),
    client.findItems({ q: typed, size: SUGGESTIONS, names: true }),
  ]);
  const recased = near.results.filter(({ id }) => id.toLowerCase() === typed.toLowerCase());
  const offered = recased.length > 0 ? recased : [...named.results, ...near.results];
  const unique = [...new Map(offered.map((result) => [result.id, result])).values()];
  const unknown = `There is no item ${printable(excerpt(typed))}.`;
  return unique.length === 0 ? unknown : `${unknown} Did you mean:\n${resultTable(unique, {})}`;
}
