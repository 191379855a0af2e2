import { cpSync } from 'node:fs';
import { expect, it } from 'vitest';
import { openPlace, openService } from '../../support/backend.ts';
import {
  addEntry,
  deleteProduct,
  mergeProduct,
  productsOf,
  putProduct,
  removeEntry,
} from '../../support/product-changes.ts';
import { scratchFolder } from '../../support/sidecar.ts';
import { clusterBackend, openRival, SOON, URL } from './backend.ts';
import { startRelay } from './relay.ts';
import { openReleased } from './released.ts';

const NOWHERE = { hosts: ['http://127.0.0.1:1'] };
const backend = clusterBackend('baskets');
const pin = (item, before = undefined) => addEntry('tent', 'pins', item, before);
const unpin = (item) => removeEntry('tent', 'pins', item);

async function allComeToHold(sidecars, members) {
  for (const sidecar of sidecars)
    await expect.poll(() => productsOf(sidecar), SOON).toEqual([{ id: 'tent', ...members }]);
}

async function reconnect(place) {
  await place.restart({ hosts: [URL] });
  await place.settle();
}

it('holds all edits that two sidecars make at once, in one order on both', async () => {
  const one = await openPlace(backend, { batchSize: 2 });
  const other = await openRival(one);
  await one.write(putProduct('tent', { pins: ['x', 'y'] }));
  const [ones, others] = [[...'abcdef'], [...'ghijkl']];
  await Promise.all([
    one.write(...ones.map((item) => pin(item)), unpin('x')),
    other.write(unpin('y'), ...others.map((item) => pin(item))),
  ]);
  await expect
    .poll(async () => (await productsOf(one))[0].pins.toSorted(), SOON)
    .toEqual([...ones, ...others]);
  await allComeToHold([other], (await productsOf(one))[0]);
});

it('holds the edits that two sidecars took while the cluster was down, whichever is back first', async () => {
  const first = await openPlace(backend, NOWHERE);
  const second = await openRival(first);
  await first.store.write([putProduct('tent', { pins: ['x', 'y'] }), pin('a', 'x'), pin('b')]);
  await first.restart();
  await second.store.write([unpin('b'), unpin('y'), pin('c'), addEntry('tent', 'bans', 'd')]);
  await reconnect(second);
  await reconnect(first);
  await allComeToHold([first, second], { pins: ['a', 'x', 'c'], bans: ['d'] });
});

it('lets no edit that is shipped again after a crash undo a later one', async () => {
  const crashing = await openPlace(backend, NOWHERE);
  const other = await openRival(crashing, { hosts: [URL] });
  await crashing.store.write([pin('a'), unpin('b'), pin('c')]);
  // The copy is the journal as a crash leaves it when the cluster has the edits and their rows are not yet removed.
  await crashing.store.close();
  const dataFolder = scratchFolder();
  cpSync(crashing.settings.dataFolder, dataFolder, { recursive: true });
  await reconnect(crashing);
  await other.write(unpin('a'), pin('b'), pin('c', 'b'));
  await crashing.restart({ ...NOWHERE, dataFolder });
  expect(crashing.store.status().pending).toBe(3);
  await reconnect(crashing);
  await allComeToHold([crashing, other], { pins: ['c', 'b'] });
});

it('lists an edit that the cluster rejects, and makes it when it is sent again', async () => {
  const relay = await startRelay();
  relay.handle = ({ path, body }, forward) =>
    path.startsWith('/_bulk') && body.includes('refused') ? [413, '{}'] : forward();
  const { call, get, place } = await openService(backend, relay.settings);
  const edit = { id: 'tent', list: 'pins', action: 'add', item: 'refused' };
  await call('POST', '/v1/list-edits', edit);
  expect(JSON.parse((await get('/v1/set-aside')).text)).toEqual({ reason: expect.any(String), edit });
  relay.handle = (_request, forward) => forward();
  await place.write(pin('a'));
  await place.store.resend();
  await allComeToHold([place], { pins: ['a', 'refused'] });
});

it('shares edited products with release 0.3.0, which reads them, writes them and keeps their history', async () => {
  const place = await openPlace(backend);
  const { dataFolder: _, ...shared } = place.settings;
  const old = await openReleased(shared, backend.refresh, { release: '0.3.0' });
  const late = await openRival(place, NOWHERE);
  await old.write(putProduct('tent', { pins: ['x', 'y'] }));
  await late.store.write([pin('a'), pin('late')]);
  await late.restart();
  await place.write(unpin('a'), unpin('y'), pin('b', 'x'), removeEntry('unknown', 'pins', 'a'));
  await allComeToHold([old], { pins: ['b', 'x'] });

  await old.write(mergeProduct('tent', { price: 2, bans: ['z'] }));
  await reconnect(late);
  await allComeToHold([old, place], { price: 2, pins: ['b', 'x', 'late'], bans: ['z'] });

  await old.write(mergeProduct('tent', { pins: ['a', 'y'] }));
  await place.write(pin('c', 'y'), removeEntry('tent', 'bans', 'z'));
  await allComeToHold([old, place], { price: 2, pins: ['a', 'c', 'y'] });

  await old.write(deleteProduct('tent'));
  await expect.poll(() => productsOf(place), SOON).toEqual([]);
  await place.write(pin('d'));
  await allComeToHold([old, place], { pins: ['d'] });
});

it('lets no list that waited in a sidecar of release 0.3.0 undo a later edit', async () => {
  const place = await openPlace(backend);
  const { dataFolder: _, ...shared } = place.settings;
  const folder = { release: '0.3.0', dataFolder: scratchFolder() };
  const offline = await openReleased({ ...shared, ...NOWHERE }, backend.refresh, folder);
  await offline.store.write([mergeProduct('tent', { price: 1, pins: ['old'] })]);
  await offline.close();
  await place.write(pin('a'));
  const old = await openReleased(shared, backend.refresh, folder);
  await allComeToHold([old, place], { price: 1, pins: ['a'] });
});
