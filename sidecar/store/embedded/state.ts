import type { Basket } from '../../basket/basket.ts';
import { Engine } from '../../engine/engine.ts';
import { type Change, isProductChange } from '../../journal/change.ts';
import type { Settings } from '../../settings/table.ts';
import { searchTimedOut } from '../errors.ts';
import { afterDelete, type Watermark, watermarkOf } from '../watermarks.ts';
import { EmbeddedClaims } from './claims.ts';
import type { JournalCompactor } from './compactor.ts';
import { EmbeddedDocuments } from './documents.ts';
import { EmbeddedProducts } from './products.ts';
import { WatermarkTable } from './watermarks.ts';

type BasketChange = Extract<Change, { kind: 'put' | 'delete-basket' }>;

/**
 * What the journal's changes add up to: the baskets, in the engine, the item documents and the products. Applying a
 * change also tells the compactor which rows of the journal it has made needless.
 */
export class EmbeddedState {
  readonly engine: Engine;
  readonly documents: EmbeddedDocuments;
  readonly products: EmbeddedProducts;
  readonly claims: EmbeddedClaims;
  /** The last change that was applied. */
  seq = 0;
  /** How many baskets have expired since the store last logged that. */
  expired = 0;
  readonly #compactor: JournalCompactor;
  readonly #watermarks = new WatermarkTable<Watermark>('basket');
  #cutoff: number | undefined;

  constructor(settings: Settings, compactor: JournalCompactor) {
    this.#compactor = compactor;
    this.documents = new EmbeddedDocuments(settings);
    this.products = new EmbeddedProducts(compactor);
    this.claims = new EmbeddedClaims(compactor);
    this.engine = new Engine({
      sources: this.documents,
      searchConcurrency: settings.searchConcurrency,
      searchTimeoutMs: settings.searchTimeoutMs,
      timedOut: () => searchTimedOut(settings.searchTimeoutMs),
      onChange: (fate, index, basket) => {
        if (fate === 'expired') this.expired++;
        compactor.noteBasket(fate, index, basket);
      },
    });
  }

  /** Call it before the replay, with each watermark that the journal has kept. */
  restoreWatermark(key: string, json: string): void {
    this.#watermarks.restore(key, json);
    this.products.watermarks.restore(key, json);
    this.claims.restore(key, json);
  }

  /** @param seq higher with each change */
  apply(change: Change, seq: number): void {
    this.seq = seq;
    if (isProductChange(change)) this.products.apply(change, seq);
    else if (change.kind === 'delete-item') this.#deleteItem(change.id, seq);
    else if (change.kind === 'claim') this.claims.apply(change, seq);
    else this.#applyUnlessLate(change, seq);
  }

  /** Forgets the watermarks from before the cutoff. An order is no younger than its state, so it has expired too. */
  expireWatermarks(cutoff: number): void {
    if (cutoff === this.#cutoff) return;
    this.#cutoff = cutoff;
    this.claims.expire(cutoff);
    for (const watermark of this.#watermarks.forget((known) => known < cutoff))
      this.#compactor.noteStep({ watermark });
  }

  #applyUnlessLate(change: BasketChange, seq: number): void {
    const deletes = change.kind === 'delete-basket';
    const id = deletes ? change.id : change.basket.id;
    const known = deletes || change.asOf !== undefined ? this.#watermarks.get(id) : undefined;
    let next = known === undefined ? undefined : afterDelete(known);
    if (change.asOf !== undefined) {
      next = watermarkOf(change.asOf, deletes);
      if (known !== undefined && next < known) {
        // A late write may hold a basket that has been deleted.
        this.#compactor.noteSpentRow(seq, !deletes && this.engine.seqOf(id) === undefined);
        return;
      }
    }
    const watermark = next === undefined ? undefined : this.#watermarks.set(id, next);

    // The watermark is saved after the rows that it would make late are gone, and no later than its own row goes.
    if (deletes) this.#compactor.noteStep({ remove: seq, watermark, erases: this.#deleteBasket(id, seq) });
    else if (change.basket.items.length === 0) {
      this.expired++;
      this.#replaceWithNothing(change.basket);
      this.#compactor.noteStep({ remove: seq, watermark });
    } else {
      this.engine.add(change.basket, seq);
      this.documents.mergeLast(this.engine.index, seq);
      if (watermark) this.#compactor.noteStep({ watermark });
    }
  }

  /** A basket that had expired when it came is journaled without items. It only takes its earlier version's place. */
  #replaceWithNothing({ id, anonymous }: Basket): void {
    const replaced = anonymous ? undefined : this.engine.seqOf(id);
    if (replaced !== undefined) this.engine.removeAt(replaced);
  }

  /** Returns whether there was such a basket. */
  #deleteBasket(id: string, seq: number): boolean {
    const { engine } = this;
    const deleted = engine.seqOf(id);
    if (deleted !== undefined) {
      const basket = engine.basketAt(deleted) as Basket;
      engine.removeAt(deleted);
      this.documents.erase(engine.index, basket, seq);
    }
    return deleted !== undefined;
  }

  #deleteItem(id: string, seq: number): void {
    const known = this.documents.get(id) !== undefined;
    this.engine.removeItem(id);
    const hadProduct = this.products.forget(id);
    this.documents.remove(this.engine.index, id, seq);
    if (known) this.#compactor.noteDocument(id);
    this.#compactor.noteSpentRow(seq, known || hadProduct);
  }
}
