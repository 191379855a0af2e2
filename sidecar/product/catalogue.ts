import { isDeepStrictEqual } from 'node:util';
import { type MemberValue, memberOf, type Product, type ProductChange, productAfter } from './product.ts';

/** A catalogue as all but its store see it. */
export type ReadonlyCatalogue = Omit<Catalogue, 'apply' | 'set' | 'delete'>;

/** What a search reads of a catalogue. */
export type ProductLookup = Pick<Catalogue, 'version' | 'versionOf' | 'get' | 'member' | 'variantsOf'>;

const NO_VARIANTS: ReadonlySet<string> = new Set();

/** A shop that names a member after each product must not fill the memory with their versions. */
const MOST_MEMBER_VERSIONS = 1000;

let versions = 0;

/** Every product, in memory. A product is never changed in place, so a caller may keep one. */
export class Catalogue {
  /** Tells it from the catalogue that a cluster's next reading makes. */
  readonly generation = ++versions;
  readonly #products = new Map<string, Product>();
  /** By parent, which need not have a product of its own. */
  readonly #variants = new Map<string, Set<string>>();
  #version = ++versions;
  readonly #productVersions = new Map<string, number>();
  #lastDeletion = this.#version;
  readonly #memberVersions = new Map<string, number>();
  /** The version of any member that the map lacks. */
  #otherMembersVersion = this.#version;

  get size(): number {
    return this.#products.size;
  }

  /** Differs after every change, and between two catalogues. */
  get version(): number {
    return this.#version;
  }

  /** Rises whenever this member changes in some product, so what depends only on prices outlives a change of stock. */
  versionOf(member: string): number {
    return this.#memberVersions.get(member) ?? this.#otherMembersVersion;
  }

  /** The version at which this product last changed. For one that it lacks, that of the last deletion. */
  changedAt(id: string): number {
    return this.#productVersions.get(id) ?? this.#lastDeletion;
  }

  get(id: string): Product | undefined {
    return this.#products.get(id);
  }

  member(id: string, name: string): MemberValue | undefined {
    return memberOf(this.get(id), name);
  }

  variantsOf(parent: string): ReadonlySet<string> {
    return this.#variants.get(parent) ?? NO_VARIANTS;
  }

  /** It may be read slowly, while the catalogue changes. */
  products(): IterableIterator<Product> {
    return this.#products.values();
  }

  apply(change: ProductChange): void {
    const product = productAfter(this.get(change.id), change);
    if (product === undefined) this.delete(change.id);
    // A copy, because a piece of a request's text would keep all of that text in memory.
    else this.set(JSON.parse(JSON.stringify(product)));
  }

  set(product: Product): void {
    const { id, parent } = product;
    const before = this.get(id);
    this.#products.set(id, product);
    if (this.#raiseVersions(before, product)) this.#productVersions.set(id, this.#version);
    if (before?.parent === parent) return;
    this.#leaveParent(before);
    if (parent !== undefined)
      this.#variants.set(parent, (this.#variants.get(parent) ?? new Set<string>()).add(id));
  }

  delete(id: string): void {
    const before = this.get(id);
    this.#products.delete(id);
    this.#productVersions.delete(id);
    if (this.#raiseVersions(before, undefined)) this.#lastDeletion = this.#version;
    this.#leaveParent(before);
  }

  /** Returns whether anything changed. */
  #raiseVersions(before: Product | undefined, after: Product | undefined): boolean {
    const version = ++versions;
    for (const member of [...Object.keys(before ?? {}), ...Object.keys(after ?? {})]) {
      if (isDeepStrictEqual(memberOf(before, member), memberOf(after, member))) continue;
      this.#memberVersions.set(member, version);
      this.#version = version;
    }
    if (this.#memberVersions.size > MOST_MEMBER_VERSIONS) {
      this.#memberVersions.clear();
      this.#otherMembersVersion = version;
    }
    return this.#version === version;
  }

  #leaveParent(product: Product | undefined): void {
    if (product?.parent === undefined) return;
    const variants = this.#variants.get(product.parent);
    variants?.delete(product.id);
    if (variants?.size === 0) this.#variants.delete(product.parent);
  }
}
