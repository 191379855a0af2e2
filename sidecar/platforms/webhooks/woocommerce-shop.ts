// Tells a shop's products from those of another WooCommerce shop in the same catalogue, which has the same numbers.
import type { Product } from '../../product/product.ts';
import type { Delivery } from './platform.ts';

/** The member `woocommerceKey` of a product that this delivery writes. */
export function keyOfProduct({ number, settings }: Pick<Delivery, 'number' | 'settings'>): string {
  return `${number}@${settings.wooCommerceIdPrefix}`;
}

/**
 * A product that was imported, or that release 0.3.0 wrote, has no key and goes by its address. One whose address
 * names no site is taken to be the shop's.
 */
export function isOfShop(
  { woocommerceId, woocommerceKey, url }: Product,
  { settings, headers }: Delivery,
): boolean {
  const number = String(woocommerceId);
  // An import of another shop's product with the same SKU changes the number, and leaves the key as it was.
  if (String(woocommerceKey).startsWith(`${number}@`))
    return woocommerceKey === keyOfProduct({ number, settings });
  const [page, site] = [placeOf(url ?? ''), placeOf(String(headers['x-wc-webhook-source']))];
  return page === undefined || site === undefined || page.startsWith(site);
}

/** Without what a shop's own redirects take care of. */
function placeOf(address: string): string | undefined {
  if (!URL.canParse(address)) return undefined;
  const { host, pathname } = new URL(address);
  return host.replace(/^www\./, '') + pathname;
}
