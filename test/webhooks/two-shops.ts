// Two WooCommerce shops in one store, which use the same numbers.
import { expect, vi } from 'vitest';
import { wooOrder, wooProduct, wooVariation } from './payloads.ts';

/** Sends webhooks as the shop at NAME.example does. Its SKUs begin with its name. */
export function siteOf(name, deliver) {
  const home = `https://${name}.example/`;
  const send = (topic, payload) => deliver(topic, payload, { 'x-wc-webhook-source': home });
  const page = { permalink: `${home}product/tent/` };
  return {
    send,
    order: (id, second, more = {}) => send('order.updated', wooOrder(id, second, [name], more)),
    product: (id, second, sku, more = {}) =>
      send('product.updated', wooProduct(id, second, name + sku, { ...page, ...more })),
    variation: (id, second, sku) => send('product.updated', wooVariation(id, second, name + sku, page)),
  };
}

export async function expectHeld(shop, baskets, shown, wait) {
  await vi.waitFor(async () => {
    const products = Object.values(await shop.products()).filter(({ available }) => available !== false);
    expect({
      baskets: Object.keys(await shop.items()).sort(),
      shown: products.map(({ id, parent }) => (parent ? `${id} of ${parent}` : id)).sort(),
    }).toEqual({ baskets: baskets.toSorted(), shown: shown.toSorted() });
  }, wait);
}

/** @param as resolves to the sidecar that has this id prefix */
export async function expectShopsApart(as, [prefixA, prefixB], wait) {
  const open = async (name, prefix) => {
    const shop = await as(prefix);
    return { shop, ...siteOf(name, shop.deliver) };
  };
  for (const [second, name, prefix] of [
    [0, 'a', prefixA],
    [5, 'b', prefixB],
  ]) {
    const site = await open(name, prefix);
    for (const id of [1001, 1002]) await site.order(id, second);
    for (const id of [5, 6]) await site.product(id, second, id);
    await site.product(30, second, 'T', { type: 'variable', variations: [31] });
    await site.variation(31, second, 'G');
    await site.shop.place.settle();
  }
  const ofA = [`${prefixA}1001`, `${prefixA}1002`];
  const shownOfA = ['a5', 'a6', 'aT', 'aG of aT'];
  const b = await open('b', prefixB);
  await expectHeld(
    b.shop,
    [...ofA, `${prefixB}1001`, `${prefixB}1002`],
    [...shownOfA, 'b5', 'b6', 'bT', 'bG of bT'],
    wait,
  );

  await b.send('order.deleted', { id: 1001 });
  await b.send('product.deleted', { id: 5 });
  await b.product(6, 9, 'new');
  await b.product(30, 9, 'T', { type: 'variable', variations: [] });
  await expectHeld(b.shop, [...ofA, `${prefixB}1002`], [...shownOfA, 'bnew', 'bT'], wait);

  const a = await open('a', prefixA);
  await a.send('order.deleted', { id: 1002 });
  await a.send('product.deleted', { id: 6 });
  await expectHeld(
    a.shop,
    [`${prefixA}1001`, `${prefixB}1002`],
    ['a5', 'aT', 'aG of aT', 'bnew', 'bT'],
    wait,
  );
}
