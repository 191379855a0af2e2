// Two ways to keep a catalogue equal to the index of products. The first reads only what has changed, as the mirror
// does. The second is for a user who may not read index statistics, and reads everything again after each change.
import { Catalogue } from '../../../product/catalogue.ts';
import type { Product } from '../../../product/product.ts';
import { type ProductDocument, productIn } from '../records/product-document.ts';
import { exists } from '../requests/clauses.ts';
import type { Hit, Rest } from '../requests/rest.ts';
import { scroll } from '../requests/scan.ts';
import { ChangeRunner } from './change-batch.ts';
import type { IndexContents } from './contents.ts';
import { IndexFollower } from './index-follower.ts';

export interface CatalogueCopy {
  /** Returns a catalogue with all that was searchable at the call. */
  catchUp(): Promise<Catalogue>;
}

const IS_PRODUCT = exists('relateit.length');
const PROJECTION = { _source: ['relateit.format', 'relateit.content'] };

export class FollowedCatalogue implements CatalogueCopy {
  readonly #contents = new ProductContents();
  readonly #changes = new ChangeRunner(() => {});
  readonly #follower: IndexFollower;

  constructor(rest: Rest, index: string) {
    const subscription = {
      names: async () => ({ target: index, own: index }),
      open: async (indices: readonly unknown[]) => indices.map(() => this.#contents),
    };
    this.#follower = new IndexFollower(rest, subscription, this.#changes);
  }

  /** Whether it met a document that it could not take, and so is of no more use. */
  get broken(): boolean {
    return this.#changes.failure !== undefined;
  }

  async catchUp(): Promise<Catalogue> {
    const { catalogue, gone } = this.#contents;
    await this.#round();
    // A document that has gone may have been replaced by one that the round just missed. A hidden product must not
    // show meanwhile, so it is forgotten only if a second round does not find it either.
    const missing = gone.splice(0).filter((product) => catalogue.get(product.id) === product);
    if (missing.length === 0) return catalogue;
    await this.#round().catch((error) => {
      for (const product of missing) gone.push(product);
      throw error;
    });
    for (const product of missing) if (catalogue.get(product.id) === product) catalogue.delete(product.id);
    return catalogue;
  }

  #round(): Promise<void> {
    return this.#follower.round({ loading: true, onPartial() {} });
  }
}

class ProductContents implements IndexContents<ProductDocument> {
  readonly catalogue = new Catalogue();
  /** The products whose documents are no longer in the index. */
  readonly gone: Product[] = [];
  readonly wanted = IS_PRODUCT;
  readonly projection = PROJECTION;
  /** Products are held whatever their size, so no budget counts them. */
  readonly byteSize = 0;
  readonly #byHandle = new Map<number, Product>();
  #lastHandle = 0;

  sizeOf({ _source }: Hit<ProductDocument>): number {
    return 200 + (_source.relateit.content?.length ?? 0);
  }

  add({ _source }: Hit<ProductDocument>): number {
    const product = productIn(_source) as Product;
    this.catalogue.set(product);
    this.#byHandle.set(++this.#lastHandle, product);
    return this.#lastHandle;
  }

  remove(handle: number): void {
    this.gone.push(this.#byHandle.get(handle) as Product);
    this.#byHandle.delete(handle);
  }
}

export class RereadCatalogue implements CatalogueCopy {
  readonly #rest: Rest;
  readonly #index: string;
  #read: { checksum: string; catalogue: Catalogue } | undefined;

  constructor(rest: Rest, index: string) {
    this.#rest = rest;
    this.#index = index;
  }

  async catchUp(): Promise<Catalogue> {
    // Every write gives its document a higher sequence number.
    const aggs = { seqNos: { stats: { field: '_seq_no' } } };
    const { aggregations } = await this.#rest.search(this.#index, { size: 0, aggs });
    const checksum = JSON.stringify(aggregations ?? {});
    if (checksum === this.#read?.checksum) return this.#read.catalogue;
    const catalogue = new Catalogue();
    const listing = { size: 1000, query: IS_PRODUCT, ...PROJECTION };
    for await (const hits of scroll<ProductDocument>(this.#rest, this.#index, listing))
      for (const { _source } of hits) catalogue.set(productIn(_source) as Product);
    this.#read = { checksum, catalogue };
    return catalogue;
  }
}
