// The JSON of a storefront answer. Its members are picked by name, so that none of the shop's own can reach the public.
import { isWebAddress, type Product } from '../../product/product.ts';
import type { Result } from '../../query/query.ts';
import type { PublicProduct } from './protocol.ts';

export function writeProducts(results: readonly Result[]): string {
  return JSON.stringify({ products: results.flatMap(({ product }) => publicPartOf(product)) });
}

/** A product was fit to show when it was chosen, but may have changed while a long search went on. */
function publicPartOf(product: Product | undefined): PublicProduct[] {
  if (product?.name === undefined || !isWebAddress(product.url)) return [];
  const { id, name, url, image, price, currency } = product;
  return [{ id, name, url, image: isWebAddress(image) ? image : undefined, price, currency }];
}
