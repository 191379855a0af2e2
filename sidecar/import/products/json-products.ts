// Products in JSON: those of a platform's API, our own export or backup, or plain objects whose keys are like columns.

import { objectsAt, textAt } from '../../platforms/payload.ts';
import type { ShopProduct } from '../../platforms/product.ts';
import * as shopify from '../../platforms/shopify/records.ts';
import * as wooCommerce from '../../platforms/woocommerce/records.ts';
import { InvalidProductError } from '../../product/errors.ts';
import type { Patch } from '../../product/product.ts';
import { type ProductWrite, readProduct } from '../../product/read.ts';
import { type JsonObject, MalformedJsonError, parseJson, parseTypedJson } from '../../text/json.ts';
import { productInExport } from '../exported-product.ts';
import type { Fields, JsonContents } from '../formats/file-format.ts';
import { PRODUCT_LISTS } from '../formats/json-envelope.ts';
import { usualRole } from './plain-mapping.ts';
import { PlainReader } from './plain-products.ts';
import {
  type Assembly,
  eachWaitingGroup,
  namesColumns,
  type ProductReading,
  SOLD_AS_PARENT,
} from './product-file.ts';
import { holdsOrders, isOrderRecord } from './wrong-file.ts';

const MAX_RECORD_LENGTH = 16 * 1024 * 1024;

type EachText = (take: (line: number, text: string | undefined) => void) => Promise<void>;

export async function readJsonProducts(contents: JsonContents, reading: ProductReading): Promise<Assembly> {
  const { options, report, waiting, progress } = reading;
  const eachText: EachText = async (take) => {
    for await (const records of contents.records(MAX_RECORD_LENGTH, PRODUCT_LISTS))
      for (const { line, text } of records) take(line, text);
  };
  const plain = new PlainReader(reading, true);
  const seen = { orders: 0, others: 0, backup: false, platform: '', isOwnExport: !namesColumns(options) };
  const see = (line: number, text: string, fields: Fields): void => {
    if (seen.others + seen.orders === 0 && options.id === undefined)
      seen.platform ||= familyIn(text)?.platform ?? '';
    if (seen.platform !== '') {
      const family = familyIn(text)?.family;
      if (family !== undefined) waiting.add(family, line, JSON.stringify([line, text]));
      else report.refused.add(`not a product of ${seen.platform}, as the first is`, line);
    } else if (productInExport(text) !== undefined) seen.backup = true;
    else {
      seen[isOrderRecord(fields) ? 'orders' : 'others']++;
      seen.isOwnExport &&= isExportedLine(text);
      plain.see(fields);
    }
  };
  await eachText((line, text) => {
    const fields = objectIn(text);
    if (text === undefined) report.refused.add('longer than 16 MB', line);
    else if (fields === undefined) report.refused.add('not a whole, valid JSON object', line);
    else see(line, text, fields);
  });

  const describe = (what: string): unknown => report.choices.set('format', `${what}, ${contents.encoding}`);
  if (seen.platform !== '') {
    describe(`${seen.platform} products in JSON`);
    addShopProducts(reading);
    return 'shop';
  }
  if (!seen.backup && seen.orders > seen.others && options.id === undefined) throw holdsOrders();
  // An export and a script's JSON can look alike, but only the script would call a name `title`.
  const keys = plain.columnNames();
  if (
    seen.backup ||
    (seen.isOwnExport && (keys.includes('name') || !keys.some((key) => usualRole(key) === 'name')))
  ) {
    describe(seen.backup ? 'a backup' : 'JSON products');
    progress.startSecondPass();
    await eachText((line, text) => addAsGiven(line, text ?? '', seen.backup, reading));
    return 'as given';
  }
  describe('JSON');
  await plain.read((take) =>
    eachText((line, text) => {
      const fields = objectIn(text);
      if (fields !== undefined) take(line, fields);
    }),
  );
  return 'inheriting';
}

function addShopProducts(reading: ProductReading): void {
  const { report } = reading;
  eachWaitingGroup(reading, (texts) => {
    const records = texts.map((text): [line: number, text: string] => JSON.parse(text));
    const family = records.map(([, text]) => parseJson(text, () => {}) as JsonObject);
    for (const [at, products] of (shopProductsIn(family)?.records ?? []).entries()) {
      const line = records[at]?.[0] ?? 0;
      if (typeof products === 'string') report.refused.add(products, line);
      else if (products.length === 0) report.skipped.add(SOLD_AS_PARENT, line);
      else for (const { id, members } of products) reading.add(line, id, members);
    }
  });
}

function addAsGiven(line: number, record: string, isBackup: boolean, reading: ProductReading): void {
  const text = isBackup ? JSON.stringify(productInExport(record)) : record;
  if (text === undefined) {
    reading.report.skipped.add('a basket, which "relateit import" restores', line);
    return;
  }
  const product = productIn(text);
  if (!(product instanceof InvalidProductError)) reading.add(line, product.id, product.members as Patch);
  // The first pass has reported what is no JSON object.
  else if (objectIn(text) !== undefined) reading.report.refused.add(product.message, line);
}

/** Whether the text is exactly what `products export` would print for it. */
function isExportedLine(text: string): boolean {
  const product = productIn(text);
  return (
    !(product instanceof InvalidProductError) &&
    text === JSON.stringify({ id: product.id, ...product.members })
  );
}

function productIn(text: string): ProductWrite | InvalidProductError {
  try {
    return readProduct(text, 'merge-product');
  } catch (error) {
    if (error instanceof InvalidProductError) return error;
    throw error;
  }
}

function familyIn(text: string): ReturnType<typeof familyOf> {
  return familyOf(parseJson(text, () => {}) as JsonObject);
}

function objectIn(text: string | undefined): Fields | undefined {
  try {
    const value = parseTypedJson(text ?? '', () => {});
    return value instanceof Map ? value : undefined;
  } catch (error) {
    if (error instanceof MalformedJsonError) return undefined;
    throw error;
  }
}

// Turns the products that a shop's API gave into ours.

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
