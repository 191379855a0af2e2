import { NEEDS } from '../query/formulas.ts';
import { type ItemSearch, type PopularQuery, type Query, type Result, scopeKey } from '../query/query.ts';
import type { Scoreboard, Tally, Totals } from '../query/scoreboard.ts';
import type { BasketIndex } from './basket-index.ts';
import { type Counter, NO_WEIGHTS, type Scope } from './counter.ts';
import { LeaderCache, type Leaders } from './leaders.ts';
import type { Steps, Workspace } from './scheduler.ts';
import { MAX_SHORT_CART, Shortlist } from './shortlist.ts';
import { EVERY_BASKET, Tallies } from './tallies.ts';

/** What a store knows of items besides their baskets. */
export interface ItemSources {
  /** The item's document as a result carries it, or `{}`. */
  sourceOf(item: string): Readonly<Record<string, unknown>>;
  /** The values that an item search matches by prefix. */
  textsOf(item: string): Iterable<string>;
}

const NO_TOTALS: Totals = { baskets: 0, byItem: new Uint32Array(0) };
const BY_COUNT = { rank: 'frequency', minFrequency: 1 } as const;

/** Works out each kind of answer from the index, as of the moment that the work starts. */
export class Searcher {
  readonly #index: BasketIndex;
  readonly #sources: ItemSources;
  readonly #tallies: Tallies;
  readonly #leaders: LeaderCache;
  readonly #shortlist: Shortlist;

  constructor(index: BasketIndex, sources: ItemSources) {
    this.#index = index;
    this.#sources = sources;
    this.#tallies = new Tallies(index);
    this.#leaders = new LeaderCache(index);
    this.#shortlist = new Shortlist(index);
  }

  forgetCounts(): void {
    this.#tallies.clear();
    this.#leaders.clear();
  }

  *related(query: Query, { counter, scoreboard }: Workspace): Steps<Result[]> {
    const cart = this.#numbersOf(query.items);
    if (cart.length === 0) return [];
    const scope = this.#scope(query, NEEDS[query.rank].weight);
    if (scope.matcher?.satisfiable === false) return [];
    const key = scopeKey(query);
    const totals = NEEDS[query.rank].b ? yield* this.#totals(query, scope, counter) : NO_TOTALS;
    const short = suitsShortlist(query, key)
      ? yield* this.#shortTallies(query, cart, scope, counter)
      : undefined;
    for (const [at, item] of cart.entries()) {
      scoreboard.add(query, short?.[at] ?? (yield* this.#tallies.of(item, scope, key, counter)), totals);
      if (short === undefined && cart.length > 1) yield;
    }
    for (const item of cart) scoreboard.exclude(item);
    return this.#top(query, scoreboard);
  }

  *popular(query: PopularQuery, { counter, scoreboard }: Workspace): Steps<Result[]> {
    const tally = yield* this.#tallies.of(EVERY_BASKET, this.#scope(query, false), scopeKey(query), counter);
    scoreboard.add(BY_COUNT, tally, NO_TOTALS);
    return this.#top(query, scoreboard);
  }

  *items({ prefix, size }: ItemSearch, { scoreboard }: Workspace): Steps<Result[]> {
    const { itemIds, popularity } = this.#index;
    const folded = foldCase(prefix);
    const starts = (text: string): boolean => foldCase(text.slice(0, 2 * prefix.length)).startsWith(folded);
    const found: number[] = [];
    for (let item = 0, end = itemIds.length; item < end; item++) {
      if (item % 256 === 255) yield;
      const id = itemIds[item] as string;
      if (starts(id) || [...this.#sources.textsOf(id)].some(starts)) found.push(item);
    }
    const others = Uint32Array.from(found);
    const frequencies = others.map((item) => popularity.at(item));
    const tally: Tally = { baskets: 0, length: others.length, others, frequencies, weights: NO_WEIGHTS };
    scoreboard.add(BY_COUNT, tally, NO_TOTALS);
    return scoreboard.top(size, itemIds);
  }

  *#shortTallies(
    query: Query,
    cart: readonly number[],
    scope: Scope,
    counter: Counter,
  ): Steps<Tally[] | undefined> {
    const { snapshot, weighted } = scope;
    const barred = [...cart, ...this.#numbersOf(query.exclude)];
    for (let second = false; ; second = true) {
      const all: Leaders[] = [];
      for (const item of cart) {
        const kept = this.#leaders.get(item, weighted);
        if (kept !== undefined && !(second && kept.drifted)) all.push(kept);
        else
          all.push(
            this.#leaders.keep(item, weighted, yield* this.#tallies.of(item, scope, '', counter), snapshot),
          );
      }
      // The shortlist reads the index as it is now, which after a pause may not be as it was.
      if (this.#index.version !== snapshot.version) return undefined;
      const tallies = this.#shortlist.tallies(all, barred, query.size);
      if (tallies !== undefined || !all.some(({ drifted }) => drifted)) return tallies;
    }
  }

  /** b and N, which a date range narrows and a filter does not. */
  *#totals(query: Query, scope: Scope, counter: Counter): Steps<Totals> {
    const { liveBaskets, popularity } = this.#index;
    if (query.since === undefined && query.until === undefined) {
      return { baskets: liveBaskets, byItem: popularity.values.slice(0, popularity.length) };
    }
    const byItem = new Uint32Array(popularity.length);
    const key = scopeKey({ ...query, filters: [] });
    const tally = yield* this.#tallies.of(EVERY_BASKET, { ...scope, matcher: undefined }, key, counter);
    for (let at = 0; at < tally.length; at++)
      byItem[tally.others[at] as number] = tally.frequencies[at] as number;
    return { baskets: tally.baskets, byItem };
  }

  #scope({ filters, since, until }: PopularQuery, weighted: boolean): Scope {
    const matcher = filters.length === 0 ? undefined : this.#index.sets.matcher(filters);
    return { snapshot: this.#index.snapshot(), since, until, matcher, weighted };
  }

  #top({ exclude, size }: PopularQuery, scoreboard: Scoreboard): Result[] {
    for (const item of this.#numbersOf(exclude)) scoreboard.exclude(item);
    return scoreboard.top(size, this.#index.itemIds);
  }

  #numbersOf(ids: readonly string[]): number[] {
    return ids.map((id) => this.#index.findItem(id)).filter((item) => item !== undefined);
  }
}

/** The two queries that a shop makes all day: the classic one, and the default one for an item or a cart. */
function suitsShortlist({ rank, minFrequency, items, size }: Query, scope: string): boolean {
  if (minFrequency !== 1 || scope !== '' || size > 32) return false;
  return rank === 'weighted' ? items.length <= MAX_SHORT_CART : rank === 'frequency' && items.length === 1;
}

/** Greek has a second small sigma for the end of a word, where a prefix ends and its match may not. */
function foldCase(text: string): string {
  return text.toLowerCase().replaceAll('ς', 'σ');
}
