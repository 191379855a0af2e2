// Turns the products that a shop's API gave into ours.

import { objectsAt, textAt } from '../platforms/payload.ts';
import type { ShopProduct } from '../platforms/product.ts';
import * as shopify from '../platforms/shopify/records.ts';
import * as wooCommerce from '../platforms/woocommerce/records.ts';
import type { JsonObject } from '../text/json.ts';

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
    return { platform: 'WooCommerce', family: wooCommerce.parentNumberOf(record) ?? textAt(record, 'id') };
  return undefined;
}

/** The products of one family or of several. Nothing if the first record is no platform's product. */
export function shopProductsIn(wrapped: readonly JsonObject[]): ShopProducts | undefined {
  const platform = wrapped[0] && familyOf(wrapped[0])?.platform;
  if (platform === undefined) return undefined;
  const records = wrapped.map(unwrapped);
  return {
    platform,
    records:
      platform === 'Shopify'
        ? records.map((record) => shopify.productsOf(record))
        : wooCommerceRecords(records),
  };
}

function unwrapped(record: JsonObject): JsonObject {
  const inner = record.size <= 2 ? (record.get('product') ?? record.get('node')) : undefined;
  return inner instanceof Map ? inner : record;
}

function wooCommerceRecords(records: readonly JsonObject[]): ShopProducts['records'] {
  const byNumber = new Map(records.map((record) => [textAt(record, 'id'), record]));
  return records.map((record) => {
    const parentNumber = wooCommerce.parentNumberOf(record);
    if (parentNumber === undefined) {
      const products = wooCommerce.productsOf(record);
      return products[0]?.id === '' ? 'no SKU and no name' : products;
    }
    const parentRecord = byNumber.get(parentNumber);
    if (parentRecord === undefined) return 'a variation whose product is not in the same file';
    const [parent] = wooCommerce.productsOf(parentRecord);
    return wooCommerce.productsOf(record, { parent, parentName: textAt(parentRecord, 'name') });
  });
}
