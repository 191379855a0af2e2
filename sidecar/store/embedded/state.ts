import type { Basket } from '../../basket/basket.ts';
import { Engine } from '../../engine/engine.ts';
import { type Change, isProductChange } from '../../journal/change.ts';
import type { Journal } from '../../journal/journal.ts';
import { recordUpdates } from '../../records/kinds.ts';
import { qualifiedKey, recordKey } from '../../records/record.ts';
import { afterDelete, BASKET_WATERMARKS, PRODUCT_WATERMARKS, watermarkOf } from '../../records/watermarks.ts';
import type { Settings } from '../../settings/table.ts';
import { searchTimedOut } from '../errors.ts';
import { Learner } from '../learning/learner.ts';
import type { JournalCompactor, RecordWrite } from './compactor.ts';
import { EmbeddedDocuments } from './documents.ts';
import { EmbeddedProducts, needsWatermarks } from './products.ts';
import { EmbeddedRecords } from './records.ts';

type BasketChange = Extract<Change, { kind: 'put' | 'delete-basket' }>;

/** The rows of the records that applying the change will read. */
export function recordRowsOf(change: Change): string[] {
  if (change.kind === 'claim' || change.kind === 'record')
    return recordUpdates(change).map(({ kind, key }) => qualifiedKey(kind.name, key));
  if (!needsWatermarks(change)) return [];
  const kind =
    change.kind === 'put' || change.kind === 'delete-basket' ? BASKET_WATERMARKS : PRODUCT_WATERMARKS;
  return [qualifiedKey(kind.name, recordKey(change.kind === 'put' ? change.basket.id : change.id))];
}

/**
 * What the journal's changes add up to: the baskets, in the engine, the item documents, the products and the records.
 * Applying a change also tells the compactor which rows of the journal it has made needless.
 */
export class EmbeddedState {
  readonly engine: Engine;
  readonly learner: Learner = new Learner(() => ({
    index: this.engine.index,
    catalogue: this.products.catalogue,
  }));
  readonly documents: EmbeddedDocuments;
  readonly products: EmbeddedProducts;
  readonly records: EmbeddedRecords;
  /** The last change that was applied. */
  seq = 0;
  /** How many baskets have expired since the store last logged that. */
  expired = 0;
  readonly #compactor: JournalCompactor;

  constructor(settings: Settings, journal: Journal, compactor: JournalCompactor) {
    this.#compactor = compactor;
    this.documents = new EmbeddedDocuments(settings);
    this.records = new EmbeddedRecords(journal, compactor);
    this.products = new EmbeddedProducts(compactor, this.records);
    this.engine = new Engine({
      sources: this.documents,
      model: () => this.learner.model,
      searchConcurrency: settings.searchConcurrency,
      searchTimeoutMs: settings.searchTimeoutMs,
      timedOut: () => searchTimedOut(settings.searchTimeoutMs),
      onChange: (fate, index, basket) => {
        if (fate === 'expired') this.expired++;
        compactor.noteBasket(fate, index, basket);
      },
    });
  }

  /** `records.stored` must hold the change's `recordRowsOf`. `seq` is higher with each change. */
  apply(change: Change, seq: number): void {
    this.seq = seq;
    if (isProductChange(change)) this.products.apply(change, seq);
    else if (change.kind === 'delete-item') this.#deleteItem(change.id, seq);
    else if (change.kind === 'claim' || change.kind === 'record') this.records.apply(change, seq);
    else if (change.kind === 'document') {
      this.documents.layOver(change.id, change.document, seq);
      this.#compactor.noteDocument(change.id);
      this.#compactor.noteSpentRow(seq, false);
    } else this.#applyUnlessLate(change, seq);
  }

  #applyUnlessLate(change: BasketChange, seq: number): void {
    const deletes = change.kind === 'delete-basket';
    const id = deletes ? change.id : change.basket.id;
    const known = needsWatermarks(change) ? this.records.get(BASKET_WATERMARKS, recordKey(id)) : undefined;
    let next = known === undefined ? undefined : afterDelete(known);
    if (change.asOf !== undefined) {
      next = watermarkOf(change.asOf, deletes);
      if (known !== undefined && next < known) {
        // A late write may hold a basket that has been deleted.
        this.#compactor.noteSpentRow(seq, !deletes && this.engine.seqOf(id) === undefined);
        return;
      }
    }
    const record = next === undefined ? undefined : this.records.set(BASKET_WATERMARKS, recordKey(id), next);

    // The watermark is saved after the rows that it would make late are gone, and no later than its own row goes.
    if (deletes) this.#compactor.noteStep({ remove: seq, record, erases: this.#deleteBasket(id, seq) });
    else if (change.basket.items.length === 0) {
      this.expired++;
      this.#replaceWithNothing(change.basket);
      this.#compactor.noteStep({ remove: seq, record });
    } else this.#put(change.basket, seq, record);
  }

  #put(basket: Basket, seq: number, record: RecordWrite | undefined): void {
    const { engine, documents } = this;
    const live = basket.anonymous ? undefined : engine.index.findBasket(basket.id);
    if (live !== undefined && engine.index.equals(live, basket)) {
      // Replacing it would spoil cached replies and start a training. But other baskets may have changed the documents.
      documents.mergeBasket(engine.index, live, seq);
      this.#compactor.noteResend(engine.index, live, seq, record);
    } else {
      engine.add(basket, seq);
      documents.mergeBasket(engine.index, engine.index.length - 1, seq);
      if (record) this.#compactor.noteStep({ record });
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
