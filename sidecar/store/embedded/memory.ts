import type { Basket } from '../../basket/basket.ts';
import { sourceOf } from '../../basket/document.ts';
import type { Change } from '../../journal/change.ts';
import type { ItemSearch, PopularQuery, Query, Result } from '../../query/query.ts';
import type { Settings } from '../../settings/table.ts';
import type { Answer } from '../store.ts';
import { Answers } from './answers.ts';
import { BasketIndex } from './basket-index.ts';
import { Documents } from './documents.ts';
import { Scheduler } from './scheduler.ts';
import { Searcher } from './searcher.ts';

/** What a change leaves to be tidied in the journal. */
export type Leftover =
  /** Its row is no longer needed. */
  | { readonly kind: 'removed'; readonly basket: number; readonly erases: boolean }
  /** Its row still holds a deleted item. */
  | { readonly kind: 'trimmed'; readonly basket: number }
  /** The row of a delete, needed until all before it is tidied. */
  | { readonly kind: 'delete'; readonly seq: number; readonly item: number | undefined };

/** The embedded store without its journal: it takes changes and gives answers. */
export class MemoryStore {
  readonly index = new BasketIndex();
  readonly documents: Documents;
  /** The last change that was applied. */
  seq = 0;
  cacheHits = 0;
  cacheMisses = 0;
  readonly #hashKey: string;
  readonly #searcher: Searcher;
  readonly #scheduler: Scheduler;
  readonly #onLeftover: (leftover: Leftover) => void;
  readonly #answers = new Answers(this.index);
  #cutoff = Number.NEGATIVE_INFINITY;

  constructor(settings: Settings, onLeftover: (leftover: Leftover) => void = () => {}) {
    this.documents = new Documents(this.index, settings.removeDocumentDate ? undefined : settings.dateKey);
    this.#hashKey = settings.hashKey;
    this.#searcher = new Searcher(this.index, this.documents);
    this.#scheduler = new Scheduler(this.index, settings);
    this.#onLeftover = onLeftover;
  }

  /** @param seq higher with each change */
  apply(change: Change, seq: number): void {
    this.seq = seq;
    if (change.kind === 'put') this.#put(change.basket, seq);
    else if (change.kind === 'delete-basket') this.#deleteBasket(change.id, seq);
    else this.#deleteItem(change.id, seq);
  }

  /** Removes the baskets dated before the cutoff, those that come later too. */
  expire(cutoff: number): void {
    if (cutoff <= this.#cutoff) return;
    this.#cutoff = cutoff;
    const { index } = this;
    for (let basket = 0; basket < index.dates.length; basket++) {
      if (index.dates.at(basket) < cutoff && index.isLive(basket)) this.#remove(basket, true);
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

  /** The baskets as they were at the start, in the order of their arrival, but for items deleted meanwhile. */
  *baskets(): Iterable<Basket> {
    const { index } = this;
    const snapshot = index.snapshot();
    for (let basket = 0; basket < snapshot.baskets; basket++) {
      if (index.wasLive(basket, snapshot) && index.sizes.at(basket) > 0) yield index.basket(basket);
    }
  }

  #put(basket: Basket, seq: number): void {
    const replaced = basket.anonymous ? undefined : this.index.findBasket(basket.id);
    if (replaced !== undefined) this.#remove(replaced, false);
    const added = this.index.add(basket, seq);
    this.documents.merge(added, seq);
    if (basket.date < this.#cutoff) this.#remove(added, true);
  }

  #deleteBasket(id: string, seq: number): void {
    const basket = this.index.findBasket(id);
    if (basket !== undefined) {
      this.#remove(basket, true);
      this.documents.erase(basket, seq);
    }
    this.#onLeftover({ kind: 'delete', seq, item: undefined });
  }

  #deleteItem(id: string, seq: number): void {
    const item = this.index.findItem(id);
    if (item !== undefined) {
      for (const basket of this.index.removeItem(item)) {
        if (this.index.sizes.at(basket) === 0) this.#remove(basket, true);
        else this.#onLeftover({ kind: 'trimmed', basket });
      }
      this.documents.remove(item, seq);
      this.#answers.clear();
      this.#searcher.forgetCounts();
    }
    this.#onLeftover({ kind: 'delete', seq, item });
  }

  #remove(basket: number, erases: boolean): void {
    this.index.remove(basket);
    this.#onLeftover({ kind: 'removed', basket, erases });
  }

  #withSources(results: readonly Result[]): Result[] {
    return results.map((result) => {
      const document = this.documents.get(this.index.findItem(result.id) as number);
      return { ...result, source: document === undefined ? {} : sourceOf(document, this.#hashKey) };
    });
  }
}

function then(answer: Answer, next: (results: readonly Result[]) => readonly Result[]): Answer {
  return answer instanceof Promise ? answer.then(next) : next(answer);
}
