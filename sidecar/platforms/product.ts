// A product of a shop platform as changes to the catalogue. Product exports, the APIs' JSON and webhooks all end here,
// so a product has the same id and members whichever way it came, and that id is the one that its order lines have.
import type { Patch } from '../product/product.ts';

/**
 * Members to merge into a product. A member that the platform says is empty is `null`, and one of which the source
 * says nothing is left out. So a shop's own members, and its `hidden`, `pins` and `bans`, stay as they are.
 */
export interface ShopProduct {
  readonly id: string;
  readonly members: Patch;
}

/** What a source says of a product. It leaves out what it does not know. */
export interface ProductFacts {
  readonly name?: string | undefined;
  readonly url?: string | undefined;
  readonly image?: string | undefined;
  readonly price?: number | null | undefined;
  /** Published, and in stock or on back order. */
  readonly available?: boolean | undefined;
  /** False if Shopify counts no stock of it, which its webhooks don't say. */
  readonly tracked?: false | null | undefined;
  readonly parent?: string | undefined;
  readonly brand?: string | undefined;
  readonly category?: readonly string[] | undefined;
  readonly tags?: readonly string[] | undefined;
  /** The platform's number for the product, which is all that a webhook says of a deleted one. */
  readonly shopifyId?: string | undefined;
  readonly woocommerceId?: string | undefined;
}

/** The id of the item that an order's line, a product or a variant stands for. Stored baskets depend on this rule. */
export function itemIdOf({ sku, name }: { readonly sku: string; readonly name: string }): string {
  return sku || name;
}

/** @param fitted gives an id in the form in which it is kept */
export function withFittedIds(
  { id: given, members }: ShopProduct,
  fitted: (id: string) => string,
): ShopProduct {
  const id = fitted(given);
  if (typeof members.parent !== 'string') return { id, members };
  const parent = fitted(members.parent);
  // Where ids are cut, a variant may be left with its parent's.
  return { id, members: { ...members, parent: parent === id && id !== given ? null : parent } };
}

export function membersOf(facts: ProductFacts): Patch {
  const known = Object.entries(facts).filter(([, value]) => value !== undefined);
  return Object.fromEntries(known.map(([name, value]) => [name, value?.length === 0 ? null : value]));
}
