// What the products mean for one query: which items it really asks about, which may be shown, and which come first.
// A parent and its variants are one family. Whatever bars a parent, bars the family.

import { Catalogue, type ProductLookup } from '../product/catalogue.ts';
import { isWithdrawn, type Product } from '../product/product.ts';
import type { Eligibility } from '../query/eligibility.ts';
import type { PopularQuery } from '../query/query.ts';
import { Where } from './where.ts';

type Options = Pick<PopularQuery, 'exclude' | 'where' | 'raw'>;

const NO_PRODUCTS: ProductLookup = new Catalogue();

export class Merchandising implements Eligibility {
  readonly version: number;
  /** The items whose baskets are counted: those asked about, each parent followed by its variants. */
  readonly counted: readonly string[];
  /** The part of the test that the query's conditions make. */
  readonly where: Where | undefined;
  readonly #catalogue: ProductLookup;
  /** The products whose stock, parents, pins and bans have an effect: none for a raw query. */
  readonly #inForce: ProductLookup;
  readonly #asked: readonly string[];
  readonly #options: Options;
  readonly #shown: readonly string[];
  /** The ids and the families that must not be shown. */
  readonly #barred = new Set<string>();
  readonly #pins: string[] = [];
  #key: string | undefined;

  /** @param shown the items that the answer holds already */
  constructor(
    catalogue: ProductLookup,
    asked: readonly string[],
    options: Options,
    shown: readonly string[] = [],
  ) {
    this.version = catalogue.version;
    this.#catalogue = catalogue;
    this.#inForce = options.raw ? NO_PRODUCTS : catalogue;
    this.#asked = asked;
    this.#options = options;
    this.#shown = shown;
    const items = withVariants(asked, this.#inForce);
    this.counted = items;
    this.where = options.where && new Where(catalogue, options.where, items);
    for (const item of options.exclude) this.#barred.add(item);
    for (const item of shown) this.#barred.add(this.familyOf(item));
    for (const item of items) {
      const product = this.#inForce.get(item);
      const parent = product?.parent;
      this.#barred.add(item);
      this.#follow(product);
      if (parent === undefined) continue;
      this.#barred.add(parent);
      this.#follow(this.#inForce.get(parent));
    }
  }

  get key(): string {
    const { exclude, raw } = this.#options;
    this.#key ??= JSON.stringify([this.#asked, this.#shown, exclude, this.where?.key, raw]);
    return this.#key;
  }

  admits(item: string): boolean {
    return this.#allows(item, this.#inForce.get(item)) && this.where?.admits(item) !== false;
  }

  familyOf(item: string): string {
    return this.#inForce.get(item)?.parent ?? item;
  }

  /** The pins that may be shown, in order. Two may be of one family. */
  pins(): readonly string[] {
    return this.#pins.length === 0 ? this.#pins : [...new Set(this.#pins)].filter((pin) => this.admits(pin));
  }

  /**
   * The first candidates that may be shown, and of each family only the first.
   * @param candidates best first, and known to meet `where`
   */
  firstOf<Candidate extends { readonly id: string }>(
    candidates: readonly Candidate[],
    size: number,
  ): Candidate[] {
    const chosen: Candidate[] = [];
    const families = new Set<string>();
    for (const candidate of candidates) {
      const product = this.#inForce.get(candidate.id);
      const family = product?.parent ?? candidate.id;
      if (families.has(family) || !this.#allows(candidate.id, product)) continue;
      if (chosen.push(candidate) === size) break;
      families.add(family);
    }
    return chosen;
  }

  /** The same for the rest of an answer that starts with these results. */
  after(results: readonly { readonly id: string }[]): Merchandising {
    if (results.length === 0) return this;
    const shown = [...this.#shown, ...results.map(({ id }) => id)];
    return new Merchandising(this.#catalogue, this.#asked, this.#options, shown);
  }

  #follow(product: Product | undefined): void {
    if (product?.pins) for (const pin of product.pins) this.#pins.push(pin);
    if (product?.bans) for (const ban of product.bans) this.#barred.add(ban);
  }

  #allows(item: string, product: Product | undefined): boolean {
    if (this.#barred.has(item) || isWithdrawn(product)) return false;
    const parent = product?.parent;
    return parent === undefined || !(this.#barred.has(parent) || isWithdrawn(this.#inForce.get(parent)));
  }
}

/** Variants are in the order of their ids, so that every sidecar has their pins in the same order. */
function withVariants(asked: readonly string[], catalogue: ProductLookup): readonly string[] {
  if (!asked.some((item) => catalogue.variantsOf(item).size > 0)) return asked;
  return [...new Set(asked.flatMap((item) => [item, ...[...catalogue.variantsOf(item)].sort()]))];
}
