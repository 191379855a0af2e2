// Makes the journal's changes to products in the cluster. Every method is idempotent.
import type { Entry } from '../../../journal/journal.ts';
import type { ProductChange } from '../../../product/product.ts';
import type { ProductWatermarks } from '../../../records/watermarks.ts';
import { digest } from '../../../text/digest.ts';
import { StoreFailedError } from '../../errors.ts';
import { prepareIndices } from '../indices/prepare.ts';
import type { IndexSpec } from '../indices/spec.ts';
import type { ItemTombstones } from '../records/item-tombstones.ts';
import {
  documentAfter,
  type ProductDocument,
  type StampedChange,
  watermarksIn,
  withWatermarks,
} from '../records/product-document.ts';
import { stampOf } from '../records/timestamp.ts';
import { compareAndSet } from '../requests/compare-and-set.ts';
import type { Rest } from '../requests/rest.ts';
import { scroll } from '../requests/scan.ts';
import type { RejectedChanges } from './change-writer.ts';

export class ProductWriter {
  readonly #rest: Rest;
  readonly #spec: IndexSpec;
  readonly #tombstones: ItemTombstones;

  constructor(rest: Rest, spec: IndexSpec, tombstones: ItemTombstones) {
    this.#rest = rest;
    this.#spec = spec;
    this.#tombstones = tombstones;
  }

  /** Returns also whether any product was deleted. */
  async write(entries: readonly Entry[]): Promise<{ rejected: RejectedChanges; deleted: boolean }> {
    const changes = entries.map(({ at, seq, run, change }) => ({
      seq,
      change: change as ProductChange,
      stamp: stampOf(at, seq, run),
    }));
    await prepareIndices(this.#rest, this.#spec, [this.#spec.name]);
    const reasons = await this.#apply(changes);
    // The delete of an item may have come while its product was on its way. It is made again.
    const items = await this.#tombstones.deletedFrom(
      changes.map(({ change, stamp }) => ({ items: [change], stamp })),
    );
    await this.#apply([...items].map(([id, stamp]) => ({ change: { kind: 'delete-product', id }, stamp })));

    const rejected: RejectedChanges = new Map();
    for (const { seq, change } of changes) {
      const reason = reasons.get(change.id);
      if (reason !== undefined) rejected.set(seq, reason);
    }
    return {
      rejected,
      deleted: items.size > 0 || changes.some(({ change }) => change.kind === 'delete-product'),
    };
  }

  async updateWatermarks(
    keys: readonly string[],
    next: (key: string, known: ProductWatermarks | undefined) => ProductWatermarks,
  ): Promise<void> {
    const index = this.#spec.name;
    await prepareIndices(this.#rest, this.#spec, [index]);
    const rejected = await compareAndSet<string, ProductDocument>(this.#rest, keys, {
      index,
      idOf: (key) => key,
      next: (key, current) => withWatermarks(current, next(key, watermarksIn(current))),
    });
    for (const reason of rejected.values())
      throw new StoreFailedError(`${index} refused a watermark: ${reason}`);
  }

  /** Every document, those of deleted products too, under its key. */
  async *documents(): AsyncIterable<[key: string, ProductDocument]> {
    await this.refresh();
    for await (const hits of scroll<ProductDocument>(this.#rest, this.#spec.name, { size: 500 }))
      for (const { _id, _source } of hits) yield [_id, _source];
  }

  refresh(): Promise<void> {
    return this.#rest.refresh(this.#spec.name);
  }

  /** Returns the ids of the products that the cluster rejected, and why. */
  #apply(changes: readonly StampedChange[]): Promise<Map<string, string>> {
    const byId = new Map<string, StampedChange[]>();
    for (const one of changes) {
      const earlier = byId.get(one.change.id);
      if (earlier) earlier.push(one);
      else byId.set(one.change.id, [one]);
    }
    return compareAndSet<string, ProductDocument>(this.#rest, [...byId.keys()], {
      index: this.#spec.name,
      idOf: digest,
      next: (id, current) => documentAfter(current, byId.get(id) as StampedChange[], this.#rest.clock.now()),
    });
  }
}
