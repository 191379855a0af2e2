// A variation comes as a product of its own, which names its parent only by number. A parent lists its variations' numbers.
import { fittedId } from '../../basket/limits.ts';
import type { Change } from '../../journal/change.ts';
import type { ReadonlyCatalogue } from '../../product/catalogue.ts';
import type { Patch, Product } from '../../product/product.ts';
import { MARKS } from '../../records/claim-marks.ts';
import { excerpt } from '../../text/excerpt.ts';
import { type Delivery, productMerges, productsWhere } from '../delivery.ts';
import { textAt, textsAt } from '../payload.ts';
import type { ShopProduct } from '../product.ts';
import { claim, deleteClaims, heldClaims, modifiedAt, restoreDelay } from './claims.ts';
import { inheritedFrom, parentNumberOf, productsOf } from './records.ts';

/** One request may save a product several times. These milliseconds put the states of one second in their order. */
const WITHIN_A_SECOND = { listOfVariations: 0, variation: 10, product: 20 };

/** The name of a new product until it is first saved, which its variations may be before it. */
const UNSAVED_PARENT = 'AUTO-DRAFT';

/** Removes what a variation keeps while it waits for its parent. */
const NOT_WAITING: Patch = { woocommerceParentId: null, modified: null };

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

export async function productChanged(delivery: Delivery): Promise<Change[]> {
  const { payload, settings } = delivery;
  if (textAt(payload, 'name') === '') {
    delivery.report('The product has no "name".');
    return [];
  }
  const catalogue = await delivery.catalogue();
  const parentNumber = parentNumberOf(payload);
  const parent = parentNumber === undefined ? undefined : heldParent(parentNumber, catalogue, delivery);
  const [product] = productsOf(payload, { parent, fitted: (id) => fittedId(id, settings) });
  const since = modifiedAt(delivery) + restoreDelay(delivery);
  if (parentNumber === undefined) return parentChanges(product as ShopProduct, since, catalogue, delivery);

  delivery.lookAgain();
  const asOf = since + WITHIN_A_SECOND.variation;
  if (product === undefined) return claimed(undefined, asOf, catalogue, delivery);
  // If the parent is yet to come, it takes this variation in when it does.
  const waiting = parent
    ? NOT_WAITING
    : { woocommerceParentId: parentNumber, modified: modifiedText(delivery) };
  const members = { ...product.members, ...waiting };
  const changes = claimed({ id: product.id, members }, asOf, catalogue, delivery);
  const mark = MARKS.variation(delivery.number, product.id);
  return changes.length === 0
    ? []
    : [...changes, claim('products', [mark], asOf, { ...delivery, number: parentNumber })];
}

/** For any product but a variation. */
function parentChanges(
  own: ShopProduct,
  since: number,
  catalogue: ReadonlyCatalogue,
  delivery: Delivery,
): Change[] {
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

/** The catalogue's product of this number, under its newest id. */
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

/** The member `woocommerceKey` of a product that this delivery writes. */
function keyOfProduct({ number, settings }: Pick<Delivery, 'number' | 'settings'>): string {
  return `${number}@${settings.wooCommerceIdPrefix}`;
}

/**
 * Another WooCommerce shop in the same catalogue has the same numbers, so a product's key tells whose it is.
 * A product that was imported, or that release 0.3.0 wrote, has no key and goes by its address. One whose address
 * names no site is taken to be the shop's.
 */
function isOfShop({ woocommerceId, woocommerceKey, url }: Product, { settings, headers }: Delivery): boolean {
  const number = String(woocommerceId);
  // An import of another shop's product with the same SKU changes the number, and leaves the key as it was.
  if (String(woocommerceKey).startsWith(`${number}@`))
    return woocommerceKey === keyOfProduct({ number, settings });
  const [page, site] = [placeOf(url ?? ''), placeOf(String(headers['x-wc-webhook-source']))];
  return page === undefined || site === undefined || page.startsWith(site);
}

/** An address without its scheme and `www.`, which a shop's own redirects take care of. */
function placeOf(address: string): string | undefined {
  if (!URL.canParse(address)) return undefined;
  const { host, pathname } = new URL(address);
  return host.replace(/^www\./, '') + pathname;
}
