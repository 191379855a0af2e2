// Reads our baskets as a filtered alias shows them. A filter sees one document at a time, so it may hide some lines of
// a basket, its main document among them. So the lines are listed through the alias, and the main documents are read
// from the index itself.
import type { Basket } from '../../../basket/basket.ts';
import { keepingItems } from '../layout/layout.ts';
import { readBaskets } from '../layout/read-baskets.ts';
import { all, not, terms } from '../requests/clauses.ts';
import type { Json, Rest } from '../requests/rest.ts';
import { matchesByIndex, scroll } from '../requests/scan.ts';
import { IS_FOREIGN } from './counting.ts';

/** If the user may not ask, it is taken to have one. */
export async function hasFilter(rest: Rest, alias: string): Promise<boolean> {
  const { indices } = await rest.send((client) => client.searchShards({ index: alias }, { ignore: [403] }));
  return indices === undefined || Object.values(indices).some(({ filter }) => filter !== undefined);
}

/** Each basket with only the items that the alias shows, index by index. */
export async function* shownBaskets(
  rest: Rest,
  alias: string,
  idKey: string,
  clauses: readonly Json[],
): AsyncIterable<Basket> {
  for (const { index, target, query } of await matchesByIndex(
    rest,
    alias,
    all(not(IS_FOREIGN), ...clauses),
  )) {
    const shown = new Map<string, Set<unknown>>();

    async function* take(ids: readonly string[]): AsyncIterable<Basket> {
      for await (const page of readBaskets(rest, index, [terms('relateit.basket', ids)])) {
        for (const { basket } of page) {
          const kept = keepingItems(basket, (item) => shown.get(basket.id)?.has(item) === true);
          if (kept) yield kept;
        }
      }
      for (const id of ids) shown.delete(id);
    }

    const sort = { 'relateit.basket': { unmapped_type: 'keyword' } };
    const listing = { query, sort, size: 1000, _source: false, docvalue_fields: [idKey] };
    for await (const hits of scroll(rest, target, listing)) {
      for (const { sort, fields } of hits) {
        const id = sort?.[0] as string;
        shown.set(id, (shown.get(id) ?? new Set()).add(fields?.[idKey]?.[0]));
      }
      // The last basket may have more lines on the next page.
      yield* take([...shown.keys()].slice(0, -1));
    }
    yield* take([...shown.keys()]);
  }
}
