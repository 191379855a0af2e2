import { describe, expect, it } from 'vitest';
import { type Backend, openService } from '../support/backend.ts';
import { runCli } from '../support/sidecar.ts';

/** The top-level id as a plain property, on one kind of store. */
export function describeIdProperty(name: string, backend: Backend, settings = {}) {
  describe(`a top-level id that is a property, on the ${name} store`, () => {
    it('replaces nothing, can be filtered on, and comes back through export and import', async () => {
      const shop = await openService(backend, { ...settings, topLevelId: 'property' });
      await shop.index({ id: 'shop-1', items: ['tent', { id: 'gas', type: 'fuel' }, 'pegs'] });
      await shop.index({ id: 'shop-1', items: ['tent', 'gas'] });
      await shop.index({ id: 'shop-2', items: ['tent', 'lamp'] });
      // A cluster writes the basket again without the item.
      await shop.call('DELETE', '/v1/items/pegs');
      const exported = (await runCli(['export', '--url', shop.url])).stdout;

      const copy = await openService(backend, settings);
      for (const { url, place, get } of [shop, copy]) {
        expect(await runCli(['import', '-', '--url', url], { input: exported })).toMatchObject({ code: 0 });
        await place.settle();
        const filtered = async (id) =>
          (await get(`/v1/related/tent?filter.id=${id}`)).body.results.map(
            (one) => `${one.id}:${one.frequency}`,
          );
        expect([await filtered('shop-1'), await filtered('shop-2'), await filtered('gas')]).toEqual([
          ['gas:2'],
          ['lamp:1'],
          [],
        ]);
        expect((await get('/v1/baskets')).text).toBe(exported);
      }
    }, 120_000);
  });
}
