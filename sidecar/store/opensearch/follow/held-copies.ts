// Two ways to keep the products, and the other records that are held in memory, equal to their index. The first reads
// only what has changed, as the mirror does. The second is for a user who may not read index statistics, and reads
// everything again after each change.
import type { RecordChange } from '../../../journal/change.ts';
import { Catalogue } from '../../../product/catalogue.ts';
import type { Product } from '../../../product/product.ts';
import { qualifiedKey } from '../../../records/record.ts';
import { recordIn } from '../records/kinds.ts';
import { productIn } from '../records/product-document.ts';
import type { RecordDocument } from '../records/table.ts';
import type { Hit, Rest } from '../requests/rest.ts';
import { scroll } from '../requests/scan.ts';
import { ChangeRunner } from './change-batch.ts';
import { IndexFollower } from './index-follower.ts';
import type { IndexContents } from './shard-reader.ts';

/** What one document holds. That of a deleted product holds nothing. */
type Held = { readonly product?: Product; readonly record?: RecordChange };

/** What the index of products holds, in memory. */
export class HeldRecords implements IndexContents<RecordDocument> {
  readonly catalogue = new Catalogue();
  /** By their `qualifiedKey`. */
  readonly records = new Map<string, RecordChange>();
  /** What was in the documents that have left the index. */
  readonly gone: Held[] = [];
  readonly wanted = { match_all: {} };
  readonly projection = { _source: ['relateit.format', 'relateit.content', 'relateit.note'] };
  /** They are held whatever their size, so no budget counts them. */
  readonly byteSize = 0;
  readonly #byHandle = new Map<number, Held>();
  #lastHandle = 0;

  sizeOf({ _source: { relateit } }: Hit<RecordDocument>): number {
    return 200 + ((relateit?.content ?? relateit?.note)?.length ?? 0);
  }

  add({ _id, _source }: Hit<RecordDocument>): number {
    const product = _source.relateit && productIn(_source);
    const record = _source.relateit?.note === undefined ? undefined : recordIn('inMemory', _id, _source);
    if (product) this.catalogue.set(product);
    if (record) this.records.set(qualifiedKey(record.of, record.id), record);
    this.#byHandle.set(++this.#lastHandle, product ? { product } : { record });
    return this.#lastHandle;
  }

  remove(handle: number): void {
    this.gone.push(this.#byHandle.get(handle) as Held);
    this.#byHandle.delete(handle);
  }

  /** False once a newer document has replaced it. */
  isCurrent({ product, record }: Held): boolean {
    if (product) return this.catalogue.get(product.id) === product;
    return record !== undefined && this.records.get(qualifiedKey(record.of, record.id)) === record;
  }

  forget({ product, record }: Held): void {
    if (product) this.catalogue.delete(product.id);
    if (record) this.records.delete(qualifiedKey(record.of, record.id));
  }
}

export class FollowedCopy {
  readonly #held = new HeldRecords();
  readonly #changes = new ChangeRunner(() => {});
  readonly #follower: IndexFollower;

  constructor(rest: Rest, index: string) {
    const subscription = {
      names: async () => ({ target: index, own: index }),
      open: async (indices: readonly unknown[]) => indices.map(() => this.#held),
    };
    this.#follower = new IndexFollower(rest, subscription, this.#changes);
  }

  /** Whether it met a document that it could not take, and so is of no more use. */
  get broken(): boolean {
    return this.#changes.failure !== undefined;
  }

  /** Returns all that was searchable at the call. */
  async catchUp(): Promise<HeldRecords> {
    const held = this.#held;
    await this.#round();
    // A document that has gone may have been replaced by one that the round just missed. A hidden product must not
    // show meanwhile, so it is forgotten only if a second round does not find it either.
    const missing = held.gone.splice(0).filter((one) => held.isCurrent(one));
    if (missing.length === 0) return held;
    await this.#round().catch((error) => {
      for (const one of missing) held.gone.push(one);
      throw error;
    });
    for (const one of missing) if (held.isCurrent(one)) held.forget(one);
    return held;
  }

  #round(): Promise<void> {
    return this.#follower.round({ loading: true, onPartial() {} });
  }
}

export class RereadCopy {
  readonly #rest: Rest;
  readonly #index: string;
  #read: { checksum: string; held: HeldRecords } | undefined;

  constructor(rest: Rest, index: string) {
    this.#rest = rest;
    this.#index = index;
  }

  /** Returns all that was searchable at the call. */
  async catchUp(): Promise<HeldRecords> {
    // Every write gives its document a higher sequence number.
    const aggs = { seqNos: { stats: { field: '_seq_no' } } };
    const { aggregations } = await this.#rest.search(this.#index, { size: 0, aggs });
    const checksum = JSON.stringify(aggregations ?? {});
    if (checksum === this.#read?.checksum) return this.#read.held;
    const held = new HeldRecords();
    for await (const hits of scroll<RecordDocument>(this.#rest, this.#index, {
      size: 1000,
      ...held.projection,
    }))
      for (const hit of hits) held.add(hit);
    this.#read = { checksum, held };
    return held;
  }
}
