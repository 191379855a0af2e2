import type { Basket } from '../../basket/basket.ts';
import { valuesOf } from '../../basket/basket.ts';
import { type ItemDocument, sourceOf } from '../../basket/document.ts';
import type { BasketIndex } from '../../engine/basket-index.ts';
import { Engine } from '../../engine/engine.ts';
import type { Change } from '../../journal/change.ts';
import type { Settings } from '../../settings/table.ts';
import { searchTimedOut } from '../errors.ts';
import { Documents } from './documents.ts';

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
  readonly engine: Engine;
  readonly index: BasketIndex;
  readonly documents: Documents;
  /** The last change that was applied. */
  seq = 0;
  readonly #onLeftover: (leftover: Leftover) => void;

  constructor(settings: Settings, onLeftover: (leftover: Leftover) => void = () => {}) {
    const documentOf = (item: string): ItemDocument | undefined =>
      this.documents.get(this.index.findItem(item) as number);
    this.engine = new Engine({
      ...settings,
      timedOut: () => searchTimedOut(settings.searchTimeoutMs),
      onRemoved: (basket, erases) => onLeftover({ kind: 'removed', basket, erases }),
      sources: {
        sourceOf: (item) => {
          const document = documentOf(item);
          return document === undefined ? {} : sourceOf(document, settings.hashKey);
        },
        textsOf: (item) => [...(documentOf(item)?.properties.values() ?? [])].flatMap(valuesOf),
      },
    });
    this.index = this.engine.index;
    this.documents = new Documents(this.index, settings.removeDocumentDate ? undefined : settings.dateKey);
    this.#onLeftover = onLeftover;
  }

  /** @param seq higher with each change */
  apply(change: Change, seq: number): void {
    this.seq = seq;
    if (change.kind === 'put') this.#put(change.basket, seq);
    else if (change.kind === 'delete-basket') this.#deleteBasket(change.id, seq);
    else this.#deleteItem(change.id, seq);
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
    this.engine.add(basket, seq);
    this.documents.merge(this.index.sizes.length - 1, seq);
  }

  #deleteBasket(id: string, seq: number): void {
    const basket = this.index.findBasket(id);
    if (basket !== undefined) {
      this.engine.remove(basket, true);
      this.documents.erase(basket, seq);
    }
    this.#onLeftover({ kind: 'delete', seq, item: undefined });
  }

  #deleteItem(id: string, seq: number): void {
    const item = this.index.findItem(id);
    if (item !== undefined) {
      for (const basket of this.index.removeItem(item)) {
        if (this.index.sizes.at(basket) === 0) this.engine.remove(basket, true);
        else this.#onLeftover({ kind: 'trimmed', basket });
      }
      this.documents.remove(item, seq);
      this.engine.forgetCounts();
    }
    this.#onLeftover({ kind: 'delete', seq, item });
  }
}
