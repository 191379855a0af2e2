import { InvalidProductError } from '../product/errors.ts';
import { checkEditLimits, checkProductLimits } from '../product/limits.ts';
import { type ListChange, type Product, productAfter } from '../product/product.ts';
import { type ProductWrite, readListEdits, readProduct } from '../product/read.ts';
import { keyOf, type Settings } from '../settings/table.ts';
import type { Store } from '../store/store.ts';
import type { BodyLimits } from './body.ts';
import type { Access } from './plugins/access.ts';

/** The storefront puts a product's link and picture on the shop's pages, so strangers must then not be able to write one. */
export function productWriteAccess({ storefrontEnabled }: Settings): Access {
  return storefrontEnabled ? 'admin' : 'write';
}

interface Intake {
  readonly kind: ProductWrite['kind'];
  readonly idInPath?: string;
  /** The product that a merge is laid over. */
  current(id: string): Product | undefined;
}

/** Reads a product that has just arrived, and holds what it would become against the limits. */
export function takeProduct(
  text: string,
  { kind, idInPath, current }: Intake,
  settings: Settings,
): { change: ProductWrite; product: Product } {
  const change = readProduct(text, kind, idInPath);
  const product = productAfter(current(change.id), change) as Product;
  checkProductLimits(product, settings);
  return { change, product };
}

/**
 * Reads edits of pins and bans, and holds what they would make against the limits. That is all that the products are
 * read for: the edits themselves are stored. A product that is past a limit can always be made smaller.
 */
export function takeListEdits(text: string, current: Intake['current'], settings: Settings): ListChange[] {
  const changes = readListEdits(text);
  const products = new Map(changes.map(({ id }) => [id, current(id)]));
  const grown = new Set<string>();
  for (const change of changes) {
    checkEditLimits(change, settings);
    products.set(change.id, productAfter(products.get(change.id), change));
    if (change.edit.action === 'add') grown.add(change.id);
  }
  for (const id of grown) checkProductLimits(products.get(id) as Product, settings);
  return changes;
}

/** A write never waits for a cluster, so nothing is known of a product until the catalogue has been read. */
export function knownProduct(store: Store, id: string): Product | undefined {
  const catalogue = store.catalogue();
  if (!(catalogue instanceof Promise)) return catalogue.get(id);
  catalogue.catch(() => {});
  return undefined;
}

/** The limit is on a product's compact JSON. As it is sent, it may be indented and have six bytes for each letter. */
export function maxProductJson({ maxProductBytes }: Settings): number {
  return 8 * maxProductBytes;
}

export function productBodyLimits(settings: Settings): BodyLimits {
  return {
    maxBytes: maxProductJson(settings),
    timeoutMs: settings.clientTimeoutMs,
    tooLarge: () => productTooLarge(settings),
  };
}

export function productTooLarge({ maxProductBytes }: Settings): InvalidProductError {
  return new InvalidProductError(
    'body_too_large',
    `The product's JSON is larger than the ${maxProductBytes} bytes that ${keyOf('maxProductBytes')} allows.`,
  );
}
