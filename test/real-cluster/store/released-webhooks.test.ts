// What release 0.3.0 has stored of WooCommerce's webhooks, under claims that name no shop.
import { describe, onTestFinished, test } from 'vitest';
import { embedded, NO_LOGS, openPlace } from '../../support/backend.ts';
import { scratchFolder } from '../../support/sidecar.ts';
import { wooOrder } from '../../webhooks/payloads.ts';
import { requestOf, SECRETS, shopAt } from '../../webhooks/shop.ts';
import { expectHeld, siteOf } from '../../webhooks/two-shops.ts';
import { clusterBackend, LAYOUTS, SOON } from './backend.ts';
import { openReleased } from './released.ts';

/** The released sidecar, listening on a free loopback port. */
async function releasedSite(name, given, backend, dataFolder) {
  const old = await openReleased({ ...given, ...SECRETS }, backend.refresh, { release: '0.3.0', dataFolder });
  const app = await old.load('./dist/http/app.js').buildApp(old.settings, old.store, NO_LOGS);
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const close = async () => {
    app.server.closeAllConnections();
    await app.close();
    await old.close();
  };
  onTestFinished(close);
  const deliver = async (...delivery) => {
    const { path, body, headers } = requestOf(...delivery);
    const reply = await (await fetch(url + path, { method: 'POST', body, headers })).json();
    if (reply.outcome !== 'accepted') throw new Error(JSON.stringify(reply));
    await old.write();
  };
  return { ...siteOf(name, deliver), close };
}

/** One store, which either release opens with the same data folder. */
async function openHistory(backend) {
  const [shared, dataFolder] = [await backend.isolate(), scratchFolder()];
  onTestFinished(() => backend.discard(shared));
  return {
    released: (name, prefix, folder = dataFolder) =>
      releasedSite(name, { ...shared, wooCommerceIdPrefix: prefix }, backend, folder),
    async current(name, prefix, more = {}) {
      const settings = { ...SECRETS, dataFolder, wooCommerceIdPrefix: prefix, ...more };
      const shop = await shopAt(
        await openPlace({ ...backend, isolate: () => shared, discard() {} }, settings),
      );
      return { shop, ...siteOf(name, shop.deliver) };
    },
  };
}

describe.each([
  ['the embedded store', embedded],
  ['a cluster', clusterBackend('baskets')],
])('on %s', (_, backend) => {
  test.each([
    ['a-', 'b-'],
    ['', 'b-'],
    ['a-', ''],
  ])('shop %j finds what it had claimed, and nothing of shop %j', async (prefixA, prefixB) => {
    const { released, current } = await openHistory(backend);
    const oldA = await released('a', prefixA);
    for (const id of [1, 2, 3, 4]) await oldA.order(id, 5);
    await oldA.order(5, 5, { number: 'WEB-9' });
    await oldA.send('order.deleted', { id: 4 });
    for (const id of [11, 12]) await oldA.product(id, 5, id);
    await oldA.product(30, 5, 'T', { type: 'variable', variations: [31, 32] });
    for (const id of [31, 32]) await oldA.variation(id, 5, id);
    await oldA.close();
    const oldB = await released('b', prefixB);
    for (const id of [6, 7]) await oldB.order(id, 5);
    await oldB.send('order.deleted', { id: 7 });
    for (const id of [13, 14]) await oldB.product(id, 5, id);
    await oldB.close();

    const a = await current('a', prefixA);
    const [ofA, ofB] = [(...ids) => ids.map((id) => prefixA + id), [`${prefixB}6`]];
    const untouched = ['aT', 'a31 of aT', 'b13', 'b14'];
    await expectHeld(
      a.shop,
      [...ofA(1, 2, 3, 'WEB-9'), ...ofB],
      [...untouched, 'a11', 'a12', 'a32 of aT'],
      SOON,
    );
    for (const id of [1, 2, 5, 6]) await a.send('order.deleted', { id });
    await a.send('order.restored', wooOrder(2, 9, ['a']));
    // The first of these is late, as its order was deleted. The other is new, and only the other shop's was deleted.
    for (const id of [4, 7]) await a.order(id, 7);
    for (const id of [11, 13]) await a.send('product.deleted', { id });
    await a.product(12, 9, 'renamed');
    await a.product(14, 9, 14);
    await a.product(30, 9, 'T', { type: 'variable', variations: [31] });
    await expectHeld(a.shop, [...ofA(2, 3, 7), ...ofB], [...untouched, 'arenamed', 'a14'], SOON);
  });

  test("a plugin's number that ends in the order's id is found if the settings tell of the plugin", async () => {
    const { released, current } = await openHistory(backend);
    const old = await released('a', '');
    await old.order(1, 0);
    for (const id of [1, 2]) await old.order(id, 5, { number: `WEB-${id}` });
    await old.close();
    const a = await current('a', '', { wooCommerceRenumbers: true });
    await a.send('order.deleted', { id: 1 });
    await expectHeld(a.shop, ['WEB-2'], [], SOON);
  });
});

test.each(LAYOUTS)(
  'side by side in the %s layout, either release deletes what the other took',
  async (layout) => {
    const { released, current } = await openHistory(clusterBackend(layout));
    const [old, now] = [await released('a', '', scratchFolder()), await current('a', '')];
    for (const [site, ids] of [
      [old, [1, 2]],
      [now, [3, 4]],
    ])
      for (const id of ids) {
        await site.order(id, 0);
        await site.product(10 + id, 0, id);
      }
    await expectHeld(now.shop, ['1', '2', '3', '4'], ['a1', 'a2', 'a3', 'a4'], SOON);
    for (const [site, id] of [
      [now, 1],
      [old, 3],
    ]) {
      await site.send('order.deleted', { id });
      await site.send('product.deleted', { id: 10 + id });
    }
    await expectHeld(now.shop, ['2', '4'], ['a2', 'a4'], SOON);
  },
);
