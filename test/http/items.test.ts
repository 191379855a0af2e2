import { setImmediate } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { Catalogue } from '../../sidecar/product/catalogue.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';
import { ItemFinder } from '../../sidecar/shop/item-finder.ts';
import { describeItemSearch } from '../suites/item-search.ts';
import { embedded, openService } from '../support/backend.ts';

describeItemSearch('embedded', embedded);

test('a search takes one of q, id and near', async () => {
  const { get } = await openService(embedded);
  const { status, body } = await get('/v1/items?q=a&id=b');
  expect([status, body.message]).toEqual([400, 'Give only one of "q", "id" and "near".']);
});

test('other work runs while a catalogue is searched', async ({ onTestFinished }) => {
  const catalogue = new Catalogue();
  for (let at = 0; at < 5000; at++) catalogue.set({ id: `p${at}`, name: `Lamp ${at}` });
  // A clock on which every step uses up a whole time slice.
  let now = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 5));
  onTestFinished(() => clock.mockRestore());
  const store = { items: () => [], catalogue: () => catalogue };
  let results: unknown;
  let turns = 0;
  const search = new ItemFinder(store as never, DEFAULTS).search('lamp 4999', { size: 10 });
  for (search.then((found) => (results = found)); results === undefined; turns++) await setImmediate();
  expect(results).toMatchObject([{ id: 'p4999' }]);
  expect(turns).toBeGreaterThan(10);
});
