// What a shop says of an item now: its name, price and stock, and how to treat it in answers. A product is no part of
// any basket, and never changes a count.
import { type ListEdit, listAfter } from './list-edit.ts';

export type Scalar = string | number | boolean;
export type MemberValue = Scalar | readonly Scalar[];

/** The members that have a meaning here. */
export interface KnownMembers {
  readonly name?: string;
  readonly url?: string;
  readonly image?: string;
  readonly price?: number;
  /** An ISO 4217 code, in capitals. */
  readonly currency?: string;
  readonly available?: boolean;
  readonly hidden?: boolean;
  /** The product of which this one is a variant. */
  readonly parent?: string;
  readonly pins?: readonly string[];
  readonly bans?: readonly string[];
}

/** A product without its id. Any other member is the shop's own, and may have any name: read it with `memberOf`. */
export type Members = KnownMembers & { readonly [member: string]: MemberValue | undefined };

export type Product = Members & { readonly id: string };

/** Members to lay over a product's own, where `null` removes one. */
export type Patch = { readonly [member: string]: MemberValue | null };

/** A change of whole members. */
export type MembersChange = {
  readonly id: string;
  /** The shop platform's own time of this state, in whole milliseconds. A change that comes late undoes no later one. */
  readonly asOf?: number;
} & (
  | { readonly kind: 'put-product'; readonly members: Members }
  /** Makes the product if there is none. */
  | { readonly kind: 'merge-product'; readonly members: Patch }
  | { readonly kind: 'delete-product' }
);

/** An add makes the product if there is none, and a removal does not. No shop platform sends one, so it has no `asOf`. */
export interface ListChange {
  readonly kind: 'edit-list';
  readonly id: string;
  readonly edit: ListEdit;
  readonly asOf?: undefined;
}

export type ProductChange = MembersChange | ListChange;

/** What the change makes of a product. Nothing stands for no product, before and after. */
export function productAfter(product: Product | undefined, change: ProductChange): Product | undefined {
  if (change.kind === 'delete-product') return undefined;
  if (change.kind === 'edit-list') {
    const { id, edit } = change;
    if (product === undefined && edit.action === 'remove') return undefined;
    const members = { [edit.list]: listAfter(product?.[edit.list], edit) ?? null };
    return productAfter(product, { kind: 'merge-product', id, members });
  }
  const kept = change.kind === 'merge-product' ? product : undefined;
  const members = Object.entries({ id: change.id, ...kept, ...change.members });
  return Object.fromEntries(members.filter(([, value]) => value !== null)) as Product;
}

/** Unlike `product[name]`, this finds no `constructor` or `toString` that the shop did not give. */
export function memberOf(product: Product | undefined, name: string): MemberValue | undefined {
  return product !== undefined && Object.hasOwn(product, name) ? product[name] : undefined;
}

export function isWithdrawn(product: Product | undefined): boolean {
  return product !== undefined && (product.hidden === true || product.available === false);
}

/**
 * Whether a text may become a link or a picture: an `http` or `https` address, or a path such as `/products/lamp`,
 * which the shop's page completes.
 */
export function isWebAddress(text: string | undefined): text is string {
  return text !== undefined && /^(https?:\/\/[^\s/\\]|\/(?![/\\\s]))/i.test(text);
}

/** The number that a text spells in decimal digits. `Number` alone would take an empty text for 0. */
export function decimalOf(text: string): number | undefined {
  const number = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
  return Number.isFinite(number) ? number : undefined;
}
