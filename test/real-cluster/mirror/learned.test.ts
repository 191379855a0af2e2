import { expect, it } from 'vitest';
import { asJson, seasonalOrders } from '../../engine/seasons.ts';
import { embedded, openPlace } from '../../support/backend.ts';
import { put, query } from '../../support/baskets.ts';
import { mirrorBackend } from '../store/backend.ts';

it('a mirror trains the model that the embedded store does, and without one weighted answers', async () => {
  const [mirrored, alone] = [await openPlace(mirrorBackend('baskets')), await openPlace(embedded)];
  const changes = seasonalOrders().map((order) => put(asJson(order)));
  await Promise.all([mirrored.write(...changes.toReversed()), alone.write(...changes)]);
  for (const { store } of [mirrored, alone])
    await expect
      .poll(() => store.status().learned, { timeout: 100_000 })
      .toMatchObject({ baskets: 1600, stale: false });
  const queries = [['i1'], ['i1', 'i2', 'i3']].map((items) => query(items, { rank: 'learned', size: 20 }));
  for (const asked of queries) {
    expect(mirrored.store.rankFor(asked)).toBe('learned');
    expect(await mirrored.store.related(asked)).toEqual(await alone.store.related(asked));
  }

  await mirrored.restart({ mirrorMaxMb: 0 });
  expect(mirrored.store.rankFor(queries[1])).toBe('weighted');
  expect(mirrored.store.status().learned).toMatchObject({
    state: 'off',
    reason: expect.stringContaining('mirror'),
  });
});
