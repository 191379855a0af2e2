import { fittedId } from '../../basket/fit.ts';
import type { Change } from '../../journal/change.ts';
import type { ReadonlyCatalogue } from '../../product/catalogue.ts';
import { InvalidProductError } from '../../product/errors.ts';
import { checkProductLimits } from '../../product/limits.ts';
import { type Product, type ProductChange, productAfter } from '../../product/product.ts';
import { withdrawal } from '../../records/claims.ts';
import { excerpt } from '../../text/excerpt.ts';
import { type ShopProduct, withFittedIds } from '../shop-product.ts';
import type { Delivery } from './platform.ts';

/** The product under the id that its order lines have. */
export function fittedProduct(product: ShopProduct, { settings }: Delivery): ShopProduct {
  return withFittedIds(product, (id) => fittedId(id, settings));
}

/** Merges the products in. One that would then be past a limit is reported and left out. */
export function productMerges(
  products: readonly ShopProduct[],
  asOf: number | undefined,
  catalogue: ReadonlyCatalogue,
  { settings, report }: Delivery,
): ProductChange[] {
  return products.flatMap(({ id, members }) => {
    const change: ProductChange = { kind: 'merge-product', id, members, asOf };
    try {
      checkProductLimits(productAfter(catalogue.get(id), change) as Product, settings);
      return [change];
    } catch (error) {
      if (!(error instanceof InvalidProductError)) throw error;
      report(`${excerpt(id)} was left out. ${error.message}`);
      return [];
    }
  });
}

export function productWithdrawals(products: readonly Product[], asOf: number): Change[] {
  const shown = products.filter(({ available }) => available !== false);
  return shown.map(({ id }) => withdrawal('products', id, asOf));
}

/** Looks at every product. */
export function productsWhere(catalogue: ReadonlyCatalogue, test: (product: Product) => boolean): Product[] {
  const found: Product[] = [];
  for (const product of catalogue.products()) if (test(product)) found.push(product);
  return found;
}
