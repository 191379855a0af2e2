// A card is all that the public is told of a product. Its members are picked by name, so that none of the shop's own can
// get out.

import type { Reason } from '../api/rows.ts';
import type { Card } from '../api/types.ts';
import { optionsOf, sharedName } from '../product/names.ts';
import { isWebAddress, isWithdrawn, type Product } from '../product/product.ts';
import { type RowSource, variantsOf } from './source.ts';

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
  const variants = variantsOf(product, source);
  if (variants.length === 0)
    return own && canBeShown(own) ? cardFor(own, undefined, own.name as string, reason) : undefined;

  const forSale = variants.filter((variant) => !isWithdrawn(variant) && canBeShown(variant, own));
  const offered = forSale.find(({ id }) => id === wanted) ?? bestSeller(forSale, source);
  if (offered === undefined) return undefined;
  const name =
    nameOf(own) ??
    sharedName(variants.flatMap((variant) => nameOf(variant) ?? [])) ??
    (offered.name as string);
  const card = cardFor(offered, own, name, reason);
  card.parent = product;
  card.variants = forSale.map((variant) => ({
    id: variant.id,
    name: optionsOf(nameOf(variant) ?? variant.id, name),
    price: variant.price ?? own?.price,
  }));
  return card;
}

/** What a card would call a product, whether or not it is for sale. */
export function productName(product: string, source: RowSource): string | undefined {
  const own = nameOf(source.get(product));
  if (own !== undefined) return own;
  const names = variantsOf(product, source).flatMap((variant) => nameOf(variant) ?? []);
  return sharedName(names) ?? names[0];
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
