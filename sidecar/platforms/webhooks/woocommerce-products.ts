// A variation comes as a product of its own, which names its parent only by number. A parent lists its variations' numbers.
import type { Change } from '../../journal/change.ts';
import type { ReadonlyCatalogue } from '../../product/catalogue.ts';
import type { Patch, Product } from '../../product/product.ts';
import { MARKS } from '../../records/claim-marks.ts';
import { excerpt } from '../../text/excerpt.ts';
import { textAt, textsAt } from '../payload.ts';
import type { ShopProduct } from '../shop-product.ts';
import {
  inheritedFrom,
  productOfWooCommerce,
  variationOfWooCommerce,
  type WooCommerceProduct,
} from '../woocommerce-product.ts';
import { parentNumberOf, readWooCommerceProduct } from '../woocommerce-product-json.ts';
import type { Delivery } from './platform.ts';
import { fittedProduct, productMerges, productsWhere } from './product-changes.ts';
import { asRestore, claim, deleteClaims, heldClaims, modifiedAt } from './woocommerce-claims.ts';
import { isOfShop, keyOfProduct } from './woocommerce-shop.ts';

/** One request may save a product several times. These milliseconds put the states of one second in their order. */
const WITHIN_A_SECOND = { listOfVariations: 0, variation: 10, product: 20 };

/** Added for a product that comes out of the trash, where it was put after every other state. */
const RESTORED = 30;

/** The name of a new product until it is first saved, which its variations may be before it. */
const UNSAVED_PARENT = 'AUTO-DRAFT';

/** Removes what a variation keeps while it waits for its parent. */
const NOT_WAITING: Patch = { woocommerceParentId: null, modified: null };

/** A product or a variation as a delivery has it. */
interface State {
  readonly given: WooCommerceProduct;
  /** As if it had no parent. */
  readonly own: ShopProduct;
  /** Of the delivery's second, or later within it for a restore. */
  readonly since: number;
  readonly catalogue: ReadonlyCatalogue;
}

export function productChanged(delivery: Delivery): Promise<Change[]> {
  return stateChanges(delivery, 0);
}

export async function productRestored(delivery: Delivery): Promise<Change[]> {
  return asRestore('products', await stateChanges(delivery, RESTORED), delivery);
}

export async function productDeleted(delivery: Delivery): Promise<Change[]> {
  delivery.lookAgain();
  const catalogue = await delivery.catalogue();
  const held = heldUnder(delivery.number, catalogue, delivery).map(({ id }) => id);
  const [other] =
    held.length > 0 ? [] : productsWhere(catalogue, (one) => one.woocommerceId === delivery.number);
  if (other !== undefined)
    delivery.report(
      `${excerpt(other.id)} has this number, but stays, as its id prefix or its address is another shop's.`,
    );
  return deleteClaims('products', held, delivery);
}

async function stateChanges(delivery: Delivery, laterBy: number): Promise<Change[]> {
  const given = readWooCommerceProduct(delivery.payload);
  if (given.name === '') {
    delivery.report('The product has no "name".');
    return [];
  }
  const own = fittedProduct(productOfWooCommerce(given), delivery);
  const state = { given, own, since: modifiedAt(delivery) + laterBy, catalogue: await delivery.catalogue() };
  const parentNumber = parentNumberOf(delivery.payload);
  return parentNumber === undefined
    ? parentChanges(state, delivery)
    : variationChanges(state, parentNumber, delivery);
}

function variationChanges(state: State, parentNumber: string, delivery: Delivery): Change[] {
  const { given, own, since, catalogue } = state;
  delivery.lookAgain();
  const asOf = since + WITHIN_A_SECOND.variation;
  const parent = heldParent(parentNumber, catalogue, delivery);
  const variation = parent ? variationOfWooCommerce({ ...given, sku: own.id }, parent) : own;
  if (variation === undefined) return claimed(undefined, asOf, catalogue, delivery);
  // If the parent is yet to come, it takes this variation in when it does.
  const waiting = parent
    ? NOT_WAITING
    : { woocommerceParentId: parentNumber, modified: modifiedText(delivery) };
  const changes = claimed(
    { id: own.id, members: { ...variation.members, ...waiting } },
    asOf,
    catalogue,
    delivery,
  );
  const mark = MARKS.variation(delivery.number, own.id);
  return changes.length === 0
    ? []
    : [...changes, claim('products', [mark], asOf, { ...delivery, number: parentNumber })];
}

/** For any product but a variation. */
function parentChanges({ own, since, catalogue }: State, delivery: Delivery): Change[] {
  const { payload, number } = delivery;
  const isVariable = textAt(payload, 'type') === 'variable';
  if (isVariable) delivery.lookAgain();
  const held = catalogue.get(own.id);
  // A variation that is sold under this SKU and came first stands in its place, and gives way even if it is newer.
  const standIn = held?.woocommerceParentId === number ? timeOf(held) : 0;
  const modified = modifiedText(delivery);
  const members = {
    ...own.members,
    ...(held?.woocommerceParentId !== undefined && NOT_WAITING),
    // A parent keeps its time as a member, so that a late state of it is not copied down to its variations.
    ...(isVariable && { modified }),
    // The SKU may have been a variation's. Any other parent is one that the shop has given.
    ...(held?.woocommerceId !== undefined && held.woocommerceId !== number && { parent: null }),
  };
  const asOf = Math.max(since, standIn) + WITHIN_A_SECOND.product;
  const changes = claimed({ id: own.id, members }, asOf, catalogue, delivery);
  if (changes.length === 0) return [];
  const listed = [number, ...textsAt(payload, 'variations')].map(MARKS.listed);
  const isLate = String(heldParent(number, catalogue, delivery)?.members.modified ?? '') > modified;
  return [
    ...changes,
    claim('products', listed, modifiedAt(delivery) + WITHIN_A_SECOND.listOfVariations, delivery),
    ...(isLate ? [] : heldVariationChanges(own, catalogue, delivery)),
  ];
}

/** Writes the product, and lets what is held under an earlier SKU of it lapse. Nothing if it is past a limit. */
function claimed(
  product: ShopProduct | undefined,
  asOf: number,
  catalogue: ReadonlyCatalogue,
  delivery: Delivery,
): Change[] {
  const woocommerceKey = keyOfProduct(delivery);
  const products = product ? [{ id: product.id, members: { ...product.members, woocommerceKey } }] : [];
  const merges = productMerges(products, asOf, catalogue, delivery);
  if (merges.length < products.length) return [];
  const held = heldUnder(delivery.number, catalogue, delivery).filter(({ id }) => id !== product?.id);
  return [
    ...merges,
    claim(
      'products',
      products.map(({ id }) => id),
      asOf,
      delivery,
    ),
    ...heldClaims(
      'products',
      held.map(({ id }) => id),
      delivery,
    ),
  ];
}

/** What a product's new state means for the variations that the catalogue has. */
function heldVariationChanges(
  parent: ShopProduct,
  catalogue: ReadonlyCatalogue,
  delivery: Delivery,
): Change[] {
  const { payload, number, settings } = delivery;
  const listed = new Set<unknown>(textsAt(payload, 'variations'));
  const hasOrHadVariations =
    textAt(payload, 'type') === 'variable' || catalogue.get(parent.id)?.modified !== undefined;
  const variations = productsWhere(catalogue, (product) => {
    const { id, woocommerceId, woocommerceParentId } = product;
    if (id === parent.id || woocommerceId === undefined || woocommerceId === number) return false;
    const namesParent =
      woocommerceParentId === number || (product.parent === parent.id && hasOrHadVariations);
    return (listed.has(woocommerceId) || namesParent) && isOfShop(product, delivery);
  });
  const updates = variations.flatMap((variation) => {
    const members = { ...inheritedFrom(parent), ...nameUnder(parent, variation, catalogue), ...NOT_WAITING };
    return differs(variation, members) ? { id: variation.id, members } : [];
  });
  // Most versions send no webhook for a variation that is removed.
  const removed = variations.filter(
    ({ woocommerceId, available }) => !listed.has(woocommerceId) && available !== false,
  );
  const listedAt = modifiedAt(delivery) + WITHIN_A_SECOND.listOfVariations;
  return [
    // These have no time, or they would keep out a variation's own state that is still on its way.
    ...productMerges(updates, undefined, catalogue, delivery),
    ...removed.flatMap(({ id, woocommerceId }) => {
      const variation = { number: String(woocommerceId), settings };
      return [...heldClaims('products', [id], variation), claim('products', [], listedAt, variation)];
    }),
  ];
}

/** WooCommerce renames variations with their parent, and sends no webhook for them. */
function nameUnder(parent: ShopProduct, variation: Product, catalogue: ReadonlyCatalogue): Patch {
  const { name = '' } = variation;
  const before = catalogue.get(variation.parent ?? parent.id)?.name ?? UNSAVED_PARENT;
  const isNamedAfterParent = name === before || name.startsWith(`${before} - `);
  return isNamedAfterParent ? { name: `${parent.members.name}${name.slice(before.length)}` } : {};
}

/** After a change of its SKU, the catalogue also has a product under its earlier id. */
function heldUnder(number: string, catalogue: ReadonlyCatalogue, delivery: Delivery): Product[] {
  return productsWhere(
    catalogue,
    (product) => product.woocommerceId === number && isOfShop(product, delivery),
  );
}

/** Under its newest id. */
function heldParent(
  number: string,
  catalogue: ReadonlyCatalogue,
  delivery: Delivery,
): ShopProduct | undefined {
  const parent = heldUnder(number, catalogue, delivery)
    .sort((a, b) => timeOf(a) - timeOf(b))
    .at(-1);
  return parent && { id: parent.id, members: parent as Patch };
}

function modifiedText(delivery: Delivery): string {
  return new Date(modifiedAt(delivery)).toISOString();
}

function timeOf({ modified }: Product): number {
  return Date.parse(String(modified)) || 0;
}

function differs(product: Product, members: Patch): boolean {
  return Object.entries(members).some(
    ([name, value]) => JSON.stringify(product[name] ?? null) !== JSON.stringify(value),
  );
}
