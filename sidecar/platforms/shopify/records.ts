// Reads Shopify's orders and products. Imports and deliveries both come through `changeOfOrder` and `productsOf`.
import type { JsonObject, JsonValue } from '../../text/json.ts';
import {
  isCancelledStatus,
  type OrderChange,
  type OrderOptions,
  orderChange,
  type ShopOrder,
} from '../order.ts';
import { numberAt, objectsAt, textAt, textsAt, valueAt } from '../payload.ts';
import { itemIdOf, membersOf, type ShopProduct } from '../product.ts';

/** What a delivery knows of a product besides its record. */
interface Known {
  /** Whether the product has variants that the record does not describe. */
  readonly hasMore?: boolean;
  /** Whether Shopify counts no stock of an item. It is asked only where the record does not say. */
  isUntracked?(id: string): boolean;
}

export function changeOfOrder(record: JsonObject, options: OrderOptions): OrderChange {
  return orderChange(readOrder(record), options);
}

/** The products that a record stands for, or why there are none. */
export function productsOf(record: JsonObject, { hasMore, isUntracked }: Known = {}): ShopProduct[] | string {
  const product = readProduct(record);
  if (product.handle === '' || product.title === '') return 'no handle or no title';
  if (product.variants.length === 0) return 'no variants';
  // A variant whose stock is not tracked has a quantity of 0.
  const variants = product.variants.map((variant) =>
    variant.tracked === undefined && isUntracked?.(itemIdOfVariant(product.title, variant))
      ? { ...variant, inStock: true }
      : variant,
  );
  return productsOfShopify({ ...product, variants }, hasMore);
}

/** An order of Shopify's Admin API, REST or GraphQL. Its id is its name, such as `#1001`, as in the CSV export. */
function readOrder(order: JsonObject): ShopOrder {
  const refunded = new Map<string, number>();
  for (const refund of objectsAt(order, 'refunds'))
    for (const entry of objectsAt(refund, 'refund_line_items')) {
      const line = textAt(entry, 'line_item_id');
      refunded.set(line, (refunded.get(line) ?? 0) + Number(textAt(entry, 'quantity')));
    }
  const lines = [...objectsAt(order, 'line_items'), ...objectsAt(order, 'lineItems')];
  return {
    id: textAt(order, 'name', 'id'),
    date: textAt(order, 'created_at', 'createdAt'),
    cancelled:
      textAt(order, 'cancelled_at', 'cancelledAt') !== '' ||
      isCancelledStatus(textAt(order, 'financial_status', 'displayFinancialStatus')),
    lines: lines.map((line) => {
      const ordered = Number(textAt(line, 'quantity') || 1);
      // The REST API has given the current quantity since version 2024-01.
      const current = textAt(line, 'current_quantity', 'currentQuantity');
      const remaining = current === '' ? ordered - (refunded.get(textAt(line, 'id')) ?? 0) : Number(current);
      return { sku: textAt(line, 'sku'), name: textAt(line, 'name', 'title'), ordered, remaining };
    }),
  };
}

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
 * @param hasMore whether it has variants besides these, any of which may be in stock
 */
export function productsOfShopify(product: ShopifyProduct, hasMore = false): ShopProduct[] {
  const { handle, title, variants } = product;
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
function itemIdOfVariant(productTitle: string, variant: ShopifyVariant): string {
  return itemIdOf({ sku: variant.sku, name: lineName(productTitle, variant) });
}

/** The path of the product's page in the online store. */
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

/** A product of a webhook, of the Admin API, REST or GraphQL, or of an online store's `/products.json`. */
function readProduct(product: JsonObject): ShopifyProduct {
  // A query may leave a member out, and then it says nothing.
  const given = (...keys: string[]): string | undefined =>
    keys.some((key) => product.has(key)) ? textAt(product, ...keys) : undefined;
  const images = objectsAt(product, 'images');
  const image = [product.get('image'), product.get('featuredImage'), ...images]
    .concat(valueAt(product, 'featuredMedia', 'preview', 'image'))
    .map(addressOf)
    .find(Boolean);
  const imagesById = new Map(images.map((one) => [textAt(one, 'id'), one]));
  const tags = [...textAt(product, 'tags').split(','), ...textsAt(product, 'tags')];
  return {
    id: numberOf(product),
    handle: textAt(product, 'handle'),
    title: textAt(product, 'title'),
    published: /^(active)?$/i.test(textAt(product, 'status')) && given('published_at', 'publishedAt') !== '',
    vendor: given('vendor'),
    type: given('product_type', 'productType'),
    tags: product.has('tags') ? tags.map((tag) => tag.trim()).filter(Boolean) : undefined,
    image: image ?? given('image', 'images', 'featuredImage', 'featuredMedia'),
    variants: objectsAt(product, 'variants').map((variant) => readVariant(variant, imagesById)),
  };
}

function readVariant(variant: JsonObject, images: ReadonlyMap<string, JsonObject>): ShopifyVariant {
  const imageId = textAt(variant, 'image_id');
  const image = imageId ? images.get(imageId) : (variant.get('image') ?? variant.get('featured_image'));
  const tracked = isTracked(variant);
  const forSale = textAt(variant, 'available', 'availableForSale');
  const hasStock =
    (numberAt(variant, 'inventory_quantity', 'inventoryQuantity') ?? 1) > 0 ||
    /^continue$/i.test(textAt(variant, 'inventory_policy', 'inventoryPolicy'));
  return {
    id: numberOf(variant),
    sku: textAt(variant, 'sku'),
    title: textAt(variant, 'title'),
    price: numberAt(variant, 'price'),
    image: addressOf(image),
    inStock: forSale === '' ? hasStock || tracked === false : forSale === 'true',
    tracked,
  };
}

/** Nothing if the JSON does not say, as a webhook of a recent API version doesn't. */
function isTracked(variant: JsonObject): boolean | undefined {
  if (variant.has('inventory_management')) return textAt(variant, 'inventory_management') !== '';
  const tracked = textAt(variant.get('inventoryItem'), 'tracked');
  return tracked === '' ? undefined : tracked === 'true';
}

/** GraphQL writes the number as `gid://shopify/Product/77`. */
function numberOf(object: JsonObject): string | undefined {
  return /\d+$/.exec(textAt(object, 'id').slice(-32))?.[0];
}

function addressOf(image: JsonValue | undefined): string {
  return textAt(image, 'src', 'url');
}
