// A card is all that the public is told of a product. Its members are picked by name, so that none of the shop's own can
// get out.

import { LRUCache } from 'lru-cache';
import type { Reason } from '../api/rows.ts';
import type { Card } from '../api/types.ts';
import { wordsIn } from '../model/products/words.ts';
import { isWebAddress, isWithdrawn, type Product } from '../product/product.ts';
import { compareUtf8 } from '../query/order.ts';
import type { RowSource } from './source.ts';

/** What stands between a product's name and a variant's options, as in `Jeans - Beige / M` and `Tent (green)`. */
const BEFORE_OPTIONS = /\s[-–—|/]\s|,\s|\s?[(（]/g;

const LISTING_KEYS = new LRUCache<string, string>({
  maxSize: 2 ** 20,
  sizeCalculation: (_key, name) => 50 + name.length,
});

/**
 * Nothing if none of the product is for sale, or if it lacks a name or a web address.
 * @param wanted the variant to offer if it is for sale. Otherwise the one that has sold most is offered.
 */
export function cardOf(
  product: string,
  reason: Reason,
  source: RowSource,
  wanted?: string,
): Card | undefined {
  const own = source.get(product);
  if (isWithdrawn(own)) return undefined;
  const variantIds = source.variantsOf(product);
  if (variantIds.size === 0)
    return own && canBeShown(own) ? cardFor(own, undefined, own.name as string, reason) : undefined;

  const variants = [...variantIds].sort(compareUtf8).map((id) => source.get(id) as Product);
  const forSale = variants.filter((variant) => !isWithdrawn(variant) && canBeShown(variant, own));
  const offered = forSale.find(({ id }) => id === wanted) ?? bestSeller(forSale, source);
  if (offered === undefined) return undefined;
  const name = nameOf(own) ?? sharedName(offered, variants);
  const card = cardFor(offered, own, name, reason);
  card.parent = product;
  card.variants = forSale.map((variant) => ({
    id: variant.id,
    name: optionsOf(nameOf(variant) ?? variant.id, name),
    price: variant.price ?? own?.price,
  }));
  return card;
}

/**
 * Equal for two listings of the same thing: names with the same words, in any order, or the name that Shopify or
 * WooCommerce gives a duplicate.
 */
export function listingKey(name: string): string {
  let key = LISTING_KEYS.get(name);
  if (key === undefined) {
    const words = wordsIn(name.replace(/^copy of\s|\s\(copy\)$/i, ''));
    key = words.sort().join(' ') || name;
    LISTING_KEYS.set(name, key);
  }
  return key;
}

function cardFor(item: Product, parent: Product | undefined, name: string, reason: Reason): Card {
  return {
    id: item.id,
    parent: undefined,
    name,
    url: addressOf(item.url, parent?.url) as string,
    image: addressOf(item.image, parent?.image),
    price: item.price ?? parent?.price,
    currency: item.currency ?? parent?.currency,
    reason,
    variants: undefined,
  };
}

function canBeShown(item: Product, parent?: Product): boolean {
  return (nameOf(parent) ?? nameOf(item)) !== undefined && addressOf(item.url, parent?.url) !== undefined;
}

function nameOf(product: Product | undefined): string | undefined {
  return product?.name?.trim() ? product.name : undefined;
}

function addressOf(own: string | undefined, parents: string | undefined): string | undefined {
  if (isWebAddress(own)) return own;
  return isWebAddress(parents) ? parents : undefined;
}

/** Of those that have sold equally often, the first. */
function bestSeller(variants: readonly Product[], source: RowSource): Product | undefined {
  const model = source.model();
  const sales = variants.map(({ id }) => model?.salesOfItem(id) ?? 0);
  return variants[sales.indexOf(sales.reduce((most, count) => Math.max(most, count), 0))];
}

/** For a parent that has no name: what all its variants' names have before their options, or else the offered one's. */
function sharedName(offered: Product, variants: readonly Product[]): string {
  const name = offered.name as string;
  const shared = [...name.matchAll(BEFORE_OPTIONS)].findLast(({ 0: sign, index }) =>
    variants.every((variant) => variant.name?.startsWith(name.slice(0, index) + sign) ?? true),
  );
  return shared?.index && variants.length > 1 ? name.slice(0, shared.index) : name;
}

/** A variant's name without its product's: `Beige / M`. */
function optionsOf(name: string, productName: string): string {
  const rest = name.startsWith(productName) ? name.slice(productName.length) : '';
  const [, bracketed, plain] = /^(?:\s?[(（](.+)[)）]|\s*[-–—|/,:]?\s(.+))$/s.exec(rest) ?? [];
  return bracketed ?? plain ?? name;
}
