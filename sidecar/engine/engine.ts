import type { Basket } from '../basket/basket.ts';
import type { ItemSearch, PopularQuery, Query, Result } from '../query/query.ts';
import { Answers } from './answers.ts';
import { BasketIndex } from './basket-index.ts';
import { Scheduler, type SchedulerOptions } from './scheduler.ts';
import { type ItemSources, Searcher } from './searcher.ts';

export type { ItemSources };

/** What is missing from a basket of which only some lines are stored. */
export interface Gaps {
  /** The members of the basket that have no line. */
  readonly absent: readonly string[];
  /** How much of a basket this counts for in the number of baskets. */
  readonly share: number;
}

export interface EngineOptions extends SchedulerOptions {
  readonly sources: ItemSources;
  readonly onRemoved?: (basket: number, erases: boolean) => void;
}

type Answer = readonly Result[] | Promise<readonly Result[]>;

/** Holds baskets in memory and answers every kind of search from them. It knows no disk and no network. */
export class Engine {
  readonly index = new BasketIndex();
  cacheHits = 0;
  cacheMisses = 0;
  readonly #options: EngineOptions;
  readonly #searcher: Searcher;
  readonly #scheduler: Scheduler;
  readonly #answers = new Answers(this.index);
  #cutoff = Number.NEGATIVE_INFINITY;

  constructor(options: EngineOptions) {
    this.#options = options;
    this.#searcher = new Searcher(this.index, options.sources);
    this.#scheduler = new Scheduler(this.index, options);
  }

  /** @param seq higher with each call */
  add(basket: Basket, seq: number, _gaps?: Gaps): void {
    const replaced = basket.anonymous ? undefined : this.index.findBasket(basket.id);
    if (replaced !== undefined) this.remove(replaced, false);
    const added = this.index.add(basket, seq);
    if (this.#isExpired(basket.date)) this.remove(added, true);
  }

  removeAt(seq: number): void {
    const basket = this.index.findSeq(seq);
    if (basket !== undefined) this.remove(basket, true);
  }

  basketAt(seq: number): Basket | undefined {
    const basket = this.index.findSeq(seq);
    return basket === undefined ? undefined : this.index.basket(basket);
  }

  remove(basket: number, erases: boolean): void {
    this.index.remove(basket);
    this.#options.onRemoved?.(basket, erases);
  }

  /** Removes the baskets dated before the cutoff, those that come later too. */
  expire(cutoff: number): void {
    if (cutoff <= this.#cutoff) return;
    this.#cutoff = cutoff;
    const { index } = this;
    for (let basket = 0; basket < index.dates.length; basket++) {
      if (this.#isExpired(index.dates.at(basket)) && index.isLive(basket)) this.remove(basket, true);
    }
  }

  related(query: Query): Answer {
    // A cart seldom comes twice, and would only push out answers that do.
    const item = query.items.length === 1 ? this.index.findItem(query.items[0] as string) : undefined;
    const kept = item === undefined ? undefined : this.#answers.get(item, query);
    if (kept !== undefined) {
      this.cacheHits++;
      return query.source ? this.#withSources(kept) : kept;
    }
    this.cacheMisses++;
    const { version, epoch } = this.index;
    return then(
      this.#scheduler.run((workspace) => this.#searcher.related(query, workspace)),
      (results) => {
        if (item !== undefined && epoch === this.index.epoch)
          this.#answers.set(item, query, results, version);
        return query.source ? this.#withSources(results) : results;
      },
    );
  }

  popular(query: PopularQuery): Answer {
    const answer = this.#scheduler.run((workspace) => this.#searcher.popular(query, workspace));
    return query.source ? then(answer, (results) => this.#withSources(results)) : answer;
  }

  items(search: ItemSearch): Answer {
    const answer = this.#scheduler.run((workspace) => this.#searcher.items(search, workspace));
    return then(answer, (results) => this.#withSources(results));
  }

  count(): { baskets: number; items: number } {
    return { baskets: this.index.liveBaskets, items: this.index.liveItems };
  }

  /** An estimate of the memory that the baskets take, without the caches. */
  get byteSize(): number {
    const { sizes, lineItems, itemIds } = this.index;
    return 80 * sizes.length + 20 * lineItems.length + 150 * itemIds.length;
  }

  close(): void {
    this.forgetCounts();
  }

  forgetCounts(): void {
    this.#answers.clear();
    this.#searcher.forgetCounts();
  }

  #isExpired(date: number): boolean {
    return this.#cutoff > Number.NEGATIVE_INFINITY && !(date >= this.#cutoff);
  }

  #withSources(results: readonly Result[]): Result[] {
    return results.map((result) => ({ ...result, source: this.#options.sources.sourceOf(result.id) }));
  }
}

function then(answer: Answer, next: (results: readonly Result[]) => readonly Result[]): Answer {
  return answer instanceof Promise ? answer.then(next) : next(answer);
}
