// The JSON of a storefront answer. Its members are picked by name, so that none of the shop's own can reach the public.
import type { ReadonlyCatalogue } from '../../product/catalogue.ts';
import { isWebAddress, type Product } from '../../product/product.ts';
import type { Result } from '../../query/query.ts';
import type { PublicProduct } from './protocol.ts';

/** A longer text is not kept, which bounds the memory beside the store's cache. */
const MAX_MEMOIZED_LENGTH = 2048;

/** By the array that the recommender gives again for as long as an answer holds. */
const written = new WeakMap<readonly Result[], { products: (Product | undefined)[]; text: string }>();

/** Memoized while none of the products has changed, since writing them costs more than finding them. */
export function writeProducts(results: readonly Result[], catalogue: ReadonlyCatalogue): string {
  const products = results.map(({ id }) => catalogue.get(id));
  const known = written.get(results);
  if (known?.products.every((product, at) => product === products[at])) return known.text;
  const text = JSON.stringify({ products: products.flatMap(publicPartOf) });
  if (text.length <= MAX_MEMOIZED_LENGTH) written.set(results, { products, text });
  return text;
}

/** A product was fit to show when it was chosen, but may have changed while a long search went on. */
function publicPartOf(product: Product | undefined): PublicProduct[] {
  if (product?.name === undefined || !isWebAddress(product.url)) return [];
  const { id, name, url, image, price, currency } = product;
  return [{ id, name, url, image: isWebAddress(image) ? image : undefined, price, currency }];
}
