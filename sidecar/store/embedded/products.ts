// The embedded store's products. Each has one row in the journal that gives all of it. When a change comes, the
// compactor turns the change's row into the new whole product and removes the row before, in one commit.
import { asOfIn, type Change } from '../../journal/change.ts';
import { Catalogue } from '../../product/catalogue.ts';
import type { Product, ProductChange } from '../../product/product.ts';
import { recordKey } from '../../records/record.ts';
import {
  afterProductDelete,
  PRODUCT_WATERMARKS,
  type ProductWatermarks,
  timelyPart,
} from '../../records/watermarks.ts';
import type { JournalCompactor } from './compactor.ts';
import type { EmbeddedRecords } from './records.ts';

/** Any other write is never late, and leaves the watermarks as they are. */
export function needsWatermarks(change: Change): boolean {
  return asOfIn(change) !== undefined || change.kind.startsWith('delete-');
}

export class EmbeddedProducts {
  readonly catalogue = new Catalogue();
  readonly #records: EmbeddedRecords;
  readonly #compactor: JournalCompactor;
  /** By id, the sequence number of the product's row. */
  readonly #rows = new Map<string, number>();

  constructor(compactor: JournalCompactor, records: EmbeddedRecords) {
    this.#records = records;
    this.#compactor = compactor;
  }

  apply(given: ProductChange, seq: number): void {
    const { change, watermarks } = timelyPart(
      given,
      needsWatermarks(given) ? this.#watermarksOf(given.id) : undefined,
    );
    if (change === undefined) {
      // A late write may hold a product that has been deleted.
      this.#compactor.noteSpentRow(seq, 'members' in given && !this.#rows.has(given.id));
    } else if (change.kind === 'delete-product') {
      this.#delete(change.id, watermarks);
      this.#compactor.noteSpentRow(seq, false);
    } else if (change.kind === 'edit-list' && change.edit.action === 'remove' && !this.#rows.has(change.id))
      this.#compactor.noteSpentRow(seq, false);
    else this.#write(change, seq, watermarks);
  }

  /** For the delete of an item, whose row is the caller's. Returns whether there was a product. */
  forget(id: string): boolean {
    return this.#delete(id, this.#watermarksOf(id));
  }

  #watermarksOf(id: string): ProductWatermarks | undefined {
    return this.#records.get(PRODUCT_WATERMARKS, recordKey(id));
  }

  #write(change: ProductChange, seq: number, watermarks: ProductWatermarks | undefined): void {
    this.catalogue.apply(change);
    const { id, ...members } = this.catalogue.get(change.id) as Product;
    const earlier = this.#rows.get(id);
    this.#rows.set(id, seq);
    if (earlier === undefined && change.asOf === undefined) return;
    this.#compactor.noteStep({
      remove: earlier,
      rewrite: { seq, change: () => ({ kind: 'put-product', id, members }) },
      record: watermarks && this.#records.set(PRODUCT_WATERMARKS, recordKey(id), watermarks),
    });
  }

  #delete(id: string, watermarks: ProductWatermarks | undefined): boolean {
    const row = this.#rows.get(id);
    this.#rows.delete(id);
    this.catalogue.delete(id);
    const record =
      watermarks && this.#records.set(PRODUCT_WATERMARKS, recordKey(id), afterProductDelete(watermarks));
    this.#compactor.noteStep({ remove: row, record, erases: row !== undefined });
    return row !== undefined;
  }
}
