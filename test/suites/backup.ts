import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { type Backend, openService } from '../support/backend.ts';
import { deleteBasket, put } from '../support/baskets.ts';
import { asOf, deleteProduct, mergeProduct, productsOf } from '../support/product-changes.ts';
import { runCli, scratchFolder } from '../support/sidecar.ts';
import { ordersOf } from './late-changes.ts';

const order = (id, ...items) => put({ id, items });
const claim = (of, id, time, ...ids) => ({ kind: 'claim', id: `shop:${of}:${id}`, of, ids, asOf: time });

/** Something of every sort that a sidecar keeps. */
export const HISTORY = [
  order('replaced', { id: 'tent', colour: 'green' }),
  put({
    id: 'replaced',
    date: '2024-03-02T08:15:00.123Z',
    site: ['a', 'é"\n'],
    items: [{ id: 'tent', name: 'Tent' }, '😀'],
  }),
  put({ items: ['no id'] }),
  asOf(20, order('#1', 'stove')),
  claim('baskets', 1, 20, '#1'),
  asOf(20, deleteBasket('#2')),
  mergeProduct('tent', { name: 'Tent', pins: ['stove'], sizes: [1, 'L'] }),
  asOf(20, mergeProduct('stove', { price: 2 })),
  claim('products', 7, 20, 'stove'),
  asOf(20, deleteProduct('gone')),
];

export async function backUp({ url }, name = 'backup') {
  const file = join(scratchFolder(), name);
  expect(await runCli(['backup', file, '--url', url])).toMatchObject({ code: 0, stderr: '' });
  return file;
}

async function restore(file, { url, place }, ...flags) {
  const outcome = await runCli(['restore', file, '--url', url, ...flags]);
  await place.settle();
  return outcome;
}

/** Sorted, and without the mark of a made-up id, which only some stores keep. */
export async function rowsOf({ get }) {
  const rows = (await get('/v1/backup')).text
    .split('\n')
    .slice(1, -2)
    .map((line) => JSON.parse(line));
  for (const row of rows) {
    if (row[0] === 'put') row[2] = 0;
    if (row[0] === 'document') row[2].sort();
  }
  return rows.sort((one, other) => (JSON.stringify(one) < JSON.stringify(other) ? -1 : 1));
}

export function describeBackup(name: string, from: Backend, to: Backend = from) {
  const open = (backend) => openService(backend, { documentsEnabled: true });

  describe(`a backup ${name}`, () => {
    it('brings everything back, so that late and deleting webhooks still work', async () => {
      const [source, target] = [await open(from), await open(to)];
      // In a cluster these are still on their way when the backup is asked for.
      await source.place.store.write(HISTORY);
      const { code, stdout } = await restore(await backUp(source, 'backup.gz'), target);
      expect([code, stdout]).toEqual([
        0,
        `Restored 3 baskets, 2 products, 4 item documents and 6 other records to ${target.url}.\n`,
      ]);
      expect(await rowsOf(target)).toEqual(await rowsOf(source));

      const { place } = target;
      await place.restart();
      await place.write(
        asOf(10, order('#2', 'late')),
        asOf(10, mergeProduct('gone', { price: 1 })),
        asOf(10, mergeProduct('stove', { price: 1 })),
        claim('baskets', 1, 30),
        claim('products', 7, 30),
      );
      expect(Object.values(await ordersOf(place))).toEqual(['tent,😀', 'no id']);
      expect(await productsOf(place)).toMatchObject([{ price: 2, available: false }, { pins: ['stove'] }]);
      expect(await place.store.items({ prefix: 'tent', size: 1 })).toMatchObject([
        { source: { colour: 'green', name: 'Tent' } },
      ]);
    });

    it('is refused by a sidecar that holds data, and with --merge undoes nothing that it has taken', async () => {
      const [source, target] = [await open(from), await open(to)];
      const states = ['older', 'newer', 'cancelled since'].map((id) => asOf(20, order(id, 'backup')));
      await source.place.write(
        ...HISTORY,
        ...states,
        asOf(20, mergeProduct('lamp', { price: 2, name: 'backup' })),
      );
      await target.place.write(
        order('replaced', { id: 'tent', name: 'Tent II' }),
        asOf(10, order('older', 'held')),
        asOf(30, order('newer', 'held')),
        asOf(30, deleteBasket('cancelled since')),
        asOf(10, order('#2', 'cancelled in the backup')),
        claim('baskets', 1, 30),
        mergeProduct('tent', { name: 'Tent II', hidden: true }),
        asOf(10, mergeProduct('lamp', { price: 1 })),
        asOf(30, mergeProduct('lamp', { name: 'held' })),
        asOf(30, deleteProduct('stove')),
      );
      const [file, before] = [await backUp(source), await rowsOf(target)];
      expect(await restore(file, target)).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/holds data already.*--merge/),
      });
      expect(await rowsOf(target)).toEqual(before);

      for (let round = 0; round < 2; round++) {
        expect((await restore(file, target, '--merge')).code).toBe(0);
        const { replaced, older, newer, ...others } = await ordersOf(target.place);
        expect([replaced, older, newer, Object.values(others)]).toEqual([
          'tent',
          'backup',
          'held',
          ['no id'],
        ]);
        expect(await productsOf(target.place)).toEqual([
          { id: 'lamp', price: 2, name: 'held' },
          { id: 'tent', name: 'Tent II', hidden: true, pins: ['stove'], sizes: [1, 'L'] },
        ]);
        expect(await target.place.store.items({ prefix: 'tent', size: 1 })).toMatchObject([
          { source: { colour: 'green', name: 'Tent II' } },
        ]);
      }
    });
  });
}
