import { expect, it, vi } from 'vitest';
import { embedded, openService } from '../support/backend.ts';

it("shows the mirror's state and why shipping is stuck, in the stats and the metrics", async () => {
  const { get, place } = await openService(embedded);
  const metrics = async () => (await get('/metrics')).text.match(/^relateit_(mirror|shipping).*/gm);
  expect(await metrics()).toEqual(['relateit_shipping_stuck 0', 'relateit_mirror_lag_seconds 0']);

  const state = {
    mirror: { state: 'following', lagSeconds: 42.5, reason: 'No host answers.' },
    shippingProblem: 'The index is read-only.',
  };
  const status = { ...place.store.status(), store: 'opensearch', ...state };
  vi.spyOn(place.store, 'status').mockReturnValue(status);
  expect((await get('/v1/stats')).body).toMatchObject(state);
  expect(await metrics()).toEqual([
    'relateit_shipping_stuck 1',
    'relateit_mirror_lag_seconds 42.5',
    'relateit_mirror_state{state="loading"} 0',
    'relateit_mirror_state{state="following"} 1',
    'relateit_mirror_state{state="off"} 0',
  ]);
});

it('says on every search reply how far it is behind, once that is over 5 seconds', async () => {
  const origin = 'https://shop.example';
  const { call, get, index, place } = await openService(embedded, { corsOrigins: [origin] });
  await index({ items: ['a', 'b'] });
  const lags = async (seconds) => {
    vi.spyOn(place.store, 'lagSeconds').mockReturnValue(seconds);
    const replies = [
      await get('/searching/frequentlyrelatedto/a'),
      await get('/searching/frequentlyrelatedto/unknown'),
      await get('/v1/related/a'),
      await get('/v1/popular'),
      await get('/v1/items?q=a'),
      await call('POST', '/v1/related', { items: ['a'] }),
      await call('POST', '/v1/related', [{ items: ['a'] }]),
    ];
    return [...new Set(replies.map(({ headers }) => headers.get('relateit-lag')))];
  };
  expect([await lags(5), await lags(5.2), await lags(90)]).toEqual([[null], ['6'], ['90']]);
  expect((await get('/health/live')).headers.has('relateit-lag')).toBe(false);
  expect((await get('/v1/popular', { origin })).headers.get('access-control-expose-headers')).toMatch(
    /Relateit-Lag/,
  );
});
