// Walking over, or changing, every document that matches. A scroll holds a context on each of its shards and a
// node allows 500, so these go one index at a time.
import { StoreFailedError } from '../errors.ts';
import { checkWhole, type Hit, type Json, PATIENT_MS, pathOf, type Rest, type SearchReply } from './rest.ts';

export async function indicesWith(rest: Rest, target: string, query: Json): Promise<string[]> {
  const aggs = { indices: { terms: { field: '_index', size: 60_000, order: { _key: 'asc' } } } };
  const { aggregations } = await rest.search(target, { size: 0, query, aggs });
  const found = aggregations?.indices as { buckets: { key: string }[] } | undefined;
  return found?.buckets.map(({ key }) => key) ?? [];
}

/** Pages of hits, as the index was at the start. It throws rather than end short. */
export async function* scroll<Source>(
  rest: Rest,
  index: string,
  body: Json,
): AsyncIterable<readonly Hit<Source>[]> {
  const keep = { scroll: '10m' };
  let reply: SearchReply<Source> = await rest.search<Source>(
    index,
    { sort: '_doc', ...body, track_total_hits: true },
    keep,
  );
  try {
    for (let left = reply.hits.total?.value ?? 0; left > 0; ) {
      const { hits } = reply.hits;
      // A request that was sent again after a host failed may have passed over a page.
      if (hits.length === 0) throw new StoreFailedError(`Reading ${index} ended ${left} documents short.`);
      yield hits;
      left -= hits.length;
      if (left === 0) return;
      reply = await rest.call<SearchReply<Source>>('POST', '/_search/scroll', {
        body: { ...keep, scroll_id: reply._scroll_id },
        timeoutMs: PATIENT_MS,
      });
      checkWhole(reply);
    }
  } finally {
    const body = { scroll_id: reply._scroll_id };
    // The cluster ends the scroll by itself if this fails.
    if (body.scroll_id) await rest.call('DELETE', '/_search/scroll', { body }).catch(() => {});
  }
}

/** Deletes the matching documents, or with a script updates them so that they no longer match. */
export async function changeMatching(rest: Rest, target: string, query: Json, script?: Json): Promise<void> {
  const endpoint = script ? '_update_by_query' : '_delete_by_query';
  const step = 20_000;
  for (const index of await indicesWith(rest, target, query)) {
    for (let more = true; more; ) {
      const reply = await rest.call<{ total: number; version_conflicts: number; failures: unknown[] }>(
        'POST',
        pathOf(index, endpoint),
        {
          body: { query, script, max_docs: step, conflicts: 'proceed' },
          query: { refresh: true },
          timeoutMs: PATIENT_MS,
        },
      );
      if (reply.failures.length > 0) {
        throw new StoreFailedError(`${endpoint} failed on ${index}: ${JSON.stringify(reply.failures[0])}`);
      }
      more = reply.total >= step || reply.version_conflicts > 0;
    }
  }
}

export function* chunks<T>(list: readonly T[], size: number): Iterable<T[]> {
  for (let at = 0; at < list.length; at += size) yield list.slice(at, at + size);
}
