// Holds baskets in memory and answers every kind of search from them, for both stores. It knows no disk and no
// network. This file joins the parts: writes go to the index, searches go through the scheduler, and expiring and
// rebuilding run in the background in short slices.
import type { Basket } from '../basket/basket.ts';
import type { ItemModel } from '../model/items/model.ts';
import type { TrainedModel } from '../model/model.ts';
import type { ItemSearch, PopularQuery, Query, Result } from '../query/query.ts';
import { type Rank, withoutModel } from '../query/rankings.ts';
import { Slicer } from '../slicer.ts';
import { BasketIndex, type Gaps, wholeBaskets } from './data/basket-index.ts';
import { collectSoon } from './data/off-heap.ts';
import { IndexRebuild, needsRebuild } from './data/rebuild.ts';
import { type ItemSources, searchItems } from './item-search.ts';
import { planFor } from './learned-search.ts';
import { type SchedulerOptions, SearchScheduler } from './scheduler.ts';
import { IndexSearcher } from './searcher.ts';

export type { Gaps, ItemSources };

/** `trimmed` is a basket that lost a deleted item and is still live. */
export type BasketFate = 'replaced' | 'removed' | 'expired' | 'trimmed';

export interface EngineOptions extends SchedulerOptions {
  readonly sources: ItemSources;
  /** Gives the latest model, for the `learned` ranking. */
  readonly model: () => TrainedModel | undefined;
  /** Told of each basket that goes or shrinks. The number stays valid in the index that comes with it. */
  readonly onChange?: (fate: BasketFate, index: BasketIndex, basket: number) => void;
}

/** The state of an engine at one moment. It holds only numbers, so it keeps no index in memory. */
export interface DataVersion {
  /** Differs between two engines, and after a rebuild or the deletion of an item. */
  readonly epoch: number;
  readonly baskets: number;
  readonly documents: number;
  readonly model: number | undefined;
  /** The date from which a store lets baskets count, if the engine holds older ones. */
  readonly since?: number | undefined;
}

/** The parts of the data that some answers were made from. */
export interface DataRead {
  /** The items whose baskets were counted. */
  readonly items: readonly string[];
  readonly allBaskets: boolean;
  /** The items whose documents were read. */
  readonly documents: readonly string[];
  readonly model: boolean;
}

type Answer = readonly Result[] | Promise<readonly Result[]>;

// How much is done between two looks at the clock: a fraction of a millisecond each.
const EXPIRY_STEP_LINES = 10_000;
const REBUILD_STEP_BYTES = 30_000;

/** During a rebuild each write copies this many times the size of the one before, so the copy catches up under any load. */
const REBUILD_PACE = 4;

export class Engine {
  /** How many searches for related items it has counted. */
  searches = 0;
  readonly #options: EngineOptions;
  readonly #scheduler: SearchScheduler;
  #index = new BasketIndex();
  #searcher: IndexSearcher;
  #rebuild: IndexRebuild | undefined;
  #lastAddedBytes = 0;
  #cutoff = Number.NEGATIVE_INFINITY;
  /** The next basket to check against the cutoff, while that has not been done for all. */
  #expiring: number | undefined;
  #upkeep: Promise<void> | undefined;
  #closed = false;

  constructor(options: EngineOptions) {
    this.#options = options;
    this.#scheduler = new SearchScheduler(options);
    this.#searcher = new IndexSearcher(this.#index);
  }

  /** For reading. A rebuild replaces it, and numbers baskets, items and sets of properties anew. */
  get index(): BasketIndex {
    return this.#index;
  }

  /** An estimate of the memory that the data takes, with a rebuild's copy and without the model and the bounded caches. */
  get byteSize(): number {
    return this.#index.byteSize + (this.#rebuild?.copy.byteSize ?? 0);
  }

  /**
   * Replaces the live basket of the same id, unless this one is anonymous. Afterwards it is the last in `index`.
   * A date of NaN means undated: such a basket is outside every date range, and any cutoff expires it.
   * @param seq higher with each call. It is the basket's lasting handle.
   */
  add(basket: Basket, seq: number, gaps?: Gaps): void {
    this.#continueRebuild(REBUILD_PACE * this.#lastAddedBytes);
    const index = this.#index;
    const replaced = basket.anonymous ? undefined : index.findBasket(basket.id);
    if (replaced !== undefined) this.#remove(replaced, 'replaced');
    const before = index.liveBytes;
    const added = index.add(basket, seq, gaps);
    this.#lastAddedBytes = index.liveBytes - before;
    if (this.#isExpired(basket.date)) this.#remove(added, 'expired');
  }

  /** Nothing happens if the basket is already replaced, removed or expired. */
  removeAt(seq: number): void {
    const basket = this.#index.findSeq(seq);
    if (basket !== undefined) this.#remove(basket, 'removed');
  }

  /** A live basket, without its absent members. */
  basketAt(seq: number): Basket | undefined {
    const basket = this.#index.findSeq(seq);
    return basket === undefined ? undefined : this.#index.basket(basket);
  }

  /** The handle of the live basket with this id. */
  seqOf(id: string): number | undefined {
    const basket = this.#index.findBasket(id);
    return basket === undefined ? undefined : this.#index.seqs.at(basket);
  }

  /** Takes an item out of every basket. A basket that held nothing else is removed. */
  removeItem(id: string): void {
    const index = this.#index;
    const item = index.findItem(id);
    if (item === undefined) return;
    this.#rebuild?.removeItem(id);
    for (const basket of index.removeItem(item)) {
      if (index.sizes.at(basket) === 0) this.#remove(basket, 'removed');
      else this.#options.onChange?.('trimmed', index, basket);
    }
    this.#searcher = new IndexSearcher(index);
    this.#scheduler.restartAll();
    this.#planUpkeep();
  }

  /** Removes the baskets dated before the cutoff, and those that come later. Very many take a moment to go. */
  expire(cutoff: number): void {
    const hasRisen = cutoff > this.#cutoff;
    // It falls when a clock that was ahead is put right. Later baskets must not go by the wrong one.
    this.#cutoff = cutoff;
    if (!hasRisen) return;
    this.#expiring = 0;
    this.#continueExpiry();
    this.#planUpkeep();
  }

  version(): DataVersion {
    return {
      epoch: this.#searcher.epoch,
      baskets: this.#index.version,
      documents: this.#options.sources.version,
      model: this.#options.model()?.number,
    };
  }

  /** Whether these parts of the data are as they were at that version. */
  isUnchanged(read: DataRead, { epoch, baskets, documents, model }: DataVersion): boolean {
    const index = this.#index;
    if (epoch !== this.#searcher.epoch || (read.model && model !== this.#options.model()?.number))
      return false;
    if (read.allBaskets && index.version > baskets) return false;
    return (
      index.findItems(read.items).every((item) => index.changedAt.at(item) <= baskets) &&
      read.documents.every((item) => this.#options.sources.changedAt(item) <= documents)
    );
  }

  rankFor(query: Query): Rank {
    const model = this.#modelFor(query);
    return model === undefined ? withoutModel(query.rank) : planFor(query, model, this.#index).rank;
  }

  related(query: Query): Answer {
    const model = this.#modelFor(query);
    this.searches++;
    const answer = this.#scheduler.run((workspace) => this.#searcher.related(query, workspace, model));
    return query.source ? this.#withSources(answer) : answer;
  }

  popular(query: PopularQuery): Answer {
    const answer = this.#scheduler.run((workspace) => this.#searcher.popular(query, workspace));
    return query.source ? this.#withSources(answer) : answer;
  }

  items(search: ItemSearch): Answer {
    return this.#withSources(
      this.#scheduler.run(() => searchItems(this.#index, this.#options.sources, search)),
    );
  }

  /** The baskets that were live at the start, in the order of their arrival. Items deleted since may be missing. */
  *baskets(): Iterable<Basket> {
    const index = this.#index;
    const snapshot = index.snapshot();
    for (let basket = 0; basket < snapshot.baskets; basket++) {
      if (index.wasLive(basket, snapshot) && index.sizes.at(basket) > 0) yield index.basket(basket);
    }
  }

  /** @param since only the baskets from this date on. That reads every order line. */
  count(since?: number): { baskets: number; items: number } {
    const index = this.#index;
    if (since === undefined)
      return { baskets: wholeBaskets(index.liveBaskets.value), items: index.liveItems };
    const isSold = new Uint8Array(index.itemIds.length);
    let baskets = 0;
    for (let basket = 0; basket < index.length; basket++) {
      if (!index.isLive(basket) || !(index.dates.at(basket) >= since)) continue;
      baskets += index.shares.at(basket);
      for (const item of index.itemsOf(basket)) isSold[item] = 1;
    }
    return { baskets: wholeBaskets(baskets), items: isSold.reduce((sum, sold) => sum + sold, 0) };
  }

  /** Stops the background work, so that the engine can be collected. Searches under way still finish. */
  close(): void {
    this.#closed = true;
    collectSoon(this.byteSize);
    this.#rebuild = undefined;
  }

  #modelFor({ rank }: Query): ItemModel | undefined {
    return rank === 'learned' ? this.#options.model()?.items : undefined;
  }

  #remove(basket: number, fate: BasketFate): void {
    this.#index.remove(basket);
    this.#rebuild?.remove(this.#index.seqs.at(basket));
    this.#options.onChange?.(fate, this.#index, basket);
    this.#planUpkeep();
  }

  #isExpired(date: number): boolean {
    return date < this.#cutoff || (Number.isNaN(date) && this.#cutoff > Number.NEGATIVE_INFINITY);
  }

  #planUpkeep(): void {
    if (this.#closed) return;
    // An expiry goes first, so that nothing is copied only to be removed.
    if (this.#expiring === undefined && needsRebuild(this.#index))
      this.#rebuild ??= new IndexRebuild(this.#index);
    if (this.#isBusy()) this.#upkeep ??= this.#runUpkeep();
  }

  #isBusy(): boolean {
    return !this.#closed && (this.#expiring !== undefined || this.#rebuild !== undefined);
  }

  async #runUpkeep(): Promise<void> {
    const slicer = new Slicer();
    await slicer.pause();
    while (this.#isBusy()) {
      if (this.#expiring !== undefined) this.#continueExpiry();
      else this.#continueRebuild(REBUILD_STEP_BYTES);
      if (slicer.isDue) await slicer.pause();
    }
    this.#upkeep = undefined;
    this.#planUpkeep();
  }

  #continueExpiry(): void {
    const index = this.#index;
    let basket = this.#expiring as number;
    for (let lines = 0; basket < index.length && lines < EXPIRY_STEP_LINES; basket++, lines++) {
      if (!this.#isExpired(index.dates.at(basket)) || !index.isLive(basket)) continue;
      this.#remove(basket, 'expired');
      lines += index.sizes.at(basket);
    }
    this.#expiring = basket < index.length ? basket : undefined;
  }

  /** Searches and exports under way go on reading the old index, which nothing changes from here on. */
  #continueRebuild(bytes: number): void {
    if (!this.#rebuild?.step(bytes)) return;
    collectSoon(this.#index.byteSize);
    this.#index = this.#rebuild.copy;
    this.#rebuild = undefined;
    this.#searcher = new IndexSearcher(this.#index);
    this.#scheduler.dropWorkspaces();
    if (this.#expiring !== undefined) this.#expiring = 0;
  }

  #withSources(answer: Answer): Answer {
    if (answer instanceof Promise) return answer.then((results) => this.#withSources(results));
    return answer.map((result) => ({ ...result, source: this.#options.sources.sourceOf(result.id) }));
  }
}
