// What Shopify and WooCommerce share on the way from a delivered record to the journal's changes.

import { createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { InvalidBasketError } from '../basket/errors.ts';
import { fittedId } from '../basket/limits.ts';
import { readBasket } from '../basket/read.ts';
import type { Change } from '../journal/change.ts';
import type { ReadonlyCatalogue } from '../product/catalogue.ts';
import { InvalidProductError } from '../product/errors.ts';
import { checkProductLimits } from '../product/limits.ts';
import { type Product, type ProductChange, productAfter } from '../product/product.ts';
import { withdrawal } from '../records/claims.ts';
import { keyOf, type Settings } from '../settings/table.ts';
import { excerpt } from '../text/excerpt.ts';
import type { JsonObject } from '../text/json.ts';
import { basketJsonOf, itemsIn, type OrderChange } from './order.ts';
import type { ShopProduct } from './product.ts';

export interface Platform {
  /** As in the route's path. */
  readonly name: string;
  readonly title: string;
  readonly secret: 'shopifySecret' | 'wooCommerceSecret';
  readonly signatureHeader: string;
  readonly topicHeader: string;
  /** The topics that we use. */
  readonly topics: ReadonlyMap<string, RecordEvent>;
  /** The changes that an import of the record gives, with the platform's time as their `asOf`, and their claims. */
  changesOf(delivery: Delivery): Change[] | Promise<Change[]>;
  /** Whether this is the unsigned request with which the platform tries a new address. */
  isPing?(body: Buffer): boolean;
  /** Whether the payload is an example, and not one of the shop's orders or products. */
  isSample?(headers: IncomingHttpHeaders): boolean;
}

/** What has happened, and to which kind of record. */
export type RecordEvent = `${'order' | 'product'} ${'saved' | 'deleted' | 'restored'}`;

/** An order or a product that is known to come from the shop itself, as the body of a signed webhook is. */
export interface Delivery {
  readonly event: RecordEvent;
  /** The platform's number for the order or the product. */
  readonly number: string;
  readonly payload: JsonObject;
  /** A webhook's headers. Any of them may be missing. */
  readonly headers: IncomingHttpHeaders;
  /** By the sidecar's clock. */
  readonly arrival: number;
  readonly settings: Settings;
  catalogue(): Promise<ReadonlyCatalogue>;
  /** Says what can't be used. It is logged, so it must quote nothing but ids and names of items. */
  report(problem: string): void;
  /** Asks to be read once more in a moment, as a cluster's catalogue may lack the deliveries just before this one. */
  lookAgain(): void;
}

/**
 * Makes an order's basket the one that an import would give, or deletes it where an import would give none. Nobody can
 * mend a webhook and send it again, so of an order that is past a limit, all that fits is kept.
 */
export function orderChanges(change: OrderChange, asOf: number, delivery: Delivery): Change[] {
  const { settings, arrival, report, payload } = delivery;
  const { id, time, bought } = change;
  if (!change.cancelled && !Array.isArray(payload.get('line_items'))) {
    report('The order has no "line_items".');
    return [];
  }
  if (bought.length === 0) return [{ kind: 'delete-basket', id, asOf }];
  if (change.hasUnreadableDate) {
    report("The order's date is not ISO 8601.");
    return [];
  }
  try {
    const keys = { id: settings.idKey, date: settings.dateKey, items: settings.itemsKey };
    // Where ids are cut, the basket's reader does that, and warns of it.
    const items = itemsIn(bought, (item) => (settings.overLimit === 'cut' ? item : fittedId(item, settings)));
    const text = basketJsonOf(id, time, items, keys);
    const { basket, warnings } = readBasket(text, { ...settings, overLimit: 'cut' }, arrival);
    // A basket that lost its id to a limit would be counted again with each delivery.
    if (basket.anonymous) {
      report(`The order's id is longer than ${keyOf('maxIdLength')} allows, so the order was left out.`);
      return [];
    }
    warnings.forEach(report);
    return [{ kind: 'put', basket, asOf }];
  } catch (error) {
    if (!(error instanceof InvalidBasketError)) throw error;
    report(error.message);
    return [];
  }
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

/** Both platforms send the HMAC-SHA256 of the body's bytes, in Base64. The comparison takes constant time. */
export function isSignedWith(secret: string, body: Buffer, signature: string): boolean {
  const expected = Buffer.from(createHmac('sha256', secret).update(body).digest('base64'));
  const given = Buffer.from(signature);
  return given.length === expected.length && timingSafeEqual(given, expected);
}
