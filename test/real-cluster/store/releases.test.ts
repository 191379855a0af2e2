import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ordersOf } from '../../suites/late-changes.ts';
import { embedded, mirrorCaughtUp, openPlace } from '../../support/backend.ts';
import { deleteBasket, deleteItem, put, query } from '../../support/baskets.ts';
import { asOf, mergeProduct, productsOf } from '../../support/product-changes.ts';
import { scratchFolder } from '../../support/sidecar.ts';
import { clusterBackend, LAYOUTS, URL } from './backend.ts';
import { openReleased, RELEASES } from './released.ts';

const order = (id, ...items) => put({ id, items });
const hide = mergeProduct('b', { hidden: true });

describe.each(Object.keys(RELEASES))('release %s', (release) => {
  const openFolder = (dataFolder, settings = {}) => openReleased(settings, () => {}, { release, dataFolder });

  it('shares a data folder with this one until that holds a product or an asOf, and then refuses it unharmed', async () => {
    const dataFolder = scratchFolder();
    const old = await openFolder(dataFolder);
    await old.write(
      order('o', 'a', { id: 'b', name: 'Stove' }),
      order('o', 'a', 'b', 'x'),
      order('p', 'a'),
      deleteItem('x'),
    );
    await old.close();
    const plain = await openPlace(embedded, { dataFolder });
    await plain.write(order('q', 'a', 'c', 'y'), deleteBasket('p'), deleteItem('y'));
    await plain.close();
    const again = await openFolder(dataFolder);
    expect(await ordersOf(again)).toEqual({ o: 'a,b', q: 'a,c' });
    await again.close();

    for (const change of [hide, asOf(1, deleteBasket('r'))]) {
      const [copy, crashed] = [scratchFolder(), scratchFolder()];
      cpSync(dataFolder, copy, { recursive: true });
      const place = await openPlace(embedded, { dataFolder: copy });
      await place.write(change);
      for (const name of ['journal.sqlite', 'journal.sqlite-wal'])
        cpSync(join(copy, name), join(crashed, name));
      await place.close();
      for (const folder of [copy, crashed]) {
        const before = readFileSync(join(folder, 'journal.sqlite'));
        await expect(openFolder(folder)).rejects.toThrow(/format version 2.*left untouched.*newer release/);
        expect(readFileSync(join(folder, 'journal.sqlite')).equals(before)).toBe(true);
        const reopened = await openPlace(embedded, { dataFolder: folder });
        expect(await ordersOf(reopened)).toEqual({ o: 'a,b', q: 'a,c' });
        expect(await reopened.store.related(query('a', { source: true }))).toMatchObject([
          { id: 'c' },
          { source: { name: 'Stove' } },
        ]);
        expect(await productsOf(reopened)).toHaveLength(change === hide ? 1 : 0);
      }
    }
  });

  it.each(LAYOUTS)(
    'leaves an outbox that this one ships, and works beside it in the %s layout',
    async (layout) => {
      const backend = clusterBackend(layout);
      const [shared, dataFolder] = [await backend.isolate(), scratchFolder()];
      const offline = await openFolder(dataFolder, { ...shared, hosts: ['http://127.0.0.1:1'] });
      await offline.store.write([order('waited', 'a', 'b')]);
      await offline.close();
      const place = await openPlace({ ...backend, isolate: () => shared }, { dataFolder });
      await place.write(hide, asOf(2, order('edited', 'a', 'c', 'x')), asOf(2, deleteBasket('cancelled')));

      const old = await openReleased({ ...shared, hosts: [URL], mirrorMaxMb: undefined }, backend.refresh, {
        release,
      });
      await old.write(deleteItem('x'), order('cancelled', 'a', 'imported'));
      await place.write(asOf(1, order('edited', 'late')), asOf(1, order('cancelled', 'late')));
      if (old.store.status().mirror) await mirrorCaughtUp(old.store);
      for (const sidecar of [old, place]) {
        expect(await ordersOf(sidecar)).toEqual({ waited: 'a,b', edited: 'a,c', cancelled: 'a,imported' });
        expect(await sidecar.store.count()).toEqual({ baskets: 3, items: 4 });
        expect(await sidecar.store.whyNotReady()).toBeUndefined();
      }
      expect(await productsOf(place)).toEqual([{ id: 'b', hidden: true }]);

      // An outbox that has been shipped can go back to the release.
      await place.store.close();
      expect(await (await openFolder(dataFolder, shared)).store.count()).toEqual({ baskets: 3, items: 4 });
    },
  );
});
