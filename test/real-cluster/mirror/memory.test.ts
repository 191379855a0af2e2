import { describe, expect, it } from 'vitest';
import { openPlace } from '../../support/backend.ts';
import { put } from '../../support/baskets.ts';
import { startSidecar } from '../../support/sidecar.ts';
import { clusterBackend, operator, SOON } from '../store/backend.ts';
import { startRelay } from '../store/relay.ts';

/** A sidecar in a process of its own, whose mirror follows one basket. */
async function startFollowing(args, env) {
  const writer = await openPlace(clusterBackend('baskets'));
  const { indexPrefix, documentIndex } = writer.settings;
  await writer.write(put({ items: ['a', 'b'] }));
  const settings = [
    `storage.index.name.prefix=${indexPrefix}`,
    'storage.layout=baskets',
    `document.index.name=${documentIndex}`,
    `document.merging.scriptname=${indexPrefix}`,
    'document.indexing.enabled=true',
  ].map((setting) => `-Drelated-item.${setting}`);
  const relay = await startRelay();
  const sidecar = await startSidecar(['--opensearch', relay.settings.hosts[0], ...settings, ...args], {
    env,
  });
  const get = async (path) => (await fetch(sidecar.url + path)).json();
  const mirror = async () => (await get('/v1/stats')).mirror;
  const reaches = (state) => expect.poll(async () => (await mirror()).state, SOON).toBe(state);
  await reaches('following');
  const shardReads = () =>
    relay.seen.filter(({ path }) => path.includes(indexPrefix) && path.includes('_only_nodes')).length;
  const looks = () => relay.seen.filter(({ path }) => path.startsWith(`/${documentIndex}/_search`)).length;
  return {
    writer,
    sidecar,
    get,
    mirror,
    reaches,
    drops: () => sidecar.output().split('searches go directly').length - 1,
    frequency: async () => (await get('/searching/frequentlyrelatedto/a')).results[0].frequency,
    /** The mirror looks for room three times, and reads no document. */
    async expectNoLoad() {
      relay.seen.length = 0;
      await expect.poll(looks, SOON).toBeGreaterThanOrEqual(3);
      expect(shardReads()).toBe(0);
    },
  };
}

describe('the mirror', () => {
  it('stays off during a peak of the heap, and comes back after it with what it missed', async () => {
    const preload = new URL('./heap-peak.cjs', import.meta.url);
    const { writer, sidecar, reaches, drops, frequency, expectNoLoad } = await startFollowing([], {
      NODE_OPTIONS: `--max-old-space-size=256 --expose-gc --import ${preload}`,
    });
    process.kill(sidecar.pid, 'SIGURG');
    await expect.poll(sidecar.output, SOON).toContain('The heap is full.');
    await writer.write(put({ items: ['a', 'b'] }));
    await reaches('off');
    await writer.write(put({ items: ['a', 'b'] }));
    await expectNoLoad();

    process.kill(sidecar.pid, 'SIGURG');
    await reaches('following');
    expect([await frequency(), drops()]).toEqual(['3', 1]);
    await sidecar.stop();
  }, 240_000);

  it.each([
    ['its budget', ['-Drelated-item.searching.mirror.max.mb=2'], {}, 'searching.mirror.max.mb', 1, 2],
    ["Node's heap", [], { NODE_OPTIONS: '--max-old-space-size=128' }, 'max-old-space-size', 30, 3],
  ])(
    'is dropped when it outgrows %s, stops trying to load, and comes back when the data has shrunk',
    async (_, args, env, cure, bulks, tries) => {
      const { writer, sidecar, get, mirror, reaches, drops, frequency, expectNoLoad } = await startFollowing(
        args,
        env,
      );
      const { documentIndex } = writer.settings;
      const bulk = `{"index":{}}\n{"text":"${'x'.repeat(10_000)}"}\n`.repeat(400);
      for (let sent = 0; sent < bulks; sent++)
        await operator('POST', `/${documentIndex}/_bulk?refresh=true`, bulk);
      await expect.poll(drops, SOON).toBeGreaterThanOrEqual(tries);
      // If the last load began before the garbage was collected, the emptier heap is worth one more try.
      await expectNoLoad().catch(expectNoLoad);
      expect(await mirror()).toEqual({ state: 'off', lagSeconds: 0, reason: expect.stringContaining(cure) });
      expect(await frequency()).toBe('1');
      expect(await get('/health/ready')).toEqual({ status: 'ready' });

      await operator('DELETE', `/${documentIndex}`);
      await reaches('following');
      expect(await frequency()).toBe('1');
      await sidecar.stop();
    },
    240_000,
  );
});
