// Walking over, or changing, every document that matches a query. A scroll holds a context on each of its shards
// and a node allows 500, so these go one index at a time.
import type { Types } from '@opensearch-project/opensearch';
import { StoreFailedError } from '../../errors.ts';
import { all, term } from './clauses.ts';
import { checkWhole, type Hit, type Json, PATIENT, type Rest, type SearchReply } from './rest.ts';

/** The documents of one index that a query finds. */
export interface IndexMatches {
  readonly index: string;
  /** What to search for them: the index itself, or the alias through which they were found. */
  readonly target: string;
  readonly query: Json;
}

/** An alias may have a filter, which a search of the index by its own name would escape. */
export function matchesIn(target: string, index: string, query: Json): IndexMatches {
  if (target === index || /^[^,]*-\*$/.test(target)) return { index, target: index, query };
  return { index, target, query: all(term('_index', index), query) };
}

/** The matches in each of the target's indices that has any. */
export async function matchesByIndex(rest: Rest, target: string, query: Json): Promise<IndexMatches[]> {
  const aggs = { indices: { terms: { field: '_index', size: 60_000, order: { _key: 'asc' } } } };
  const { aggregations } = await rest.search(target, { size: 0, query, aggs });
  const found = aggregations?.indices as { buckets: { key: string }[] } | undefined;
  return found?.buckets.map(({ key }) => matchesIn(target, key, query)) ?? [];
}

/** Pages of hits, as the index was at the start. It throws rather than end short. */
export async function* scroll<Source>(
  rest: Rest,
  target: string,
  body: Json,
): AsyncIterable<readonly Hit<Source>[]> {
  // A slow reader of an export may pause this long between two pages.
  const keep = { scroll: '1h' };
  let reply: SearchReply<Source> = await rest.search<Source>(
    target,
    { sort: '_doc', ...body, track_total_hits: true },
    // Shards that can't match, such as those of an alias's other indices, are left out before they get a context.
    { ...keep, pre_filter_shard_size: 1 },
  );
  try {
    for (let left = reply.hits.total?.value ?? 0; left > 0; ) {
      const { hits } = reply.hits;
      // A request that was sent again after a host failed may have passed over a page.
      if (hits.length === 0) throw new StoreFailedError(`Reading ${target} ended ${left} documents short.`);
      yield hits;
      left -= hits.length;
      if (left === 0) return;
      const next = { ...keep, scroll_id: reply._scroll_id as string };
      reply = (await rest.send((client) => client.scroll({ body: next }, PATIENT))) as SearchReply<Source>;
      checkWhole(reply);
    }
  } finally {
    const { _scroll_id: scroll_id } = reply;
    // The cluster ends the scroll by itself if this fails.
    if (scroll_id) await rest.send((client) => client.clearScroll({ body: { scroll_id } })).catch(() => {});
  }
}

/** Few enough for one request to finish within its time-out. */
const CHANGES_PER_REQUEST = 20_000;

/** Deletes the documents, or with a script updates them so that they no longer match. Returns how many. */
export async function changeMatches(
  rest: Rest,
  matches: readonly IndexMatches[],
  script?: Types.Common.Script,
): Promise<number> {
  let changed = 0;
  for (const { index, target, query } of matches) {
    const body = { query, script, max_docs: CHANGES_PER_REQUEST };
    for (let more = true; more; ) {
      const reply = await rest.withinWindow(1000, (scroll_size) =>
        rest.onPrimaries((preference) => {
          const request = {
            index: target,
            body,
            scroll_size,
            conflicts: 'proceed',
            refresh: true,
            preference,
          } as const;
          return rest.send((client) =>
            script ? client.updateByQuery(request, PATIENT) : client.deleteByQuery(request, PATIENT),
          );
        }),
      );
      const {
        total = 0,
        version_conflicts: conflicts = 0,
        failures = [],
      } = reply as Partial<Types.Common.BulkByScrollResponseBase>;
      if (failures.length > 0)
        throw new StoreFailedError(`Changing documents of ${index} failed: ${JSON.stringify(failures[0])}`);
      more = total >= CHANGES_PER_REQUEST || conflicts > 0;
      changed += total - conflicts;
    }
  }
  return changed;
}

export function* chunks<T>(list: readonly T[], size: number): Iterable<T[]> {
  for (let at = 0; at < list.length; at += size) yield list.slice(at, at + size);
}
