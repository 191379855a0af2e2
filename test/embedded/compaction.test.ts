import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { Journal } from '../../sidecar/journal/journal.ts';
import { recordKey } from '../../sidecar/records/record.ts';
import { BASKET_WATERMARKS } from '../../sidecar/records/watermarks.ts';
import { embedded, openPlace } from '../support/backend.ts';
import { collect, deleteBasket, deleteItem, put, query, seeded } from '../support/baskets.ts';
import { expectAgreement } from '../support/histories.ts';
import { Model } from '../support/model.ts';
import { asOf } from '../support/product-changes.ts';

const filesHold = (folder, text) =>
  readdirSync(folder).some((name) => readFileSync(join(folder, name)).includes(text));

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

it('takes what was deleted out of the files while the store runs', async () => {
  const place = await openPlace(embedded);
  const orders = Array.from({ length: 400 }, (_, n) =>
    put({ id: `order-${n}.`, customer: `buyer-${n}.`, items: ['tent', `thing-${n % 9}.`] }),
  );
  await place.write(...orders, orders[399]);
  const texts = ['order-399.', 'buyer-399.', 'order-7.', 'buyer-7.', 'thing-4.'];
  const held = () => texts.filter((text) => filesHold(place.settings.dataFolder, text));
  expect(held()).toEqual(texts);
  await place.write(deleteBasket('order-399.'), deleteBasket('order-7.'), deleteItem('thing-4.'));
  await expect.poll(held, { timeout: 30_000 }).toEqual([]);
  expect(filesHold(place.settings.dataFolder, 'buyer-8.')).toBe(true);
});

it('expires baskets as the days pass, and takes them out of the files', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.parse('2024-03-03T23:59:00Z') });
  const place = await openPlace(embedded, { retentionDays: 2 });
  await place.write(
    put({ id: 'first-order', date: '2024-03-01T00:00', items: ['a'] }),
    put({ date: '2024-03-02', items: ['b'] }),
  );
  expect((await place.store.count()).baskets).toBe(2);
  vi.setSystemTime(Date.parse('2024-03-04T00:00:00Z'));
  await expect
    .poll(() => filesHold(place.settings.dataFolder, 'first-order'), { timeout: 30_000 })
    .toBe(false);
  expect(await place.store.popular(query([]))).toEqual([{ id: 'b', score: 1, frequency: 1 }]);
});

it('does not let the journal grow when the same baskets are sent again', async () => {
  const place = await openPlace(embedded);
  const orders = Array.from({ length: 2000 }, (_, n) => put({ id: n, items: ['tent', `item-${n % 20}`] }));
  const sizes = [];
  for (let round = 0; round < 4; round++) {
    await place.write(...orders);
    await place.restart();
    sizes.push(statSync(join(place.settings.dataFolder, 'journal.sqlite')).size);
  }
  expect(sizes[3]).toBeLessThan(sizes[0] * 1.2);
});

it('replays to the same state wherever tidying was cut off', async () => {
  const [place, model, random] = [await openPlace(embedded), new Model(), seeded(11)];
  const { revise } = Journal.prototype;
  let [allowed, cutOffs] = [0, 0];
  vi.spyOn(Journal.prototype, 'revise').mockImplementation(function (revision) {
    if (allowed-- > 0) return revise.call(this, revision);
    cutOffs++;
    return Promise.reject(new Error('cut off'));
  });
  const line = () => ({ id: `i${random(1 + random(300))}`, [`k${random(6)}`]: `v${random(9)}` });
  const next = (roll) => {
    if (roll < 2) return deleteItem(`i${random(20)}`);
    if (roll < 15) return deleteBasket(`o${random(25)}`);
    return put({
      id: `o${random(25)}`,
      buyer: `b${random(30)}`,
      items: Array.from({ length: 1 + random(120) }, line),
    });
  };
  for (let round = 0; round < 8; round++) {
    const changes = Array.from({ length: 120 }, () => next(random(100)));
    for (const change of changes) model.apply(change);
    await place.write(...changes);
    allowed = round % 5;
    await place.restart();
    await expectAgreement(place.store, model, [query('i0', { source: true, rank: 'weighted' })]);
  }
  expect(cutOffs).toBeGreaterThan(3);
});

it('replays orders that were sent again unchanged, wherever tidying was cut off', async () => {
  const [place, model, random] = [await openPlace(embedded), new Model(), seeded(5)];
  const { revise } = Journal.prototype;
  let [allowed, cutOffs, time] = [0, 0, 0];
  vi.spyOn(Journal.prototype, 'revise').mockImplementation(function (revision) {
    if (allowed-- > 0) return revise.call(this, revision);
    cutOffs++;
    return Promise.reject(new Error('cut off'));
  });
  const line = () => ({ id: `i${random(1 + random(200))}`, [`k${random(6)}`]: `v${random(9)}` });
  const [sent, times] = [new Map(), new Map()];
  const next = (roll, id) => {
    if (roll < 3) return deleteItem(`i${random(20)}`);
    if (roll < 9) return deleteBasket(id);
    if (roll < 25 || !sent.has(id))
      sent.set(
        id,
        put({ id, buyer: `b${random(30)}`, items: Array.from({ length: 1 + random(120) }, line) }),
      );
    else if (roll < 60 && model.baskets.has(id)) {
      // What the deletes of items have left of an order is unchanged too.
      const { basket } = sent.get(id);
      const items = basket.items.filter((item) => model.baskets.get(id).lines.has(item.id));
      sent.set(id, { kind: 'put', basket: { ...basket, items } });
    }
    if (random(4) === 0) return sent.get(id);
    times.set(id, ++time);
    return asOf(time, sent.get(id));
  };
  for (let round = 0; round < 16; round++) {
    const changes = Array.from({ length: 120 }, () => {
      const change = next(random(100), `o${random(25)}`);
      model.apply(change);
      return change;
    });
    await place.write(...changes);
    allowed = round % 4 === 3 ? Number.POSITIVE_INFINITY : round % 7;
    await place.restart();
    // These come just too late, unless a watermark has been lost.
    await place.write(...[...times].map(([id, latest]) => asOf(latest - 1, deleteBasket(id))));
    await expectAgreement(place.store, model, [query('i0', { source: true, rank: 'weighted' })]);
  }
  expect(cutOffs).toBeGreaterThan(5);
});

it('keeps an unchanged order that a restore sends after a later watermark', async () => {
  const place = await openPlace(embedded);
  const order = put({ id: 'o', items: ['a', 'b'] });
  const watermark = { kind: 'record', of: BASKET_WATERMARKS.name, id: recordKey('o'), value: 2 };
  await place.write(asOf(1, order), watermark, order);
  await place.restart();
  expect(await collect(place.store.baskets())).toMatchObject([{ id: 'o' }]);
});

it("copies the journal when an unchanged order's row loses a deleted item early", async () => {
  const place = await openPlace(embedded);
  const revise = vi.spyOn(Journal.prototype, 'revise');
  // An order this long fills a revision, so the steps of the delete come in the next.
  const order = put({ id: 'o', items: Array.from({ length: 2000 }, (_, n) => `i${n}`) });
  const firstRewriteErases = async (...changes) => {
    revise.mockClear();
    await place.write(...changes);
    await place.restart();
    return revise.mock.calls.find(([{ rewrite }]) => rewrite?.size > 0)[0].erases;
  };
  expect(await firstRewriteErases(order, order)).toBe(false);
  expect(await firstRewriteErases(order, deleteItem('i0'))).toBe(true);
});

it('copies the journal for a delete only when it found something', async () => {
  const place = await openPlace(embedded);
  await place.write(put({ id: 'o', items: ['a', 'b'] }), put({ id: 'p', items: ['a', 'c'] }));
  const revise = vi.spyOn(Journal.prototype, 'revise');
  const erases = async (change) => {
    revise.mockClear();
    await place.write(change);
    await place.restart();
    expect(revise).toHaveBeenCalled();
    return revise.mock.calls.some(([revision]) => revision.erases);
  };
  expect(await erases(deleteBasket('unknown'))).toBe(false);
  expect(await erases(deleteItem('unknown'))).toBe(false);
  expect(await erases(deleteBasket('o'))).toBe(true);
  expect(await erases(deleteBasket('o'))).toBe(false);
  expect(await erases(deleteItem('c'))).toBe(true);
  expect(await erases(deleteItem('c'))).toBe(false);
});

it('tidies the right rows when the engine has rebuilt its index since the change', async () => {
  const [place, model] = [await openPlace(embedded), new Model()];
  const bulky = (n) => put({ id: 'bulky', note: `${n}`.padEnd(2000, '.'), items: ['a', 'z'] });
  const changes = [
    put({ id: 'gone', items: ['x', 'y'] }),
    put({ id: 'kept', items: ['a', 'b', 'c'] }),
    deleteBasket('gone'),
    deleteItem('b'),
    ...Array.from({ length: 400 }, (_, n) => bulky(n)),
  ];
  for (const change of changes) model.apply(change);
  await place.write(...changes);
  await place.restart();
  await expectAgreement(place.store, model, [query('a', { source: true })]);
});
