import { itemIdOf, membersOf, type ShopProduct } from './shop-product.ts';

/** A product as Shopify's export and its APIs have it. What the source does not say is left out. */
export interface ShopifyProduct {
  /** Shopify's number for it. The CSV export has none. */
  readonly id?: string | undefined;
  readonly handle: string;
  readonly title: string;
  /** Active, and published in the online store. */
  readonly published: boolean;
  readonly vendor?: string | undefined;
  readonly type?: string | undefined;
  readonly tags?: readonly string[] | undefined;
  readonly image?: string | undefined;
  readonly variants: readonly ShopifyVariant[];
  /** Whether it has variants besides these, any of which may be in stock. */
  readonly hasMore?: boolean;
}

export interface ShopifyVariant {
  readonly id?: string | undefined;
  readonly sku: string;
  /** The values of its options, as in `Green / Large`. */
  readonly title: string;
  readonly price?: number | undefined;
  readonly image?: string | undefined;
  /** Also true if its stock is not tracked, or if it is sold when there is none. */
  readonly inStock: boolean;
  /** Whether Shopify counts its stock. */
  readonly tracked?: boolean | undefined;
}

/** The title of the only variant of a product that has no options. */
const NO_OPTIONS = 'Default Title';

/**
 * Variants that share a SKU are one item. A product of several items is their parent, goes by its handle, and comes
 * first.
 */
export function productsOfShopify(product: ShopifyProduct): ShopProduct[] {
  const { handle, title, variants, hasMore = false } = product;
  const items = new Map<string, ShopifyVariant[]>();
  for (const variant of variants) {
    const id = itemIdOfVariant(title, variant);
    items.set(id, [...(items.get(id) ?? []), variant]);
  }

  const productOf = (id: string, group: readonly ShopifyVariant[], parent: string): ShopProduct => {
    const inStock = group.filter((variant) => variant.inStock);
    const prices = (inStock.length > 0 ? inStock : group).flatMap(({ price }) => price ?? []);
    const variant = parent !== '' && group.length === 1 ? group[0] : undefined;
    const members = membersOf({
      name: variant === undefined ? title : lineName(title, variant),
      url: pathOfHandle(handle) + (variant?.id ? `?variant=${variant.id}` : ''),
      image: variant?.image || product.image,
      price: prices.length > 0 ? Math.min(...prices) : undefined,
      available: product.published && (inStock.length > 0 || (parent === '' && hasMore)),
      tracked: trackedOf(group),
      parent,
      brand: product.vendor,
      category: product.type === undefined ? undefined : [product.type].filter(Boolean),
      tags: product.tags,
      shopifyId: product.id,
    });
    return { id, members };
  };

  if (items.size <= 1 && !hasMore) return [...items].map(([id, group]) => productOf(id, group, ''));
  // A variant whose SKU is the handle can't be its own parent, so the whole product stands for it.
  items.delete(handle);
  return [productOf(handle, variants, ''), ...[...items].map(([id, group]) => productOf(id, group, handle))];
}

/** A variant goes by its SKU, or else by the name that an order gives its line. */
export function itemIdOfVariant(productTitle: string, variant: ShopifyVariant): string {
  return itemIdOf({ sku: variant.sku, name: lineName(productTitle, variant) });
}

/** Of the product's page in the online store. */
export function pathOfHandle(handle: string): string {
  return `/products/${encodeURIComponent(handle)}`;
}

/** Such as `Tent - Green`. */
function lineName(productTitle: string, { title }: ShopifyVariant): string {
  return title === '' || title === NO_OPTIONS ? productTitle : `${productTitle} - ${title}`;
}

/** Only the exception is kept as a member. */
function trackedOf(variants: readonly ShopifyVariant[]): false | null | undefined {
  if (variants.some(({ tracked }) => tracked === false)) return false;
  return variants.every(({ tracked }) => tracked) ? null : undefined;
}
