// What a bulk load makes of each record: a basket, or a product.

import { LRUCache } from 'lru-cache';
import type { BasketKeys } from '../basket/basket.ts';
import { InvalidBasketError } from '../basket/errors.ts';
import { readBasket } from '../basket/read.ts';
import { isExportedLine, maxExportedBytes } from '../basket/size.ts';
import { InvalidProductError } from '../product/errors.ts';
import type { Product } from '../product/product.ts';
import type { ProductWrite } from '../product/read.ts';
import type { RecordReader } from './bulk-load.ts';
import type { Context } from './context.ts';
import { basketTooLarge, readAndLog } from './intake.ts';
import { knownProduct, maxProductJson, productTooLarge, takeProduct } from './product-intake.ts';

export function basketReader(context: Context, keys: BasketKeys): RecordReader {
  const { settings } = context;
  const isWithinSizeLimit = (text: string): boolean => {
    const bytes = Buffer.byteLength(text);
    if (bytes <= settings.maxBodyBytes) return true;
    if (bytes > maxExportedBytes(settings.maxBodyBytes)) return false;
    try {
      return isExportedLine(text, readBasket(text, settings, 0).basket, keys);
    } catch (error) {
      if (error instanceof InvalidBasketError) return false;
      throw error;
    }
  };
  return {
    noun: 'basket',
    maxLength: maxExportedBytes(settings.maxBodyBytes),
    read(text) {
      if (text === undefined || !isWithinSizeLimit(text)) throw basketTooLarge(settings);
      const { basket, warnings } = readAndLog(text, context);
      return { change: { kind: 'put', basket }, warnings };
    },
    faultOf: (error) =>
      error instanceof InvalidBasketError
        ? { id: error.basketId, error: error.code, message: error.message }
        : undefined,
  };
}

/** More than the batches that one load has under way, and so more than its store has yet to apply. */
const RECENT_PRODUCTS = 4096;

export function productReader({ settings, store }: Context, kind: ProductWrite['kind']): RecordReader {
  const recent = new LRUCache<string, Product>({ maxSize: RECENT_PRODUCTS, sizeCalculation: () => 1 });
  return {
    noun: 'product',
    maxLength: maxProductJson(settings),
    read(text) {
      if (text === undefined) throw productTooLarge(settings);
      const current = (id: string): Product | undefined => recent.get(id) ?? knownProduct(store, id);
      const { change, product } = takeProduct(text, { kind, current }, settings);
      recent.set(product.id, product);
      return { change, warnings: [] };
    },
    faultOf: (error) =>
      error instanceof InvalidProductError
        ? { id: error.productId, error: error.code, message: error.message }
        : undefined,
  };
}
