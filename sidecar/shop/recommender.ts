// Makes the answer that a shop shows, on any store: the pins, then the best of the related items that the products
// allow, then popular items if the query asks to be filled up.
import { MAX_SHORT_ANSWER } from '../engine/shortlist.ts';
import type { ReadonlyCatalogue } from '../product/catalogue.ts';
import { Merchandising } from '../product/merchandising.ts';
import { type Eligibility, onlyItems } from '../query/eligibility.ts';
import type { PopularQuery, Query, Result } from '../query/query.ts';
import type { Rank } from '../query/rankings.ts';
import type { Answer, Store } from '../store/store.ts';

type Results = readonly Result[];

export interface Recommendation {
  /** The ranking that made it, which for a model may be another than was asked for. */
  readonly rank: Rank;
  readonly results: Results;
}

export class Recommender {
  readonly #store: Pick<Store, 'catalogue' | 'rankFor' | 'related' | 'popular'>;

  constructor(store: Pick<Store, 'catalogue' | 'rankFor' | 'related' | 'popular'>) {
    this.#store = store;
  }

  async related(asked: Query): Promise<Recommendation> {
    const catalogue = await this.#store.catalogue();
    if (isPlain(asked, catalogue) && !asked.fallback && asked.maxCounted === undefined) {
      const query = this.#withRank(asked);
      return { rank: query.rank, results: withProducts(await this.#store.related(query), asked, catalogue) };
    }
    const merchandising = new Merchandising(catalogue, asked.items, asked);
    const items = merchandising.counted;
    const query = this.#withRank(items === asked.items ? asked : { ...asked, items });
    const { rank, size } = query;

    let results: Results = query.withoutPins ? [] : await this.#pinned(query, merchandising);
    if (results.length < size) {
      const rest = results.length === 0 ? query : { ...query, size: size - results.length };
      const related = await this.#best(rest, merchandising.after(results), (one) => this.#store.related(one));
      results = results.length === 0 ? related : [...results, ...related];
    }
    if (results.length < size && query.fallback) {
      const rest = { ...scopeOf(query), size: size - results.length };
      const popular = await this.#best(rest, merchandising.after(results), (one) => this.#store.popular(one));
      results = [
        ...results,
        ...popular.map((result): Result => ({ ...result, score: 0, frequency: 0, fallback: true })),
      ];
    }
    return { rank, results: withProducts(results, asked, catalogue) };
  }

  async popular(query: PopularQuery): Promise<Results> {
    const catalogue = await this.#store.catalogue();
    const results = isPlain(query, catalogue)
      ? await this.#store.popular(query)
      : await this.#best(query, new Merchandising(catalogue, [], query), (one) => this.#store.popular(one));
    return withProducts(results, query, catalogue);
  }

  #withRank(query: Query): Query {
    const rank = this.#store.rankFor(query);
    return rank === query.rank ? query : { ...query, rank };
  }

  /**
   * The best results that may be shown. Most items may, so it first looks among a few more than it needs, and then
   * among a longer list. Both are chosen by `where` alone: such answers are the store's cheapest, and stay in its cache
   * when stock changes. Only if too few of them may be shown does the store put every candidate to the whole test.
   */
  async #best<Asked extends PopularQuery>(
    query: Asked,
    merchandising: Merchandising,
    search: (query: Asked) => Answer,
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
  async #pinned(query: Query, merchandising: Merchandising): Promise<Results> {
    const pins = merchandising.pins();
    if (pins.length === 0) return [];
    const isFiltered = query.filters.length > 0;
    const amongPins = { size: pins.length, eligibility: onlyItems(pins) };
    // Filters and documents are about order lines, so for those the store must say what it has of each pin.
    const anyTime = isFiltered ? {} : { since: undefined, until: undefined };
    const sold =
      isFiltered || query.source
        ? await this.#store.popular({ ...scopeOf(query), ...anyTime, ...amongPins })
        : [];
    const [soldById, scoredById] = [
      byId(sold),
      byId(await this.#store.related({ ...query, source: false, ...amongPins })),
    ];
    const results = pins
      .filter((id) => !isFiltered || soldById.has(id))
      .map((id): Result => {
        const result = { id, score: 0, frequency: 0, ...scoredById.get(id), pinned: true } as const;
        return query.source ? { ...result, source: soldById.get(id)?.source ?? {} } : result;
      });
    return merchandising.firstOf(results, query.size);
  }
}

/** Whether the store's own answer is the one to show. */
function isPlain({ raw, where, linkable }: PopularQuery, catalogue: ReadonlyCatalogue): boolean {
  return (raw || catalogue.size === 0) && where === undefined && !linkable;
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
  catalogue: ReadonlyCatalogue,
): Results {
  if (!products) return results;
  return results.map((result) => {
    const product = catalogue.get(result.id);
    return product === undefined ? result : { ...result, product };
  });
}
