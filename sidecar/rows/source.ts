import type { ProductModel } from '../model/products/model.ts';
import type { ProductLookup } from '../product/catalogue.ts';
import type { Product } from '../product/product.ts';
import { compareUtf8 } from '../query/order.ts';
import type { PopularQuery, Query, Result } from '../query/query.ts';

/** All that a row is made from: the products as they are now, the latest model, and the store's exact counts. */
export interface RowSource extends Pick<ProductLookup, 'version' | 'get' | 'variantsOf'> {
  model(): ProductModel | undefined;
  related(query: Query): readonly Result[] | Promise<readonly Result[]>;
  popular(query: PopularQuery): readonly Result[] | Promise<readonly Result[]>;
  now(): number;
}

/** The product that an item belongs to: its parent, or else itself. */
export function productOf(item: string, source: RowSource): string {
  return source.get(item)?.parent ?? item;
}

/** In the order of their ids, which is the same on every sidecar. */
export function variantsOf(product: string, source: RowSource): Product[] {
  return [...source.variantsOf(product)].sort(compareUtf8).map((id) => source.get(id) as Product);
}
