import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { afterEach, expect, it, vi } from 'vitest';
import { Journal } from '../../sidecar/journal/journal.ts';
import { ordersOf } from '../suites/late-changes.ts';
import { embedded, openPlace } from '../support/backend.ts';
import { deleteBasket, deleteItem, put, seeded } from '../support/baskets.ts';
import {
  addEntry,
  asOf,
  deleteProduct,
  mergeProduct,
  productsOf,
  putProduct,
  removeEntry,
} from '../support/product-changes.ts';

afterEach(() => {
  vi.restoreAllMocks();
});

/** Closes the store, and counts the rows that it leaves. */
async function rowsOf(place, table) {
  await place.close();
  const database = new Sqlite(join(place.settings.dataFolder, 'journal.sqlite'));
  const rows = database.prepare(`SELECT count(*) FROM ${table}`).pluck().get();
  database.close();
  return rows;
}

it('keeps one row for each product, however often its stock changes', async () => {
  const place = await openPlace(embedded);
  const stock = (n) => mergeProduct(`p${n % 10}`, { stock: n });
  await place.write(mergeProduct('p0', { name: 'Tent' }));
  await place.write(...Array.from({ length: 3000 }, (_, n) => (n % 3 ? stock(n) : asOf(n % 50, stock(n)))));
  const products = await productsOf(place);
  expect(products[0]).toEqual({ id: 'p0', name: 'Tent', stock: 2990 });
  await place.restart();
  expect(await productsOf(place)).toEqual(products);
  expect([await rowsOf(place, 'changes'), await rowsOf(place, 'watermarks')]).toEqual([10, 10]);
});

it('takes a deleted product out of the files, with its id and its earlier states', async () => {
  const place = await openPlace(embedded);
  const ids = ['by-hand.', 'by-webhook.', 'as-an-item.', 'kept.'];
  await place.write(...ids.map((id) => asOf(1, putProduct(id, { name: `first ${id}` }))));
  await place.restart();
  await place.write(...ids.map((id) => mergeProduct(id, { name: `second ${id}` })));
  const { dataFolder } = place.settings;
  const held = () =>
    ids.filter((id) =>
      readdirSync(dataFolder).some((name) => readFileSync(join(dataFolder, name)).includes(id)),
    );
  expect(held()).toEqual(ids);
  await place.write(deleteProduct(ids[0]), asOf(2, deleteProduct(ids[1])), deleteItem(ids[2]));
  await place.restart();
  expect(held()).toEqual(['kept.']);
  await place.write(asOf(1, putProduct(ids[1], {})));
  await place.restart();
  expect(held()).toEqual(['kept.']);
});

it('takes an order that came late for its delete out of the files', async () => {
  const place = await openPlace(embedded);
  await place.write(put({ items: ['tent'] }), asOf(2, deleteBasket('late.')));
  await place.restart();
  await place.write(asOf(1, put({ id: 'late.', items: ['tent'] })), put({ items: ['tent'] }));
  await place.close();
  expect(readFileSync(join(place.settings.dataFolder, 'journal.sqlite')).includes('late.')).toBe(false);
});

it("forgets an order's watermark with the retention", async () => {
  const place = await openPlace(embedded, { retentionDays: 2 });
  await place.write(
    asOf(Date.now() - 5 * 86_400_000, deleteBasket('old')),
    asOf(Date.now(), deleteBasket('new')),
  );
  expect(await rowsOf(place, 'watermarks')).toBe(1);
});

it('goes on as a store that never stopped does, wherever tidying was cut off', async () => {
  const [place, steady, random] = [await openPlace(embedded), await openPlace(embedded), seeded(5)];
  const { revise } = Journal.prototype;
  let [allowed, cutOffs] = [0, 0];
  vi.spyOn(Journal.prototype, 'revise').mockImplementation(function (revision) {
    if (allowed-- > 0) return revise.call(this, revision);
    cutOffs++;
    return Promise.reject(new Error('cut off'));
  });
  const members = () => ({ [`k${random(4)}`]: random(9), [`k${random(4)}`]: random(9) });
  const kinds = [
    (id) => mergeProduct(id, members()),
    (id) => mergeProduct(id, { ...members(), [`k${random(4)}`]: null }),
    (id) => putProduct(id, members()),
    deleteProduct,
    (id) => put({ id, items: [`i${random(300)}`, `i${random(300)}`] }),
    (id) => put({ id, items: [`i${random(300)}`] }),
    deleteBasket,
  ];
  for (let round = 0; round < 10; round++) {
    const changes = Array.from({ length: 1500 }, () => {
      const id = `i${random(300)}`;
      if (random(30) === 0) return deleteItem(id);
      if (random(8) === 0) return [addEntry, removeEntry][random(2)](id, 'pins', `p${random(3)}`);
      const change = kinds[random(kinds.length)](id);
      return random(4) === 0 ? change : asOf(round + random(5), change);
    });
    await Promise.all([place.write(...changes), steady.write(...changes)]);
    allowed = [0, 3, 4, 5, 100][round % 5];
    await place.restart();
    expect(await productsOf(place)).toEqual(await productsOf(steady));
    expect(await ordersOf(place)).toEqual(await ordersOf(steady));
  }
  expect(cutOffs).toBeGreaterThan(3);
});
