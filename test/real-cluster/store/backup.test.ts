import { expect, it } from 'vitest';
import { recordChange, recordKey } from '../../../sidecar/records/record.ts';
import { BASKET_WATERMARKS } from '../../../sidecar/records/watermarks.ts';
import { backUp, describeBackup, HISTORY } from '../../suites/backup.ts';
import { embedded, openPlace, openService } from '../../support/backend.ts';
import { put } from '../../support/baskets.ts';
import { asOf } from '../../support/product-changes.ts';
import { runCli, scratchFolder } from '../../support/sidecar.ts';
import { clusterBackend, operator, URL, writeDirectly } from './backend.ts';

describeBackup(
  'from the items layout to the baskets layout',
  clusterBackend('items'),
  clusterBackend('baskets'),
);
describeBackup('from the baskets layout to the embedded store', clusterBackend('baskets'), embedded);
describeBackup('from the embedded store to the items layout', embedded, clusterBackend('items'));

it('keeps a restored basket whose watermark reaches the cluster first', async () => {
  const place = await openPlace(clusterBackend('baskets'));
  const basket = asOf(20, put({ id: 'o', items: ['a'] }));
  await place.restart({ hosts: ['http://127.0.0.1:1'] });
  await place.store.write([basket]);
  const waiting = place.settings.dataFolder;
  await place.restart({ hosts: [URL], dataFolder: scratchFolder() });
  await place.write(recordChange(BASKET_WATERMARKS, recordKey('o'), 20));
  await place.restart({ dataFolder: waiting });
  await place.settle();
  expect((await place.store.count()).baskets).toBe(1);
});

it('takes no backup that would lack what waits for the cluster', async () => {
  const { url, place } = await openService(clusterBackend('baskets'), {
    hosts: ['http://127.0.0.1:1'],
    requestTimeoutMs: 500,
  });
  await place.store.write([put({ items: ['a'] })]);
  expect(await runCli(['backup', '-', '--url', url])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('still lacks 1 accepted change'),
  });
});

it("holds what an alias hides, and other programs' baskets", async () => {
  const backend = clusterBackend('items');
  const shared = await backend.isolate();
  const [index, indexAlias] = [`${shared.indexPrefix}-2024-03-01`, `alias.${shared.indexPrefix}`];
  const { get, place } = await openService({ ...backend, isolate: () => shared }, { indexAlias });
  await place.store.write(['shown', 'hidden'].map((site) => put({ id: site, site, items: ['a', 'b'] })));
  await expect.poll(() => place.store.status().pending, { timeout: 60_000 }).toBe(0);
  await writeDirectly(index, [{ id: 'foreign', date: '2024-03-01', 'related-with': [] }]);
  await operator('PUT', `/${index}/_alias/${indexAlias}`, { filter: { term: { site: 'shown' } } });
  const rows = (await get('/v1/backup')).text.split('\n').slice(1, -2);
  expect(rows.map((row) => JSON.parse(row)[5])).toEqual([['foreign'], ['a', 'b'], ['a', 'b']]);
});

it('says that a cluster without item documents has left them out', async () => {
  const [source, target] = [await openService(embedded), await openService(clusterBackend('baskets'))];
  await source.place.write(...HISTORY);
  expect(await runCli(['restore', await backUp(source), '--url', target.url])).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/left out 4 item documents.*document\.indexing\.enabled/),
  });
});
