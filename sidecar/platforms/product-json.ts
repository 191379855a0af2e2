// Turns the products that a shop's API gave into ours.
import type { JsonObject } from '../text/json.ts';
import { objectsAt, textAt } from './payload.ts';
import type { ShopProduct } from './shop-product.ts';
import { productsOfShopify } from './shopify-product.ts';
import { readShopifyProduct } from './shopify-product-json.ts';
import { productOfWooCommerce, variationOfWooCommerce } from './woocommerce-product.ts';
import { parentNumberOf, readWooCommerceProduct } from './woocommerce-product-json.ts';

export interface ShopProducts {
  readonly platform: 'Shopify' | 'WooCommerce';
  /** For each record its products, or why it has none. A variation that is sold as its parent has an empty list. */
  readonly records: readonly (readonly ShopProduct[] | string)[];
}

/**
 * Nothing if the record is no platform's product. It may be wrapped, as in `{"product": …}` or `{"node": …}`.
 * @returns as `family`, a key that a product and its variations share
 */
export function familyOf(
  wrapped: JsonObject,
): { platform: ShopProducts['platform']; family: string } | undefined {
  const record = unwrapped(wrapped);
  if (record.has('handle') && objectsAt(record, 'variants').length > 0)
    return { platform: 'Shopify', family: textAt(record, 'handle') };
  const has = (key: string): boolean => record.has(key);
  if (['id', 'sku', 'permalink'].every(has) && ['stock_status', 'in_stock'].some(has))
    return { platform: 'WooCommerce', family: parentNumberOf(record) ?? textAt(record, 'id') };
  return undefined;
}

/** The products of one family or of several. Nothing if the first record is no platform's product. */
export function shopProductsIn(wrapped: readonly JsonObject[]): ShopProducts | undefined {
  const platform = wrapped[0] && familyOf(wrapped[0])?.platform;
  if (platform === undefined) return undefined;
  const records = wrapped.map(unwrapped);
  return {
    platform,
    records: platform === 'Shopify' ? records.map(shopifyRecord) : wooCommerceRecords(records),
  };
}

function unwrapped(record: JsonObject): JsonObject {
  const inner = record.size <= 2 ? (record.get('product') ?? record.get('node')) : undefined;
  return inner instanceof Map ? inner : record;
}

function shopifyRecord(record: JsonObject): ShopProduct[] | string {
  const product = readShopifyProduct(record);
  if (product.handle === '' || product.title === '') return 'no handle or no title';
  return product.variants.length === 0 ? 'no variants' : productsOfShopify(product);
}

function wooCommerceRecords(records: readonly JsonObject[]): ShopProducts['records'] {
  const byNumber = new Map(records.map((record) => [textAt(record, 'id'), record]));
  return records.map((record) => {
    const parentNumber = parentNumberOf(record);
    if (parentNumber === undefined) {
      const product = productOfWooCommerce(readWooCommerceProduct(record));
      return product.id === '' ? 'no SKU and no name' : [product];
    }
    const parentRecord = byNumber.get(parentNumber);
    if (parentRecord === undefined) return 'a variation whose product is not in the same file';
    const parent = readWooCommerceProduct(parentRecord);
    const variation = readWooCommerceProduct(record, parent.name);
    const product = variationOfWooCommerce(variation, productOfWooCommerce(parent));
    return product === undefined ? [] : [product];
  });
}
