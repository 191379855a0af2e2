import type { JsonObject } from '../text/json.ts';
import { numberAt, objectsAt, textAt } from './payload.ts';
import type { WooCommerceProduct } from './woocommerce-product.ts';

/** WooCommerce's number for the product of which this is a variation, or nothing if it is none. */
export function parentNumberOf(product: JsonObject): string | undefined {
  // A member of an old grouped product has a `parent_id` too.
  return textAt(product, 'type') === 'variation' ? textAt(product, 'parent_id') : undefined;
}

/**
 * A product or a variation, of a webhook or of the REST API in version 2 or 3.
 * @param parentName as WooCommerce wrote it. Only the list at `/products/ID/variations` needs it.
 */
export function readWooCommerceProduct(product: JsonObject, parentName?: string): WooCommerceProduct {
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
