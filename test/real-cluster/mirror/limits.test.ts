import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { mirrorCaughtUp, openPlace, openService, serve } from '../../support/backend.ts';
import { brief, put, query } from '../../support/baskets.ts';
import { clusterBackend, mirrorBackend, openRival, operator, SOON } from '../store/backend.ts';
import { startRelay } from '../store/relay.ts';

const isShardRead = ({ path }) => path.includes('_only_nodes');
const onDays = (count) =>
  Array.from({ length: count }, (_, day) => put({ date: `2024-03-${10 + day}`, items: ['a', 'b'] }));

describe('the mirror', () => {
  it('keeps answering while the cluster is away, and says how far behind it is', async () => {
    const relay = await startRelay();
    const { get, index, search, place } = await openService(mirrorBackend('items'), relay.settings);
    await index({ items: ['a', 'b'] });
    const strict = await openRival(place, { mirrorMaxLagSeconds: 2 });
    const strictService = await serve(strict.settings, strict.store);
    await mirrorCaughtUp(strict.store);
    relay.handle = () => Promise.reject(new Error('The connection breaks.'));

    await expect
      .poll(async () => Number((await search('a')).headers.get('relateit-lag')), SOON)
      .toBeGreaterThan(5);
    expect((await search('a')).body.results).toEqual([{ id: 'b', frequency: '1' }]);
    expect((await get('/health/ready')).status).toBe(200);
    expect((await get('/v1/stats')).body).toMatchObject({
      baskets: 1,
      mirror: { state: 'following', reason: expect.stringContaining('127.0.0.1') },
    });
    expect(await strictService.search('a')).toMatchObject({
      status: 502,
      body: { message: expect.stringContaining('searching.mirror.max.lag.seconds') },
    });
    expect((await strictService.get('/health/ready')).status).toBe(503);

    relay.handle = (_request, forward) => forward();
    await expect.poll(async () => (await search('a')).headers.get('relateit-lag'), SOON).toBeNull();
    await expect.poll(async () => (await strictService.search('a')).status, SOON).toBe(200);
  });

  it('is not ready during its first load, when searches go directly and count everything', async () => {
    const writer = await openPlace(clusterBackend('items'));
    await writer.write(...onDays(8));
    const relay = await startRelay();
    let release: () => void;
    const held = new Promise<void>((resolve) => (release = resolve));
    let [underWay, most] = [0, 0];
    relay.handle = async (request, forward) => {
      if (!isShardRead(request)) return forward();
      most = Math.max(most, ++underWay);
      if (request.path.includes('03-17')) await held;
      return forward().finally(() => underWay--);
    };
    const { store } = await openRival(writer, { ...relay.settings, mirrorMaxMb: undefined });
    await expect.poll(() => relay.seen.filter(isShardRead).length, SOON).toBe(8);
    expect(store.status().mirror.state).toBe('loading');
    expect(await store.whyNotReady()).toMatch(/loading/);
    expect(brief(await store.related(query('a')))).toEqual(['b:8']);
    release();
    await mirrorCaughtUp(store);
    expect(await store.whyNotReady()).toBeUndefined();
    expect(most).toBeLessThanOrEqual(3);
  });

  it('leaves the sidecar ready to search directly if the cluster keeps refusing its reads', async () => {
    const writer = await openPlace(clusterBackend('items'));
    await writer.write(...onDays(1));
    const relay = await startRelay();
    const refusal = '{"error": {"type": "illegal_argument_exception", "reason": "no such preference"}}';
    relay.handle = (request, forward) => (isShardRead(request) ? [400, refusal] : forward());
    const { store } = await openRival(writer, { ...relay.settings, mirrorMaxMb: undefined });
    await expect.poll(() => store.whyNotReady(), SOON).toBeUndefined();
    expect(store.status().mirror).toMatchObject({
      state: 'off',
      reason: expect.stringContaining('no such preference'),
    });
    expect(brief(await store.related(query('a')))).toEqual(['b:1']);
  });

  it('asks for no refresh, reads only the shard that was written, and sends no request for a search', async () => {
    const writer = await openPlace(clusterBackend('items'));
    await writer.write(...onDays(4));
    const relay = await startRelay();
    const { store } = await openRival(writer, { ...relay.settings, mirrorMaxMb: undefined });
    await mirrorCaughtUp(store);
    // After its second refresh since a write, a shard has nothing more to show.
    for (const _ of [1, 2, 3]) await operator('POST', `/${writer.settings.indexPrefix}-*/_refresh`);
    await setTimeout(1500);
    await mirrorCaughtUp(store);
    relay.seen.length = 0;
    await writer.store.write(onDays(1));
    await expect.poll(async () => brief(await store.related(query('a'))), SOON).toEqual(['b:5']);
    const read = new Set(relay.seen.filter(isShardRead).map(({ path }) => path.split('/')[1]));
    expect([...read]).toEqual([`${writer.settings.indexPrefix}-2024-03-10`]);
    expect(relay.seen.filter(({ path }) => /\/_(refresh|msearch)/.test(path))).toEqual([]);
  });
});
