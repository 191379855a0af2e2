import { MAX_NAMED } from '../sidecar/api/rows.ts';
import type { Card } from '../sidecar/api/types.ts';
import { isWebAddress } from '../sidecar/product/product.ts';

export interface Question {
  readonly items: readonly string[];
  readonly size: string | null;
  /** The sidecar's address, where it is not the one that served this script. */
  readonly sidecar: string | null;
}

/** The browser tells this only while the script first runs. */
const SCRIPT_URL = (document.currentScript as HTMLScriptElement | null)?.src;

export async function fetchProducts(
  { items, size, sidecar }: Question,
  signal: AbortSignal,
): Promise<Card[]> {
  const url = sidecar
    ? new URL(`${sidecar.replace(/\/$/, '')}/storefront/related`, document.baseURI)
    : new URL('related', SCRIPT_URL);
  for (const item of items.slice(0, MAX_NAMED)) url.searchParams.append('item', item);
  if (size) url.searchParams.set('size', size);
  const response = await fetch(url, { signal, credentials: 'omit' });
  const answer: { products: Card[]; message?: string } = await response.json();
  if (!response.ok) throw new Error(answer.message);
  const isAsked = ({ id, parent = id, variants = [] }: Card): boolean =>
    [id, parent, ...variants.map((variant) => variant.id)].some((one) => items.includes(one));
  // The sidecar can't leave out what a very long cart did not name. It does check addresses, but markup that was
  // smuggled into the page could name another server, and must not get a `javascript:` link that way.
  return answer.products.filter((product) => !isAsked(product) && isWebAddress(product.url));
}
