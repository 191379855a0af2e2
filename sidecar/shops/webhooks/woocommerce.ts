// WooCommerce's webhooks. "Deleted" means moved to the trash, and "restored" taken out of it. A variation comes as a
// product of its own, which names its parent only by number.
import type { Change, Claim } from '../../journal/change.ts';
import type { ReadonlyCatalogue } from '../../product/catalogue.ts';
import type { Patch, Product } from '../../product/product.ts';
import { withdrawal } from '../../store/claims.ts';
import { textAt, textsAt } from '../payload.ts';
import type { ShopProduct } from '../shop-product.ts';
import { readWooCommerceOrder } from '../woocommerce-order.ts';
import { inheritedFrom, productOfWooCommerce, variationOfWooCommerce } from '../woocommerce-product.ts';
import { parentNumberOf, readWooCommerceProduct } from '../woocommerce-product-json.ts';
import { orderChanges } from './order-changes.ts';
import { BEFORE_ANY_STATE, type Delivery, type Platform, type TopicReader, timeAt } from './platform.ts';
import { fittedProduct, productMerges, productsWhere, productWithdrawals } from './product-changes.ts';

export const WOOCOMMERCE: Platform = {
  name: 'woocommerce',
  title: 'WooCommerce',
  secret: 'wooCommerceSecret',
  signatureHeader: 'X-WC-Webhook-Signature',
  topicHeader: 'X-WC-Webhook-Topic',
  topics: new Map(
    Object.entries({
      'order.created': orderChanged,
      'order.updated': orderChanged,
      'order.deleted': orderDeleted,
      'order.restored': restoring(orderChanged),
      'product.created': productChanged,
      'product.updated': productChanged,
      'product.published': productChanged,
      'product.deleted': productDeleted,
      'product.restored': restoring(productChanged),
    }),
  ),
  isPing: (body) => /^webhook_id=\d+$/.test(body.toString('latin1')),
};

/**
 * WooCommerce's times are whole seconds, and one request may save an order or a product several times. These
 * milliseconds put the states of one second in the order in which they arise.
 */
const WITHIN_A_SECOND = {
  emptyOrDraftOrder: 0,
  order: 10,
  cancelledOrder: 20,
  removedVariation: 0,
  variation: 10,
  product: 20,
};

/** The name of a new product until it is first saved, which its variations may be before it. */
const UNSAVED_PARENT = 'AUTO-DRAFT';

function orderChanged(delivery: Delivery): Change[] {
  const { payload, settings } = delivery;
  const order = readWooCommerceOrder(payload);
  const id = settings.wooCommerceIdPrefix + order.id;
  let stage = order.cancelled ? WITHIN_A_SECOND.cancelledOrder : WITHIN_A_SECOND.order;
  if (textAt(payload, 'status').endsWith('draft') || (!order.cancelled && order.lines.length === 0))
    stage = WITHIN_A_SECOND.emptyOrDraftOrder;
  const asOf = modifiedAt(delivery) + stage;
  const changes = orderChanges(order, id, asOf, delivery);
  return changes.length === 0 ? [] : [...changes, claim('baskets', [id], asOf, delivery)];
}

function orderDeleted(delivery: Delivery): Change[] {
  const { number, arrival, settings } = delivery;
  const imported = withdrawal('baskets', settings.wooCommerceIdPrefix + number, BEFORE_ANY_STATE);
  return [...(settings.wooCommerceRenumbers ? [] : [imported]), claim('baskets', [], arrival, delivery)];
}

async function productChanged(delivery: Delivery): Promise<Change[]> {
  const { payload, report } = delivery;
  const given = readWooCommerceProduct(payload);
  if (given.name === '') {
    report('The product has no "name".');
    return [];
  }
  const catalogue = await delivery.catalogue();
  const parentNumber = parentNumberOf(payload);
  const own = fittedProduct(productOfWooCommerce(given), delivery);
  const modified = modifiedAt(delivery);
  const changesFor = (product: ShopProduct | undefined, stage: number): Change[] => {
    const products = product === undefined ? [] : [product];
    const merges = productMerges(products, modified + stage, catalogue, delivery);
    const ids = products.map(({ id }) => id);
    return merges.length < ids.length ? [] : [...merges, claim('products', ids, modified + stage, delivery)];
  };

  if (parentNumber !== undefined) {
    delivery.lookAgain();
    const parent = heldParent(parentNumber, catalogue);
    // If the parent is yet to come, it takes this variation in when it does.
    return changesFor(
      parent ? variationOfWooCommerce({ ...given, sku: own.id }, parent) : own,
      WITHIN_A_SECOND.variation,
    );
  }
  const held = catalogue.get(own.id);
  // A parent keeps its time as a member, so that a late state of it is not copied down to its variations.
  const time = new Date(modified).toISOString();
  const members = {
    ...own.members,
    ...(textAt(payload, 'type') === 'variable' && { modified: time }),
    // The SKU may have been a variation's. Any other parent is one that the shop has given.
    ...(held?.woocommerceId !== undefined && held.woocommerceId !== delivery.number && { parent: null }),
  };
  const changes = changesFor({ id: own.id, members }, WITHIN_A_SECOND.product);
  const isLate = String(heldParent(delivery.number, catalogue)?.members.modified ?? '') > time;
  return changes.length === 0 || isLate ? changes : [...changes, ...relatedChanges(own, catalogue, delivery)];
}

/** What a product's new state means for its variations, and for what is held under an earlier SKU of it. */
function relatedChanges(parent: ShopProduct, catalogue: ReadonlyCatalogue, delivery: Delivery): Change[] {
  const { payload, number } = delivery;
  const listed = new Set<unknown>(textsAt(payload, 'variations'));
  const held = catalogue.get(parent.id);
  const hasOrHadVariations = textAt(payload, 'type') === 'variable' || held?.modified !== undefined;
  const [updates, renamed, removed]: [ShopProduct[], Product[], Product[]] = [[], [], []];
  for (const product of catalogue.products()) {
    const { id, woocommerceId } = product;
    if (id === parent.id || woocommerceId === undefined) continue;
    if (woocommerceId === number) renamed.push(product);
    else if (listed.has(woocommerceId)) {
      const members = { ...inheritedFrom(parent), ...nameUnder(parent, product, catalogue) };
      if (differs(product, members)) updates.push({ id, members });
    } else if (product.parent === parent.id && hasOrHadVariations) removed.push(product);
  }
  return [
    // These have no time, or they would keep out a variation's own state that is still on its way.
    ...productMerges(updates, undefined, catalogue, delivery),
    ...productWithdrawals(renamed, BEFORE_ANY_STATE),
    // Most versions send no webhook for a variation that is removed.
    ...productWithdrawals(removed, modifiedAt(delivery) + WITHIN_A_SECOND.removedVariation),
  ];
}

/** WooCommerce renames variations with their parent, and sends no webhook for them. */
function nameUnder(parent: ShopProduct, variation: Product, catalogue: ReadonlyCatalogue): Patch {
  const { name = '' } = variation;
  const before = catalogue.get(variation.parent ?? parent.id)?.name ?? UNSAVED_PARENT;
  const isNamedAfterParent = name === before || name.startsWith(`${before} - `);
  return isNamedAfterParent ? { name: `${parent.members.name}${name.slice(before.length)}` } : {};
}

async function productDeleted(delivery: Delivery): Promise<Change[]> {
  const { number, arrival, catalogue } = delivery;
  const held = productsWhere(await catalogue(), ({ woocommerceId }) => woocommerceId === number);
  return [...productWithdrawals(held, BEFORE_ANY_STATE), claim('products', [], arrival, delivery)];
}

/** A delete has no time but its arrival, so the claim that undoes it must go by the same clock. */
function restoring(changed: TopicReader): TopicReader {
  return async (delivery) =>
    (await changed(delivery)).map((change) =>
      change.kind === 'claim' ? { ...change, asOf: Math.max(change.asOf, delivery.arrival) } : change,
    );
}

function claim(of: Claim['of'], ids: readonly string[], asOf: number, { number }: Delivery): Claim {
  return {
    kind: 'claim',
    id: `woocommerce:${of === 'baskets' ? 'order' : 'product'}:${number}`,
    of,
    ids,
    asOf,
  };
}

function modifiedAt({ payload, arrival }: Delivery): number {
  return timeAt(payload, 'date_modified_gmt', 'date_created_gmt') ?? arrival;
}

/** After a change of its SKU, the catalogue also has the product under its earlier id. This gives the newest. */
function heldParent(number: string, catalogue: ReadonlyCatalogue): ShopProduct | undefined {
  const held = productsWhere(catalogue, ({ woocommerceId }) => woocommerceId === number);
  const timeOf = ({ modified }: Product): number => Date.parse(String(modified)) || 0;
  const parent = held.sort((a, b) => timeOf(a) - timeOf(b)).at(-1);
  return parent && { id: parent.id, members: parent as Patch };
}

function differs(product: Product, members: Patch): boolean {
  return Object.entries(members).some(
    ([name, value]) => JSON.stringify(product[name] ?? null) !== JSON.stringify(value),
  );
}
