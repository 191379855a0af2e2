// Works out each kind of answer from one index, as of the moment at which the search starts. The general way is to
// tally each asked item's baskets and score every pair. The two commonest queries first try the top-k lists.

import type { ItemModel } from '../model/items/model.ts';
import { type PopularQuery, type Query, type Result, scopeKey, variantKey } from '../query/query.ts';
import { RANKINGS } from '../query/rankings.ts';
import type { Scoreboard, Tally, Totals } from '../query/scoreboard.ts';
import type { PausableWork } from '../slicer.ts';
import { type BasketIndex, wholeBaskets } from './data/basket-index.ts';
import { searchLearned } from './learned-search.ts';
import { type CountScope, EVERY_BASKET, type PairCounter } from './pair-counter.ts';
import type { Workspace } from './scheduler.ts';
import { MAX_SHORT_ANSWER, MAX_SHORT_CART, Shortlist } from './shortlist.ts';
import { TallyCache } from './tally-cache.ts';
import { type TopK, TopKCache } from './top-k.ts';

const NO_TOTALS: Totals = { baskets: 0, byItem: new Uint32Array(0) };
const BY_COUNT = { rank: 'frequency', minFrequency: 1 } as const;

let epochs = 0;

export class IndexSearcher {
  /** The engine makes a new searcher whenever all earlier counts are void. */
  readonly epoch = ++epochs;
  readonly #index: BasketIndex;
  readonly #tallies: TallyCache;
  readonly #topK: TopKCache;
  readonly #shortlist: Shortlist;

  constructor(index: BasketIndex) {
    this.#index = index;
    this.#tallies = new TallyCache(index);
    this.#topK = new TopKCache(index);
    this.#shortlist = new Shortlist(index);
  }

  /** @param model what is to answer in place of the ranking's formula */
  *related(query: Query, workspace: Workspace, model?: ItemModel): PausableWork<Result[]> {
    const index = this.#index;
    const cart = index.findItems(query.items);
    if (cart.length === 0) return [];
    const count = (one: Query): PausableWork<Result[]> => this.#count(one, cart, workspace);
    return yield* model === undefined
      ? count(query)
      : searchLearned({ query, cart, model, index, workspace, count });
  }

  *popular(query: PopularQuery, workspace: Workspace): PausableWork<Result[]> {
    const { counter, scoreboard } = this.#reserve(workspace);
    const tally = yield* this.#tallies.of(EVERY_BASKET, this.#scope(query, false), scopeKey(query), counter);
    scoreboard.add(BY_COUNT, tally, NO_TOTALS);
    return this.#top(query, scoreboard);
  }

  *#count(query: Query, cart: readonly number[], workspace: Workspace): PausableWork<Result[]> {
    const { counter, scoreboard } = this.#reserve(workspace);
    const needs = RANKINGS[query.rank].needs;
    const scope = this.#scope(query, needs.weight);
    if (scope.matcher?.satisfiable === false) return [];
    const key = scopeKey(query);
    const totals = needs.b || needs.n ? yield* this.#totals(query, scope, counter) : NO_TOTALS;
    const short = suitsShortlist(query) ? yield* this.#shortTallies(query, cart, scope, counter) : undefined;
    for (const [at, item] of cart.entries()) {
      const tally = short?.[at] ?? (yield* this.#tallies.of(item, scope, key, counter));
      scoreboard.add(query, ...this.#reconciled(item, tally, totals, query.minFrequency));
      if (short === undefined && cart.length > 1) yield;
    }
    for (const item of cart) scoreboard.exclude(item);
    return this.#top(query, scoreboard);
  }

  /**
   * With partial baskets, a pair can be seen in more baskets than its asked item has lines in. So a and N are raised
   * to what the other counts prove, as a direct search of the cluster does.
   */
  #reconciled(item: number, tally: Tally, totals: Totals, minFrequency: number): [Tally, Totals] {
    if (!this.#index.hasGaps) return [tally, totals];
    const { length, others, frequencies } = tally;
    const { byItem } = totals;
    let [a, n] = [tally.baskets, totals.baskets];
    for (let at = 0; at < length; at++) {
      const [other, c] = [others[at] as number, frequencies[at] as number];
      if (other === item || c < minFrequency) continue;
      a = Math.max(a, c);
      if (byItem.length > 0) n = Math.max(n, byItem[other] as number);
    }
    return [
      { ...tally, baskets: a },
      { byItem, baskets: Math.max(n, a) },
    ];
  }

  /** Each cart item's tally of the shortlisted items alone, or nothing when the top-k lists don't settle the top. */
  *#shortTallies(
    query: Query,
    cart: readonly number[],
    scope: CountScope,
    counter: PairCounter,
  ): PausableWork<Tally[] | undefined> {
    const { snapshot, weighted } = scope;
    const barred = [...cart, ...this.#index.findItems(query.exclude)];
    // Lists that have caught up with new baskets have looser bounds, so a second try makes those anew.
    for (let second = false; ; second = true) {
      const all: TopK[] = [];
      for (const item of cart) {
        const kept = this.#topK.get(item, weighted);
        if (kept !== undefined && !(second && kept.drifted)) all.push(kept);
        else {
          const counted = yield* this.#tallies.of(item, scope, '', counter);
          const [tally] = this.#reconciled(item, counted, NO_TOTALS, 1);
          all.push(this.#topK.keep(item, weighted, tally, snapshot));
        }
      }
      // The shortlist reads the index as it is now, which after a pause may not be as it was.
      if (this.#index.version !== snapshot.version) return undefined;
      const tallies = this.#shortlist.tallies(all, barred, query.size);
      if (tallies !== undefined || !all.some(({ drifted }) => drifted)) return tallies;
    }
  }

  /** b and N, which a date range narrows and a filter does not. */
  *#totals(query: Query, scope: CountScope, counter: PairCounter): PausableWork<Totals> {
    const { liveBaskets, popularity } = this.#index;
    if (query.since === undefined && query.until === undefined) {
      return {
        baskets: wholeBaskets(liveBaskets.value),
        byItem: popularity.values.slice(0, popularity.length),
      };
    }
    const byItem = new Uint32Array(popularity.length);
    const key = scopeKey({ ...query, filters: [] });
    const tally = yield* this.#tallies.of(EVERY_BASKET, { ...scope, matcher: undefined }, key, counter);
    for (let at = 0; at < tally.length; at++)
      byItem[tally.others[at] as number] = tally.frequencies[at] as number;
    return { baskets: wholeBaskets(tally.baskets), byItem };
  }

  #reserve(workspace: Workspace): Workspace {
    workspace.counter.reserve(this.#index.itemIds.length);
    workspace.scoreboard.reserve(this.#index.itemIds.length);
    return workspace;
  }

  #scope({ filters, since, until }: PopularQuery, weighted: boolean): CountScope {
    const matcher = filters.length === 0 ? undefined : this.#index.sets.matcher(filters);
    return { snapshot: this.#index.snapshot(), since, until, matcher, weighted };
  }

  #top({ exclude, size, eligibility }: PopularQuery, scoreboard: Scoreboard): Result[] {
    for (const item of this.#index.findItems(exclude)) scoreboard.exclude(item);
    return scoreboard.top(size, this.#index.itemIds, eligibility);
  }
}

/** The two queries that a shop makes all day: the classic one, and the default one for an item or a cart. */
function suitsShortlist(query: Query): boolean {
  const { rank, items, size } = query;
  if (size > MAX_SHORT_ANSWER || variantKey(query, 'exclude') !== '') return false;
  return rank === 'weighted' ? items.length <= MAX_SHORT_CART : rank === 'frequency' && items.length === 1;
}
