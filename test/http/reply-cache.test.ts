import { afterEach, expect, it, vi } from 'vitest';
import { asJson, seasonalOrders } from '../engine/seasons.ts';
import { describeReplyCache } from '../suites/reply-cache.ts';
import { embedded, openPlace, openService, serve } from '../support/backend.ts';
import { brief, put } from '../support/baskets.ts';
import { DAY, machineClock } from '../support/clock.ts';

afterEach(() => vi.restoreAllMocks());

describeReplyCache(embedded);

it('does not keep the reply of a search that an order overtook', async () => {
  const { get, place } = await openService(embedded);
  const related = place.store.related.bind(place.store);
  vi.spyOn(place.store, 'related').mockImplementationOnce(async (query) => {
    const results = await related(query);
    await place.write(put({ items: ['a', 'b'] }));
    return results;
  });
  expect((await get('/v1/related/a')).body.results).toEqual([]);
  expect(brief((await get('/v1/related/a')).body.results)).toEqual(['b:1']);
});

it('drops a reply when its baskets stop counting, though they are not removed yet', async () => {
  const clock = machineClock();
  const place = await openPlace(embedded, { retentionDays: 30 });
  await place.write(put({ date: new Date(Date.now() - 24 * DAY), items: ['a', 'b'] }));
  // After a long stop, baskets are removed later than they stop counting.
  await place.store.close();
  clock.jump(5 * DAY);
  await place.restart();
  const { search } = await serve(place.settings, place.store);
  expect((await search('a')).status).toBe(200);
  clock.pass(2 * DAY);
  expect((await search('a')).status).toBe(404);
});

it('drops a reply when a model has been trained', async () => {
  const { call, get } = await openService(embedded);
  await call('POST', '/v1/baskets', seasonalOrders().map(asJson));
  const rank = async () => (await get('/v1/related/i1?rank=learned')).body.rank;
  expect(await rank()).toBe('weighted');
  await expect.poll(rank, { timeout: 50_000 }).toBe('learned');
});
