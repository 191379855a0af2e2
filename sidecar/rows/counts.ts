// Candidates from the store's exact counts, for where the model knows no baskets: before its first training, for a product
// that has first sold since the last one, and with a cluster's mirror or the learning turned off.

import { OF_LATE_MS, type Reason } from '../api/rows.ts';
import { type Eligibility, onlyItems } from '../query/eligibility.ts';
import type { PopularQuery, Result } from '../query/query.ts';
import { cardOf } from './cards.ts';
import { productOf, type RowSource, variantsOf } from './source.ts';
import type { Candidate, GrowingRow } from './steering.ts';

type Search = (query: PopularQuery) => ReturnType<RowSource['popular']>;

/** Many, since a product's sales are spread over its variants. */
const RESULTS = { size: 200, filters: [], exclude: [], source: false };
/** So many variants are counted at most, each with at least this share of the sales of its product's best. */
const VARIANTS = { most: 30, leastShare: 0.2 };
const HOUR_MS = 3_600_000;

export async function takeCountedPartners(
  row: GrowingRow,
  products: readonly string[],
  source: RowSource,
): Promise<void> {
  if (row.isFull) return;
  const items = await mainItemsOf(products, source);
  const search: Search = (query) => source.related({ ...query, items, rank: 'weighted', minFrequency: 1 });
  if (items.length > 0) await takeBest(row, 'together', search, source);
}

/** Each counted item has an equal say, which a size that has seldom sold does not deserve. */
async function mainItemsOf(products: readonly string[], source: RowSource): Promise<readonly string[]> {
  const items = products.flatMap((product) => [product, ...variantsOf(product, source).map(({ id }) => id)]);
  if (items.length === products.length) return items;
  const sold = await source.popular({ ...RESULTS, size: VARIANTS.most, eligibility: onlyItems(items) });
  const bestOf = (item: string): number =>
    sold.find(({ id }) => productOf(id, source) === productOf(item, source))?.score ?? 0;
  return sold.filter(({ id, score }) => score >= VARIANTS.leastShare * bestOf(id)).map(({ id }) => id);
}

/** The store can't tell when its latest order was, so here "of late" is measured from the present hour. */
export async function takeCountedBestSellers(row: GrowingRow, source: RowSource): Promise<void> {
  for (const since of [HOUR_MS * Math.floor(source.now() / HOUR_MS) - OF_LATE_MS, undefined])
    await takeBest(row, 'popular', (query) => source.popular({ ...query, since }), source);
}

/** Most items can be shown, so the store puts every item to the test only if too few of its best can. */
async function takeBest(row: GrowingRow, reason: Reason, search: Search, source: RowSource): Promise<void> {
  const forSale: Eligibility = {
    key: 'for sale',
    version: source.version,
    admits: (item) => cardOf(productOf(item, source), reason, source) !== undefined,
    familyOf: (item) => productOf(item, source),
  };
  for (const eligibility of [undefined, forSale]) {
    if (row.isFull) return;
    const results = await search({ ...RESULTS, eligibility });
    row.take(byProduct(results, reason, source));
    if (results.length < RESULTS.size) return;
  }
}

/** Adds up the scores of each product's variants, of which the best is offered. */
function byProduct(results: readonly Result[], reason: Reason, source: RowSource): Candidate[] {
  const products = new Map<string, Candidate & { score: number }>();
  for (const { id: item, score } of results) {
    const id = productOf(item, source);
    const candidate = products.get(id) ?? { id, reason, item, score: 0 };
    candidate.score += score;
    products.set(id, candidate);
  }
  return [...products.values()].sort((a, b) => b.score - a.score);
}
