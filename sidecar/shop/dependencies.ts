// A reply is cached for as long as nothing that it was made from has changed. Searches and rows read the store and the
// products only through a `RecordingReader`, so they can't depend on anything that is not recorded.
import type { DataRead, DataVersion } from '../engine/engine.ts';
import type { ProductModel } from '../model/products/model.ts';
import type { ProductLookup, ReadonlyCatalogue } from '../product/catalogue.ts';
import type { MemberValue, Product } from '../product/product.ts';
import type { PopularQuery, Query, Result } from '../query/query.ts';
import { RANKINGS, type Rank } from '../query/rankings.ts';
import type { RowSource } from '../rows/source.ts';
import type { Store } from '../store/store.ts';

/** What an answer was made from, and the versions at which its search began. */
export interface Dependencies extends DataRead {
  readonly storeVersion: DataVersion;
  readonly catalogueGeneration: number;
  readonly catalogueVersion: number;
  readonly products: readonly string[];
  /** It depends on these members of every product, as a condition on the price does. */
  readonly members: readonly string[];
}

/** Whether the same search would give the same answer now. */
export function areUnchanged(dependencies: Dependencies, store: Store): boolean {
  const { storeVersion, catalogueGeneration, catalogueVersion, products, members } = dependencies;
  // A store that has an answer to check has read its products, and so gives no promise.
  const catalogue = store.catalogue() as ReadonlyCatalogue;
  if (catalogue.generation !== catalogueGeneration || !store.isUnchanged(dependencies, storeVersion))
    return false;
  return (
    catalogue.version === catalogueVersion ||
    (products.every((id) => catalogue.changedAt(id) <= catalogueVersion) &&
      members.every((member) => catalogue.versionOf(member) <= catalogueVersion))
  );
}

/** The store and the products, as one search reads them. */
export class RecordingReader implements ProductLookup, RowSource {
  readonly #store: Store;
  readonly #catalogue: ReadonlyCatalogue;
  readonly #storeVersion: DataVersion | undefined;
  readonly #catalogueVersion: number;
  readonly #items: string[] = [];
  readonly #documents: string[] = [];
  readonly #products: string[] = [];
  readonly #members = new Set<string>();
  #allBaskets = false;
  #model = false;

  constructor(store: Store, catalogue: ReadonlyCatalogue) {
    this.#store = store;
    this.#catalogue = catalogue;
    this.#storeVersion = store.version();
    this.#catalogueVersion = catalogue.version;
  }

  /** What has been read so far, or nothing if the store could not tell when that changes. */
  dependencies(): Dependencies | undefined {
    if (this.#storeVersion === undefined) return undefined;
    return {
      storeVersion: this.#storeVersion,
      catalogueGeneration: this.#catalogue.generation,
      catalogueVersion: this.#catalogueVersion,
      items: [...new Set(this.#items)],
      allBaskets: this.#allBaskets,
      documents: [...new Set(this.#documents)],
      model: this.#model,
      products: [...new Set(this.#products)],
      members: [...this.#members],
    };
  }

  rankFor(query: Query): Rank {
    this.#model ||= query.rank === 'learned';
    return this.#store.rankFor(query);
  }

  model(): ProductModel | undefined {
    this.#model = true;
    return this.#store.model();
  }

  now(): number {
    return this.#store.now();
  }

  async related(query: Query): Promise<readonly Result[]> {
    // A ranking that reads other items' totals depends on every basket, and not only on those of the asked items.
    this.#allBaskets ||= RANKINGS[query.rank].needs.b;
    for (const item of query.items) this.#items.push(item);
    return this.#recordDocuments(query, await this.#store.related(query));
  }

  async popular(query: PopularQuery): Promise<readonly Result[]> {
    this.#allBaskets = true;
    return this.#recordDocuments(query, await this.#store.popular(query));
  }

  hasProducts(): boolean {
    // Every product has an id, so the first one that comes changes this member.
    if (this.#catalogue.size === 0) this.#members.add('id');
    return this.#catalogue.size > 0;
  }

  get version(): number {
    return this.#catalogue.version;
  }

  versionOf(member: string): number {
    return this.#catalogue.versionOf(member);
  }

  get(id: string): Product | undefined {
    this.#products.push(id);
    return this.#catalogue.get(id);
  }

  member(id: string, name: string): MemberValue | undefined {
    this.#members.add(name);
    return this.#catalogue.member(id, name);
  }

  variantsOf(parent: string): ReadonlySet<string> {
    this.#members.add('parent');
    return this.#catalogue.variantsOf(parent);
  }

  #recordDocuments({ source }: PopularQuery, results: readonly Result[]): readonly Result[] {
    if (source) for (const { id } of results) this.#documents.push(id);
    return results;
  }
}
