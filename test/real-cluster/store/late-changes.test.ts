import { cpSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { JournalClock } from '../../../sidecar/journal/clock.ts';
import { describeLateChanges, ordersOf } from '../../suites/late-changes.ts';
import { openPlace } from '../../support/backend.ts';
import { deleteBasket, put } from '../../support/baskets.ts';
import { asOf } from '../../support/product-changes.ts';
import { scratchFolder } from '../../support/sidecar.ts';
import { clusterBackend, LAYOUTS, mirrorBackend, openRival, operator, SOON, URL } from './backend.ts';

const order = (id, item) => put({ id, items: [item] });

describe.each(LAYOUTS)('the %s layout', (layout) => {
  describeLateChanges(layout, mirrorBackend(layout));

  it('keeps the newest state whichever sidecar ships first, and when a crash repeats the changes', async () => {
    const quick = await openPlace(clusterBackend(layout));
    const slow = await openRival(quick, { hosts: ['http://127.0.0.1:1'] });
    await slow.store.write([
      asOf(2, order('newer', 'slow')),
      asOf(2, deleteBasket('cancelled')),
      asOf(1, order('older', 'slow')),
      asOf(1, order('tie', 'slow')),
      asOf(2, order('imported', 'slow')),
      order('imported', 'import'),
      asOf(1, order('deleted', 'slow')),
    ]);
    await slow.store.close();
    const unshipped = scratchFolder();
    cpSync(slow.settings.dataFolder, unshipped, { recursive: true });
    await quick.write(
      ...['newer', 'cancelled', 'tie', 'imported'].map((id) => asOf(1, order(id, 'quick'))),
      asOf(2, order('older', 'quick')),
      deleteBasket('deleted'),
    );
    for (const dataFolder of [slow.settings.dataFolder, unshipped]) {
      await slow.restart({ hosts: [URL], dataFolder });
      await slow.settle();
      expect(await ordersOf(quick)).toEqual({
        newer: 'slow',
        older: 'quick',
        tie: 'quick',
        imported: 'import',
      });
    }
  });

  it('lets retention remove a watermark', async () => {
    const place = await openPlace(clusterBackend(layout));
    const now = vi.spyOn(JournalClock.prototype, 'now').mockReturnValue(Date.parse('2024-03-01'));
    await place.write(asOf(1, deleteBasket('old'))).finally(() => now.mockRestore());
    await place.write(asOf(1, deleteBasket('new')));
    const watermarks = async () => {
      const { hits } = await operator('GET', `/related*.${place.settings.indexPrefix}/_search`);
      return hits.hits.filter(({ _id }) => _id.startsWith('as-of:')).length;
    };
    expect(await watermarks()).toBe(2);
    await place.restart({ retentionDays: 30 });
    await expect.poll(watermarks, SOON).toBe(1);
  });
});
