// Reads WooCommerce's orders and products. Imports and deliveries both come through `changeOfOrder` and `productsOf`.

import type { Patch } from '../../product/product.ts';
import type { JsonObject } from '../../text/json.ts';
import {
  isCancelledStatus,
  type OrderChange,
  type OrderOptions,
  orderChange,
  type ShopOrder,
} from '../order.ts';
import { numberAt, objectsAt, textAt } from '../payload.ts';
import { itemIdOf, membersOf, type ProductFacts, type ShopProduct, withFittedIds } from '../product.ts';

/** What a file or the catalogue knows of a product besides its record. */
interface Known {
  /** A variation's parent. Without one, the variation is read as a product of its own. */
  readonly parent?: ShopProduct | undefined;
  /** The parent's name as WooCommerce wrote it. Only the list at `/products/ID/variations` needs it. */
  readonly parentName?: string;
  /** Gives an id in the form that the parent's has. */
  fitted?(id: string): string;
}

export function changeOfOrder(record: JsonObject, options: OrderOptions): OrderChange {
  return orderChange(readOrder(record), options);
}

/** The one product that a record stands for, or none for a variation that is sold under its parent's id. */
export function productsOf(record: JsonObject, { parent, parentName, fitted }: Known = {}): ShopProduct[] {
  const given = readProduct(record, parentName);
  const own = withFittedIds(productOfWooCommerce(given), fitted ?? ((id) => id));
  const product = parent ? variationOfWooCommerce({ ...given, sku: own.id }, parent) : own;
  return product ? [product] : [];
}

/** An order of WooCommerce's REST API. It does not say which lines a partial refund was for, so all of them stay. */
function readOrder(order: JsonObject): ShopOrder {
  return {
    id: textAt(order, 'number', 'id'),
    date: textAt(order, 'date_created_gmt', 'date_created'),
    cancelled: isCancelledStatus(textAt(order, 'status')),
    lines: objectsAt(order, 'line_items').map((line) => {
      const ordered = Number(textAt(line, 'quantity') || 1);
      return { sku: textAt(line, 'sku'), name: textAt(line, 'name'), ordered, remaining: ordered };
    }),
  };
}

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

/** WooCommerce's number for the product of which this is a variation, or nothing if it is none. */
export function parentNumberOf(product: JsonObject): string | undefined {
  // A member of an old grouped product has a `parent_id` too.
  return textAt(product, 'type') === 'variation' ? textAt(product, 'parent_id') : undefined;
}

/** A product or a variation, of a webhook or of the REST API in version 2 or 3. */
function readProduct(product: JsonObject, parentName?: string): WooCommerceProduct {
  const namesAt = (key: string): string[] | undefined =>
    product.has(key) ? objectsAt(product, key).map((term) => textAt(term, 'name')) : undefined;
  const isVariation = parentNumberOf(product) !== undefined;
  // Version 2 lists a placeholder, with the id 0, for a product that has no picture.
  const image = [...objectsAt(product, 'images'), product.get('image')].find(
    (one) => textAt(one, 'id') !== '0',
  );
  const brands = namesAt('brands');
  return {
    id: textAt(product, 'id'),
    sku: textAt(product, 'sku'),
    name:
      parentName === undefined || product.has('images')
        ? textAt(product, 'name')
        : lineName(parentName, product),
    url: textAt(product, 'permalink'),
    image: textAt(image, 'src'),
    price: numberAt(product, 'price') ?? null,
    available:
      /^(publish)?$/.test(textAt(product, 'status')) &&
      !/^(outofstock|false)$/.test(textAt(product, 'stock_status', 'in_stock')) &&
      // A variation only repeats its parent's visibility, and is not sent again when that changes.
      (isVariation || textAt(product, 'catalog_visibility') !== 'hidden'),
    // The lists of a variation are always empty. It takes its parent's.
    ...(!isVariation && {
      brand: brands && (brands[0] ?? ''),
      category: namesAt('categories'),
      tags: namesAt('tags'),
    }),
  };
}

/**
 * The name that an order gives a variation's line, such as `Tent - Green, Large`. WooCommerce leaves the values out if
 * there are more than two, or two of which one has a name of several words.
 */
function lineName(parentName: string, variation: JsonObject): string {
  const attributes = objectsAt(variation, 'attributes');
  const hasLongName = attributes.some((attribute) => /[ -]/.test(textAt(attribute, 'slug', 'name')));
  if (attributes.length !== 1 && (attributes.length !== 2 || hasLongName)) return parentName;
  return `${parentName} - ${attributes.map((attribute) => textAt(attribute, 'option')).join(', ')}`;
}
