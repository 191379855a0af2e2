// Writing and reading products. A write is held against the limits as the product that it would make.
import { LRUCache } from 'lru-cache';
import type { LoadOutcome } from '../api/types.ts';
import { InvalidProductError } from '../product/errors.ts';
import { checkEditLimits, checkProductLimits } from '../product/limits.ts';
import { type Product, productAfter } from '../product/product.ts';
import { type ProductWrite, readListEdits, readProduct } from '../product/read.ts';
import { keyOf, type Settings } from '../settings/table.ts';
import type { Store } from '../store/store.ts';
import { excerpt } from '../text/excerpt.ts';
import { loadInBulk } from './bulk-load.ts';
import { ServiceError, type SizeLimit } from './errors.ts';

/** A load remembers this many of its products, which is more than its store may have yet to apply. */
const RECENT_PRODUCTS = 4096;

/** The first few of a list, and the length of the whole. */
interface Listing {
  total: number;
  readonly ids: string[];
}

export class Products {
  /** For the JSON of one product, or of one request's list edits. */
  readonly sizeLimit: SizeLimit;
  readonly #settings: Settings;
  readonly #store: Store;

  constructor(settings: Settings, store: Store) {
    this.#settings = settings;
    this.#store = store;
    const { maxProductBytes } = settings;
    const message = `The product's JSON is larger than the ${maxProductBytes} bytes that ${keyOf('maxProductBytes')} allows.`;
    this.sizeLimit = {
      // The setting limits compact JSON. As it is sent, a product may be indented and have six bytes for each letter.
      maxBytes: 8 * maxProductBytes,
      tooLarge: () => new InvalidProductError('body_too_large', message),
    };
  }

  async write(kind: ProductWrite['kind'], id: string, json: string): Promise<void> {
    const change = readProduct(json, kind, id);
    this.#checked(this.#known(change.id), change);
    await this.#store.write([change]);
  }

  /** @param texts a JSON array or NDJSON, in pieces of any length */
  load(kind: ProductWrite['kind'], texts: AsyncIterable<string>): Promise<LoadOutcome> {
    const recent = new LRUCache<string, Product>({ maxSize: RECENT_PRODUCTS, sizeCalculation: () => 1 });
    return loadInBulk(texts, this.#settings, this.#store, {
      noun: 'product',
      maxLength: this.sizeLimit.maxBytes,
      read: (json) => {
        if (json === undefined) throw this.sizeLimit.tooLarge();
        const change = readProduct(json, kind);
        recent.set(change.id, this.#checked(recent.get(change.id) ?? this.#known(change.id), change));
        return { change, warnings: [] };
      },
    });
  }

  /** Stores edits of pins and bans, all or none, and counts them. A product past a limit can always be made smaller. */
  async editLists(json: string): Promise<number> {
    const changes = readListEdits(json);
    const products = new Map(changes.map(({ id }) => [id, this.#known(id)]));
    const grown = new Set<string>();
    for (const change of changes) {
      checkEditLimits(change, this.#settings);
      products.set(change.id, productAfter(products.get(change.id), change));
      if (change.edit.action === 'add') grown.add(change.id);
    }
    for (const id of grown) checkProductLimits(products.get(id) as Product, this.#settings);
    await this.#store.write(changes);
    return changes.length;
  }

  async get(id: string): Promise<Product> {
    const product = (await this.#store.catalogue()).get(id);
    if (product === undefined)
      throw new ServiceError('no_such_product', `There is no product ${excerpt(id)}.`);
    return product;
  }

  /** Every product, as NDJSON. */
  async *export(): AsyncIterable<string> {
    for (const product of (await this.#store.catalogue()).products()) yield `${JSON.stringify(product)}\n`;
  }

  /** The products that are hidden, and those that have pins or bans. */
  async steering(size: number): Promise<Record<'hidden' | 'steered', Listing>> {
    const hidden: Listing = { total: 0, ids: [] };
    const steered: Listing = { total: 0, ids: [] };
    for (const product of (await this.#store.catalogue()).products()) {
      if (product.hidden && hidden.total++ < size) hidden.ids.push(product.id);
      if ((product.pins?.length || product.bans?.length) && steered.total++ < size)
        steered.ids.push(product.id);
    }
    return { hidden, steered };
  }

  /** What the change makes of the product, if that is within the limits. */
  #checked(current: Product | undefined, change: ProductWrite): Product {
    const product = productAfter(current, change) as Product;
    checkProductLimits(product, this.#settings);
    return product;
  }

  /** A write never waits for a cluster, so nothing is known of a product until the catalogue has been read. */
  #known(id: string): Product | undefined {
    const catalogue = this.#store.catalogue();
    if (!(catalogue instanceof Promise)) return catalogue.get(id);
    catalogue.catch(() => {});
    return undefined;
  }
}
