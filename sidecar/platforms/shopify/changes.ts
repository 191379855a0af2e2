// Shopify's webhooks. An edit or a refund has a topic of its own, which gives only the difference. Those are not
// used, as `orders/updated` follows with the whole order.
import { parseIsoDate } from '../../basket/date.ts';
import { fittedId } from '../../basket/limits.ts';
import type { Change } from '../../journal/change.ts';
import type { ReadonlyCatalogue } from '../../product/catalogue.ts';
import { memberOf, type Product } from '../../product/product.ts';
import { BEFORE_ANY_STATE } from '../../records/claims.ts';
import {
  type Delivery,
  orderChanges,
  type Platform,
  productMerges,
  productsWhere,
  productWithdrawals,
  type RecordEvent,
} from '../delivery.ts';
import { objectsAt, textAt, timeAt } from '../payload.ts';
import { withFittedIds } from '../product.ts';
import { changeOfOrder, pathOfHandle, productsOf } from './records.ts';

export const SHOPIFY: Platform = {
  name: 'shopify',
  title: 'Shopify',
  secret: 'shopifySecret',
  signatureHeader: 'X-Shopify-Hmac-Sha256',
  topicHeader: 'X-Shopify-Topic',
  topics: new Map(
    Object.entries<RecordEvent>({
      'orders/create': 'order saved',
      'orders/updated': 'order saved',
      'orders/paid': 'order saved',
      'orders/cancelled': 'order saved',
      'orders/fulfilled': 'order saved',
      'orders/partially_fulfilled': 'order saved',
      'orders/delete': 'order deleted',
      'products/create': 'product saved',
      'products/update': 'product saved',
      'products/delete': 'product deleted',
    }),
  ),
  changesOf(delivery) {
    if (delivery.event === 'order deleted') return orderDeleted(delivery);
    if (delivery.event === 'product deleted') return productDeleted(delivery);
    return delivery.event.startsWith('order') ? orderChanged(delivery) : productChanged(delivery);
  },
  // The admin's test button sends a cancelled order named #9999, and the shop may have a real one.
  isSample: (headers) => headers['x-shopify-test'] === 'true',
};

/** Shopify restores nothing and gives no number twice, so a delete is later than any state. */
const AFTER_ANY_STATE = Date.UTC(9999, 0);

const LAST_MILLISECOND = 999;

function orderChanged(delivery: Delivery): Change[] {
  const { payload, number, settings } = delivery;
  const change = changeOfOrder(payload, { idPrefix: settings.shopifyIdPrefix });
  const updated = timeAt(payload, 'updated_at', 'cancelled_at', 'created_at') ?? delivery.arrival;
  // A cancellation can't be undone, so it is the last state of its second.
  const asOf = updated + (change.cancelled ? LAST_MILLISECOND : millisecondsAfter(updated, delivery));
  const changes = orderChanges(change, asOf, delivery);
  if (changes.length === 0) return [];
  return [
    ...changes,
    { kind: 'claim', id: `shopify:order:${number}`, of: 'baskets', ids: [change.id], asOf },
  ];
}

function orderDeleted({ number }: Delivery): Change[] {
  return [{ kind: 'claim', id: `shopify:order:${number}`, of: 'baskets', ids: [], asOf: AFTER_ANY_STATE }];
}

async function productChanged(delivery: Delivery): Promise<Change[]> {
  const { payload, number, settings } = delivery;
  const catalogue = await delivery.catalogue();
  const fitted = (id: string): string => fittedId(id, settings);
  // Only the first 100 variants are described. All are listed here.
  const listed = objectsAt(payload, 'variant_gids');
  const hasMore = listed.length > objectsAt(payload, 'variants').length;
  // Only an import may have told us that a variant's stock is not tracked.
  const isUntracked = (id: string): boolean =>
    (memberOf(catalogue.get(fitted(id)), 'tracked') ?? settings.shopifyTracksStock) === false;
  const given = productsOf(payload, { hasMore, isUntracked });
  if (typeof given === 'string') {
    delivery.report('The product lacks a "handle", a "title" or "variants".');
    return [];
  }
  const products = given.map((product) => withFittedIds(product, fitted));
  const described = new Set(products.map(({ id }) => id));
  const others = heldProducts(described, catalogue, delivery).filter(({ id }) => !described.has(id));

  // A sale changes only its variant's time.
  const parts = [payload, ...objectsAt(payload, 'variants'), ...listed];
  const updated = parts.reduce((latest, part) => Math.max(latest, timeAt(part, 'updated_at') ?? 0), 0);
  const asOf = updated === 0 ? delivery.arrival : updated + millisecondsAfter(updated, delivery);
  const merges = productMerges(products, asOf, catalogue, delivery);
  // What a limit has kept out is claimed only if an earlier state of it is held.
  const kept = new Set([...merges, ...(hasMore ? others : [])].map(({ id }) => id));
  for (const id of described) if (catalogue.get(id) !== undefined) kept.add(id);
  return [
    ...merges,
    ...(hasMore ? [] : productWithdrawals(others, BEFORE_ANY_STATE)),
    { kind: 'claim', id: `shopify:product:${number}`, of: 'products', ids: [...kept], asOf },
  ];
}

async function productDeleted({ number, catalogue }: Delivery): Promise<Change[]> {
  const held = productsWhere(await catalogue(), (product) => product.shopifyId === number);
  return [
    ...productWithdrawals(held, BEFORE_ANY_STATE),
    { kind: 'claim', id: `shopify:product:${number}`, of: 'products', ids: [], asOf: AFTER_ANY_STATE },
  ];
}

/** A payload's times are whole seconds. The header tells two states of one second apart. */
function millisecondsAfter(updated: number, { headers }: Delivery): number {
  const triggered = parseIsoDate(String(headers['x-shopify-triggered-at'])) ?? updated;
  // The last ones are left for a cancellation, and for an id that lapses.
  return Math.min(Math.max(triggered - updated, 0), LAST_MILLISECOND - 2);
}

/** What the catalogue has of this product. Only if one of its ids is new can there be more than its variants. */
function heldProducts(
  described: ReadonlySet<string>,
  catalogue: ReadonlyCatalogue,
  { payload, number, settings }: Delivery,
): Product[] {
  const handle = textAt(payload, 'handle');
  const path = pathOfHandle(handle);
  const isOfProduct = (product: Product | undefined): product is Product =>
    product?.shopifyId === undefined ? product?.url?.endsWith(path) === true : product.shopifyId === number;
  if ([...described].some((item) => catalogue.get(item) === undefined))
    return productsWhere(catalogue, isOfProduct);
  const parent = fittedId(handle, settings);
  return [parent, ...catalogue.variantsOf(parent)].map((item) => catalogue.get(item)).filter(isOfProduct);
}
