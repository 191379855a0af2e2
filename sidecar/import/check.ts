import type { Basket } from '../basket/basket.ts';
import { InvalidBasketError } from '../basket/errors.ts';
import { readBasket } from '../basket/read.ts';
import { isExportedLine } from '../basket/write.ts';
import { InvalidProductError } from '../product/errors.ts';
import { checkProductLimits } from '../product/limits.ts';
import { type Product, productAfter } from '../product/product.ts';
import { readProduct } from '../product/read.ts';
import { DEFAULTS } from '../settings/table.ts';
import { DEFAULT_FORMAT, type FileRecord, type OrderFile } from './file.ts';
import type { ImportReport } from './report.ts';

/** The baskets that a sidecar with default settings would take. The others go into the file's report. */
export function* checkedBaskets(file: OrderFile): Iterable<FileRecord & { basket: Basket }> {
  const now = Date.now();
  for (const found of file.baskets()) {
    try {
      const { basket, warnings } = readBasket(found.text, DEFAULTS, now);
      const { keys, maxBasketBytes } = DEFAULT_FORMAT;
      if (Buffer.byteLength(found.text) > maxBasketBytes && !isExportedLine(found.text, basket, keys)) {
        file.report.refused.add(`longer than the ${maxBasketBytes} bytes that a basket may have`, found.line);
        continue;
      }
      for (const warning of warnings) file.report.notes.add(warning, found.line);
      yield { ...found, basket };
    } catch (error) {
      if (!(error instanceof InvalidBasketError)) throw error;
      file.report.refused.add(error.message, found.line);
    }
  }
}

/** The same for products. */
export function* checkedProducts(products: Iterable<FileRecord>, report: ImportReport): Iterable<FileRecord> {
  for (const found of products) {
    try {
      checkProductLimits(
        productAfter(undefined, readProduct(found.text, 'put-product')) as Product,
        DEFAULTS,
      );
      yield found;
    } catch (error) {
      if (!(error instanceof InvalidProductError)) throw error;
      report.refused.add(error.message, found.line);
    }
  }
}
