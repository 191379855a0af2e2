import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { afterEach, expect, it, vi } from 'vitest';
import { openRows } from '../suites/rows.ts';
import { embedded, NO_LOGS, trained } from '../support/backend.ts';
import { clothesShop } from './clothes.ts';

afterEach(() => vi.restoreAllMocks());

it('gives the same rows for the same data, in whatever order it came', async () => {
  const shop = clothesShop(200);
  const backwards = { orders: shop.orders.toReversed(), products: shop.products.toReversed() };
  const [first, second] = await Promise.all([openRows(embedded, shop), openRows(embedded, backwards)]);
  expect(await second.everyPage()).toEqual(await first.everyPage());
});

it('uses the saved model while it learns orders that came after it', async () => {
  const { call, restart, place, modelFile } = await openRows(embedded, clothesShop(30));
  const saved = readFileSync(modelFile);
  await call('POST', '/indexing/index', { items: ['alder-belt-M', 'new'] });
  await place.store.close();
  writeFileSync(modelFile, saved);
  await restart();
  expect(place.store.status().rows).toMatchObject({ state: 'ready', stale: true, baskets: 30 });
  await trained(place.store);
  expect(place.store.status().rows.baskets).toBe(31);
});

it.each(['baskets/o3', 'items/alder-belt-M', 'products/fjord-belt'])(
  'drops a file that a crash has left from before the delete of %s',
  async (deleted) => {
    const { call, restart, place, modelFile } = await openRows(embedded, clothesShop(30));
    cpSync(modelFile, `${modelFile}.kept`);
    await call('DELETE', `/v1/${deleted}`);
    await place.store.close();
    cpSync(`${modelFile}.kept`, modelFile);
    await place.restart();
    expect([place.store.status().rows.state, existsSync(modelFile)]).toEqual(['waiting', false]);
    await restart();
  },
);

it('trains anew after a file that is damaged, cut, empty or of another release', async () => {
  const { everyPage, restart, place, modelFile } = await openRows(embedded, clothesShop(30));
  const [before, whole] = [await everyPage(), readFileSync(modelFile)];
  const foreign = Buffer.from(whole);
  foreign.write('9', foreign.indexOf('"format":"') + 10);
  foreign.writeUInt32LE(crc32(foreign.subarray(4)));
  const warn = vi.spyOn(NO_LOGS.service, 'warn');
  for (const bytes of [whole.with(-5, whole.at(-5) ^ 1), whole.subarray(0, 900), '', foreign]) {
    await place.store.close();
    writeFileSync(modelFile, bytes);
    await restart();
    await trained(place.store);
    expect(readFileSync(modelFile).equals(Buffer.from(bytes))).toBe(false);
    expect(await everyPage()).toEqual(before);
  }
  expect(warn.mock.calls.join().match(/does not match its checksum/g)).toHaveLength(3);
});

it('serves a model that it cannot save, and removes its file when learning is turned off', async () => {
  const { call, restart, place, modelFile } = await openRows(embedded, clothesShop(30));
  await restart({ learningEnabled: false });
  await place.store.close();
  expect(existsSync(modelFile)).toBe(false);

  await restart({ learningEnabled: true });
  const warn = vi.spyOn(NO_LOGS.service, 'warn');
  await trained(place.store);
  mkdirSync(`${modelFile}.new`);
  await call('DELETE', '/v1/baskets/o3');
  await trained(place.store);
  expect([place.store.status().rows.baskets, existsSync(modelFile)]).toEqual([29, false]);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining("can't be saved"));
});
