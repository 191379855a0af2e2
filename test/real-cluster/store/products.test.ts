import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { StoreFailedError } from '../../../sidecar/store/errors.ts';
import { ordersOf } from '../../suites/late-changes.ts';
import { openPlace } from '../../support/backend.ts';
import { collect, deleteItem, put } from '../../support/baskets.ts';
import { deleteProduct, mergeProduct, productsOf, putProduct } from '../../support/product-changes.ts';
import { clusterBackend, indicesOf, openRival, operator, SOON, URL } from './backend.ts';
import { startRelay } from './relay.ts';

const NOWHERE = { hosts: ['http://127.0.0.1:1'] };
const open = (settings = {}) => openPlace(clusterBackend('baskets'), settings);
const indexOf = ({ settings }) => `relatedproducts.${settings.indexPrefix}`;
const comesToHold = (place, products) => expect.poll(() => productsOf(place), SOON).toEqual(products);

it('holds all merges that two sidecars make at once, on both, and forgets a deleted item on both', async () => {
  const one = await open({ batchSize: 3 });
  const other = await openRival(one);
  const names = (side) => Array.from({ length: 6 }, (_, n) => `${side}${n}`);
  const merges = (side) => names(side).map((name) => mergeProduct('tent', { [name]: true }));
  await Promise.all([
    one.write(...merges('a'), putProduct('fee', { hidden: true })),
    other.write(...merges('b')),
  ]);
  await other.write(deleteItem('fee'));
  const tent = {
    id: 'tent',
    ...Object.fromEntries([...names('a'), ...names('b')].map((name) => [name, true])),
  };
  expect(await productsOf(other)).toEqual([tent]);
  await comesToHold(one, [tent]);
  expect(JSON.stringify(await operator('GET', `/${indexOf(one)}/_search`))).not.toMatch(/"fee|hidden/);
});

it('lets no write that waited in another journal undo a later write or delete', async () => {
  const quick = await open();
  const slow = await openRival(quick, NOWHERE);
  await slow.store.write(
    ['tent', 'deleted', 'item'].map((id) => mergeProduct(id, { price: 1, name: 'old' })),
  );
  await expect(slow.store.catalogue()).rejects.toThrow(StoreFailedError);
  await quick.write(deleteItem('item'));
  expect(await indicesOf(`${indexOf(quick)}*`)).toEqual([]);
  await quick.write(mergeProduct('tent', { price: 2 }), deleteProduct('deleted'));
  await slow.restart({ hosts: [URL] });
  await slow.settle();
  expect(await productsOf(slow)).toEqual([{ id: 'tent', price: 2, name: 'old' }]);
});

it('ships orders while products are stuck, also past the delete of an item that has a product', async () => {
  const place = await open();
  await place.write(putProduct('fee', {}), put({ id: 'o', items: ['tent', 'fee'] }));
  const block = (write) => operator('PUT', `/${indexOf(place)}/_settings`, { 'index.blocks.write': write });
  await block(true);
  await place.store.write([putProduct('tent', {}), deleteItem('fee'), put({ id: 'p', items: ['pegs'] })]);
  const stuck = { pending: 2, shippingProblem: expect.stringMatching(/products can't be shipped.*blocked/) };
  await expect.poll(() => place.store.status(), SOON).toMatchObject(stuck);
  expect(place.store.status().oldestPendingSeconds).toBeGreaterThan(0);
  expect(await ordersOf(place)).toEqual({ o: 'tent', p: 'pegs' });
  await place.restart();
  await block(false);
  await place.settle();
  expect(await productsOf(place)).toEqual([{ id: 'tent' }]);
  expect(place.store.status()).toMatchObject({ oldestPendingSeconds: 0, shippingProblem: undefined });
});

it('sets aside what the cluster rejects, erases it with a delete, and lets a resend undo nothing', async () => {
  const relay = await startRelay();
  relay.handle = ({ path, body }, forward) =>
    path.startsWith('/_bulk') && body.includes('too large') ? [413, '{}'] : forward();
  const place = await open(relay.settings);
  await place.write(
    ...['tent', 'deleted.', 'item.'].map((id) => mergeProduct(id, { name: 'too large', price: 1 })),
  );
  expect(place.store.status().setAside).toBe(3);
  await place.write(mergeProduct('tent', { price: 2 }), deleteProduct('deleted.'), deleteItem('item.'));
  expect(await collect(place.store.setAside())).toMatchObject([{ change: { id: 'tent' } }]);
  await place.restart({ hosts: [URL] });
  const { dataFolder } = place.settings;
  const files = readdirSync(dataFolder).map((name) => readFileSync(join(dataFolder, name), 'latin1'));
  expect(files.join()).not.toMatch(/deleted\.|item\./);
  expect(await place.store.resend()).toBe(1);
  await place.settle();
  expect(await productsOf(place)).toEqual([{ id: 'tent', name: 'too large', price: 2 }]);
});

it('is not ready until it has read the products, then outlasts their index being closed, and follows a new one', async () => {
  const place = await open();
  const index = indexOf(place);
  await place.write(putProduct('fee', { hidden: true }), put({ items: ['tent', 'fee'] }));
  await operator('POST', `/${index}/_close`);
  const late = await openRival(place);
  await expect.poll(() => late.store.whyNotReady(), SOON).toMatch(/products have not been read.*is closed/);
  await expect(late.store.catalogue()).rejects.toThrow(/is closed/);
  expect(place.store.catalogue().size).toBe(1);

  await operator('DELETE', `/${index}`);
  await operator('PUT', `/${index}`, { settings: { number_of_shards: 3 } });
  const products = [...'abcdef'].map((id) => ({ id }));
  await late.write(...products.map(({ id }) => putProduct(id, {})));
  expect(await late.store.whyNotReady()).toBeUndefined();
  await comesToHold(place, products);
});

it.each([403, 404])(
  'goes on without products behind a proxy that answers %i for their index',
  async (status) => {
    const relay = await startRelay();
    relay.handle = ({ path }, forward) => (path.includes('relatedproducts') ? [status, '{}'] : forward());
    const place = await open(relay.settings);
    await place.write(put({ id: 'o', items: ['tent', 'fee'] }), deleteItem('fee'));
    expect(await place.store.whyNotReady()).toBeUndefined();
    expect([await productsOf(place), await ordersOf(place)]).toEqual([[], { o: 'tent' }]);
  },
);

it('makes one request a look while no product changes, with or without an index', async () => {
  const relay = await startRelay();
  const place = await open(relay.settings);
  const requests = () =>
    relay.seen.filter(({ path }) => path.includes('relatedproducts')).map(({ path }) => path);
  const settlesToStatistics = () =>
    expect.poll(() => requests().slice(-2), SOON).toEqual(Array(2).fill(expect.stringContaining('/_stats/')));
  await settlesToStatistics();
  await place.write(putProduct('tent', {}));
  await settlesToStatistics();
});

it('never lets go of a product that is replaced at the very end of a look', async () => {
  const writer = await open();
  await writer.write(putProduct('fee', { hidden: true }), putProduct('tent', {}));
  const relay = await startRelay();
  const reader = await openRival(writer, relay.settings);
  const catalogue = await reader.store.catalogue();
  // A look compares three times at most, and reads nothing after the last, so it finds the fee's document gone.
  const changes = ['tent', 'tent', 'fee'].map((id, stock) => mergeProduct(id, { stock }));
  relay.handle = async ({ body }, forward) => {
    if (body.includes('histogram') && changes.length > 0) await writer.write(changes.shift());
    return forward();
  };
  await writer.write(mergeProduct('tent', { price: 1 }));
  while (catalogue.get('fee')?.hidden && catalogue.get('fee').stock === undefined) await setTimeout(1);
  expect(catalogue.get('fee')).toEqual({ id: 'fee', hidden: true, stock: 2 });
});
