import type { Query, Result } from '../query/query.ts';
import type { Store } from './store.ts';

/** The answer, filled up to its size with the items that are popular under the same filters and dates. */
export async function relatedOrPopular(store: Store, query: Query): Promise<readonly Result[]> {
  const related = await store.related(query);
  if (related.length >= query.size) return related;
  const { filters, since, until, source } = query;
  const exclude = [...query.exclude, ...query.items, ...related.map(({ id }) => id)];
  const popular = await store.popular({
    size: query.size - related.length,
    filters,
    since,
    until,
    exclude,
    source,
  });
  return [
    ...related,
    ...popular.map((result): Result => ({ ...result, score: 0, frequency: 0, fallback: true })),
  ];
}
