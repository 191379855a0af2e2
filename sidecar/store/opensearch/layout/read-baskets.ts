// Reads whole baskets back. One document of each basket, its main document, holds all of its content. Main documents
// are listed first with their lengths, by `search_after`, and then fetched in groups of bounded size, so memory stays
// flat.
import type { Basket } from '../../../basket/basket.ts';
import { StoreFailedError } from '../../errors.ts';
import { checkFormat } from '../indices/spec.ts';
import { isLater, type Timestamp } from '../records/timestamp.ts';
import { all, exists, terms } from '../requests/clauses.ts';
import type { Hit, Json, Rest } from '../requests/rest.ts';
import { basketOf, type MainFields } from './stored-basket.ts';

export interface StoredBasket {
  readonly basket: Basket;
  readonly stamp: Timestamp;
  readonly order: Timestamp;
  /** OpenSearch's version of the main document. */
  readonly version: number;
}

export const IS_MAIN = exists('relateit.order');

const PAGE = 1000;
const PAGE_LENGTH = 2 ** 20;

/** Every matching basket in the order of first arrival, a page of bounded size at a time. */
export async function* readBaskets(
  rest: Rest,
  target: string,
  clauses: readonly Json[],
): AsyncIterable<StoredBasket[]> {
  const listing = {
    size: PAGE,
    query: all(IS_MAIN, ...clauses),
    sort: { 'relateit.order': { order: 'asc', unmapped_type: 'keyword' } },
    docvalue_fields: ['relateit.basket', 'relateit.length'],
    _source: false,
    track_total_hits: false,
  };
  for (let after: Hit<unknown>['sort']; ; ) {
    const page = await rest.search(target, { ...listing, search_after: after });
    const { hits } = page.hits;
    let ids = new Set<string>();
    let length = 0;
    for (const [at, { fields }] of hits.entries()) {
      ids.add(fields?.['relateit.basket']?.[0] as string);
      length += fields?.['relateit.length']?.[0] as number;
      // Two main documents of one basket, seen in the middle of a change, stand side by side and must stay together.
      const next = hits[at + 1];
      if (next && (length < PAGE_LENGTH || next.sort?.[0] === hits[at]?.sort?.[0])) continue;
      yield await fetchBaskets(rest, target, [...ids], clauses);
      ids = new Set();
      length = 0;
    }
    if (!page.full) return;
    after = hits.at(-1)?.sort;
  }
}

/** The same, one basket at a time. */
export async function* eachBasket(
  rest: Rest,
  target: string,
  clauses: readonly Json[],
): AsyncIterable<Basket> {
  for await (const page of readBaskets(rest, target, clauses)) yield* page.map(({ basket }) => basket);
}

async function fetchBaskets(
  rest: Rest,
  target: string,
  ids: string[],
  clauses: readonly Json[],
): Promise<StoredBasket[]> {
  const { hits } = await rest.search<{ relateit: MainFields & { format: number } }>(target, {
    size: 10 * PAGE,
    query: all(IS_MAIN, terms('relateit.basket', ids), ...clauses),
    _source: ['format', 'stamp', 'order', 'content'].map((field) => `relateit.${field}`),
    version: true,
    track_total_hits: true,
  });
  // A basket has a main document in each index that holds a copy of it, so the main documents may not fit one page.
  if ((hits.total?.value ?? 0) > hits.hits.length) {
    if (ids.length === 1)
      throw new StoreFailedError(
        `index.max_result_window is too low to read a basket of ${target}. Raise it.`,
      );
    const half = ids.length >> 1;
    const first = await fetchBaskets(rest, target, ids.slice(0, half), clauses);
    return [...first, ...(await fetchBaskets(rest, target, ids.slice(half), clauses))];
  }
  const latest = new Map<string, StoredBasket>();
  for (const { _index, _version = 1, _source } of hits.hits) {
    if (_source?.relateit?.content === undefined) {
      throw new StoreFailedError(
        `The mapping of ${_index} leaves relateit out of _source, so its baskets can't be read back.`,
      );
    }
    const { format, stamp, order } = _source.relateit;
    checkFormat(format, `A basket in ${_index}`);
    const basket = basketOf(_source.relateit);
    const known = latest.get(basket.id);
    if (!known || isLater(stamp, known.stamp, rest.clock.now()))
      latest.set(basket.id, { basket, stamp, order, version: _version });
  }
  return ids.flatMap((id) => latest.get(id) ?? []);
}
