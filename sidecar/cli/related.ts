import type { Result } from '../query/query.ts';
import { SidecarClient } from './client.ts';
import { printable, table } from './terminal.ts';

interface RelatedFlags {
  readonly url: string;
  readonly json?: boolean;
  readonly filter?: readonly string[];
  readonly rank?: string;
  readonly source?: boolean;
}

/** The flags that are not named here go into the query as they are. */
export async function runRelated(
  items: string[],
  { url, json, filter, ...rest }: RelatedFlags,
): Promise<void> {
  const client = new SidecarClient(url);
  const query = { items, ...rest, filters: filter && filtersOf(filter) };
  if (json) return console.log(JSON.stringify(await client.related(query)));
  // A cluster without document indexing has no names to give. Any other failure comes again.
  const { results } = await client.related({ ...query, source: true }).catch(() => client.related(query));
  if (results.length === 0) return console.log(`Nothing is related to ${printable(items.join(', '))}.`);
  const named = results.some(nameOf);
  const decimals = rest.rank === 'frequency' ? 0 : 4;
  const rows = results.map((result) => [
    result.id,
    ...(named ? [nameOf(result)] : []),
    result.fallback ? 'popular' : result.score.toFixed(decimals),
    String(result.frequency),
  ]);
  console.log(table([['item', ...(named ? ['name'] : []), 'score', 'baskets'], ...rows], named ? 2 : 1));
}

function filtersOf(pairs: readonly string[]): Record<string, string[]> {
  const filters = new Map<string, string[]>();
  for (const pair of pairs) {
    const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (key === undefined)
      throw new Error(`--filter takes key=value, such as type=light, and not "${pair}".`);
    filters.set(key, [...(filters.get(key) ?? []), value]);
  }
  return Object.fromEntries(filters);
}

function nameOf({ source }: Result): string {
  return [source?.name ?? source?.title ?? source?.description ?? ''].flat().join(' / ');
}
