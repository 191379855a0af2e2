import type { Patch } from '../product/product.ts';
import { itemIdOf, membersOf, type ProductFacts, type ShopProduct } from './shop-product.ts';

/** A product or a variation as WooCommerce's export and its API have it. What the source does not say is left out. */
export interface WooCommerceProduct
  extends Omit<ProductFacts, 'parent' | 'tracked' | 'shopifyId' | 'woocommerceId'> {
  /** WooCommerce's number for it. */
  readonly id?: string | undefined;
  readonly sku: string;
  /** As WooCommerce wrote it, which for a variation is such as `Tent - Green`. */
  readonly name: string;
}

/** A variation has none of these of its own. */
const INHERITED = ['brand', 'category', 'tags'];

/** WordPress stores these characters of a title or a term as HTML. */
const ENTITIES: Readonly<Record<string, string>> = {
  '&amp;': '&',
  '&lt;': '<',
  '&gt;': '>',
  '&quot;': '"',
  '&#039;': "'",
};

/** Any product but a variation. It goes by its SKU, or else by its name. */
export function productOfWooCommerce(product: WooCommerceProduct): ShopProduct {
  const { id, name, url, image, price, available, brand, category, tags } = product;
  const members = membersOf({
    name: plainText(name),
    url: url || (id ? `/?p=${id}` : undefined),
    image,
    price,
    available,
    brand: brand && plainText(brand),
    category: category?.map(plainText),
    tags: tags?.map(plainText),
    woocommerceId: id,
  });
  return { id: itemIdOf(product), members };
}

/**
 * A variation without a SKU is sold under its parent's SKU, or under its own name if the parent has none either.
 * @param parentSku empty if the parent has none. The API gives it as the variation's own, so only an export needs it.
 * @returns nothing if it is sold under its parent's id, since the parent is then its product
 */
export function variationOfWooCommerce(
  variation: WooCommerceProduct,
  parent: ShopProduct,
  parentSku = '',
): ShopProduct | undefined {
  const { id, members } = productOfWooCommerce({ ...variation, sku: variation.sku || parentSku });
  if (id === parent.id) return undefined;
  const { image, url } = parent.members;
  const own = membersOf({
    // WordPress shows no page for a variation's own number.
    url: variation.url || (typeof url === 'string' ? url : undefined),
    image: variation.image || (typeof image === 'string' ? image : variation.image),
  });
  return { id, members: { ...members, ...own, ...inheritedFrom(parent) } };
}

/** What a variation takes from its parent, since `where` looks only at a product's own members. */
export function inheritedFrom({ id, members }: ShopProduct): Patch {
  const inherited = INHERITED.filter((name) => members[name] !== undefined);
  return { parent: id, ...Object.fromEntries(inherited.map((name) => [name, members[name] ?? null])) };
}

/** A title or a term without the entities that WordPress stores it with. */
export function plainText(html: string): string {
  return html.replace(/&#?\w+;/g, (entity) => ENTITIES[entity] ?? entity);
}
