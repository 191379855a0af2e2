import { setTimeout } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { Journal } from '../../sidecar/journal/journal.ts';
import { seededRandom } from '../../sidecar/random.ts';
import { expectNewestStates, shuffledDeliveries } from './histories.ts';
import { shopifyOrder, wooParent, wooVariation } from './payloads.ts';
import { openShop } from './shop.ts';

const SEEDS = Array.from({ length: 8 }, (_, at) => 1_000_003 * (at + 1));

test.each(SEEDS)('the newest state wins in any order, with repeats and restarts: seed %i', async (seed) => {
  const random = seededRandom(seed);
  const shop = await openShop();
  for (const delivery of shuffledDeliveries(random)) {
    expect(await shop.deliver(...delivery)).toEqual({ outcome: 'accepted' });
    if (random() < 0.06) await shop.restart();
  }
  await expectNewestStates(shop);
  await shop.restart();
  await expectNewestStates(shop);
});

test('the newest state wins when all deliveries arrive at once', async () => {
  const shop = await openShop();
  await Promise.all(shuffledDeliveries(seededRandom(2014)).map((delivery) => shop.deliver(...delivery)));
  await expectNewestStates(shop);
});

test('a parent and its variation find each other when they arrive together on a slow disk', async () => {
  const shop = await openShop();
  const write = shop.place.store.write.bind(shop.place.store);
  vi.spyOn(shop.place.store, 'write').mockImplementation((changes) =>
    setTimeout(100).then(() => write(changes)),
  );
  await Promise.all([
    shop.deliver('product.created', wooParent(0, [31])),
    shop.deliver('product.created', wooVariation(31, 0, 'G')),
  ]);
  expect((await shop.products()).G).toMatchObject({ parent: 'TENT', category: ['Tents & tarps'] });
});

test('a delete that a crash cut short is finished after the start, and leaves no row behind', async () => {
  const shop = await openShop();
  const order = shopifyOrder(1, 0, ['tent']);
  await shop.deliver('orders/create', order);
  const withJournal = async (use) => {
    await shop.place.store.close();
    const journal = await Journal.open(shop.place.settings, 'embedded');
    await use(journal);
    await journal.close();
  };
  const claim = { kind: 'claim', id: `shopify:order:${order.id}`, of: 'baskets', ids: [], asOf: Date.now() };
  await withJournal((journal) => journal.append([claim]));
  await shop.restart();
  await expect.poll(shop.items, { timeout: 30_000 }).toEqual({});
  await withJournal((journal) => expect(journal.size).toBe(0));
});
