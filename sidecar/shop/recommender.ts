// Makes the answer that a shop shows, on any store: the pins, then the best of the related items that the products
// allow, then popular items if the query asks to be filled up.
import { MAX_SHORT_ANSWER } from '../engine/shortlist.ts';
import type { ProductLookup } from '../product/catalogue.ts';
import { type Eligibility, onlyItems } from '../query/eligibility.ts';
import type { PopularQuery, Query, Result } from '../query/query.ts';
import type { Rank } from '../query/rankings.ts';
import type { Store } from '../store/store.ts';
import { type Dependencies, RecordingReader } from './dependencies.ts';
import { Merchandising } from './merchandising.ts';

type Results = readonly Result[];

export interface Recommendation {
  /** The ranking that made it, which for a model may be another than was asked for. */
  readonly rank: Rank;
  readonly results: Results;
  /** Absent if the answer is not to be cached. Carts seldom repeat, and would push out what does. */
  readonly dependencies: Dependencies | undefined;
}

export class Recommender {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  async related(asked: Query): Promise<Recommendation> {
    const reader = new RecordingReader(this.#store, await this.#store.catalogue());
    const isStoresOwn = isPlain(asked, reader) && !asked.fallback;
    const merchandising = isStoresOwn ? undefined : new Merchandising(reader, asked.items, asked);
    const counted = { ...asked, items: merchandising?.counted ?? asked.items };
    const query = { ...counted, rank: reader.rankFor(counted) };
    const found = await (merchandising ? merchandised(reader, query, merchandising) : reader.related(query));
    const results = withProducts(found, asked, reader);
    const dependencies = asked.items.length === 1 ? reader.dependencies() : undefined;
    return { rank: query.rank, results, dependencies };
  }

  async popular(query: PopularQuery): Promise<Results> {
    const reader = new RecordingReader(this.#store, await this.#store.catalogue());
    const results = isPlain(query, reader)
      ? await reader.popular(query)
      : await best(query, new Merchandising(reader, [], query), (one) => reader.popular(one));
    return withProducts(results, query, reader);
  }
}

async function merchandised(
  reader: RecordingReader,
  query: Query,
  merchandising: Merchandising,
): Promise<Results> {
  const { size } = query;
  const results = query.withoutPins ? [] : await pinned(reader, query, merchandising);
  if (results.length < size) {
    const rest = { ...query, size: size - results.length };
    results.push(...(await best(rest, merchandising.after(results), (one) => reader.related(one))));
  }
  if (results.length < size && query.fallback) {
    const rest = { ...scopeOf(query), size: size - results.length };
    for (const result of await best(rest, merchandising.after(results), (one) => reader.popular(one)))
      results.push({ ...result, score: 0, frequency: 0, fallback: true });
  }
  return results;
}

/**
 * The best results that may be shown. Most items may, so it first looks among a few more than it needs, and then
 * among a longer list. Both are chosen by `where` alone, because such answers are the store's
 * cheapest. Only if too few of them may be shown does the store put every candidate to the whole test.
 */
async function best<Asked extends PopularQuery>(
  query: Asked,
  merchandising: Merchandising,
  search: (query: Asked) => Promise<Results>,
): Promise<Results> {
  const { size } = query;
  for (let wanted = size + (size >> 1) + 2; ; wanted = MAX_SHORT_ANSWER) {
    const candidates = await search(narrowed(query, wanted, merchandising.where));
    const chosen = merchandising.firstOf(candidates, size);
    if (chosen.length === size || candidates.length < wanted) return chosen;
    if (wanted >= MAX_SHORT_ANSWER) return await search(narrowed(query, size, merchandising));
  }
}

/** A pin has its true score and frequency, which are 0 if it was never bought with the asked items. */
async function pinned(
  reader: RecordingReader,
  query: Query,
  merchandising: Merchandising,
): Promise<Result[]> {
  const pins = merchandising.pins();
  if (pins.length === 0) return [];
  const isFiltered = query.filters.length > 0;
  const amongPins = { size: pins.length, eligibility: onlyItems(pins) };
  // Filters and documents are about order lines, so for those the store must say what it has of each pin.
  const anyTime = isFiltered ? {} : { since: undefined, until: undefined };
  const sold =
    isFiltered || query.source ? await reader.popular({ ...scopeOf(query), ...anyTime, ...amongPins }) : [];
  const [soldById, scoredById] = [
    byId(sold),
    byId(await reader.related({ ...query, source: false, ...amongPins })),
  ];
  const results = pins
    .filter((id) => !isFiltered || soldById.has(id))
    .map((id): Result => {
      const result = { id, score: 0, frequency: 0, ...scoredById.get(id), pinned: true } as const;
      return query.source ? { ...result, source: soldById.get(id)?.source ?? {} } : result;
    });
  return merchandising.firstOf(results, query.size);
}

/** Whether the store's own answer is the one to show. */
function isPlain({ raw, where }: PopularQuery, reader: RecordingReader): boolean {
  return (raw || !reader.hasProducts()) && where === undefined;
}

/** A spread that adds a member gives each copy a hidden class of its own, and slows every function that reads it. */
function narrowed<Asked extends PopularQuery>(
  query: Asked,
  size: number,
  eligibility: Eligibility | undefined,
): Asked {
  return Object.assign({}, query, { size, eligibility });
}

/** The query for the popular items among the same order lines. */
function scopeOf({ size, filters, since, until, source, exclude }: Query): PopularQuery {
  return { size, filters, since, until, source, exclude };
}

function byId(results: Results): Map<string, Result> {
  return new Map(results.map((result) => [result.id, result]));
}

/** An item that has no product stays as it is. */
export function withProducts(
  results: Results,
  { products }: Pick<PopularQuery, 'products'>,
  catalogue: ProductLookup,
): Results {
  if (!products) return results;
  return results.map((result) => {
    const product = catalogue.get(result.id);
    return product === undefined ? result : { ...result, product };
  });
}
