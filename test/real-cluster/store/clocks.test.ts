import { cpSync, rmSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { ClusterCopy } from '../../../sidecar/store/opensearch/mirror/cluster-copy.ts';
import { Retention } from '../../../sidecar/store/retention.ts';
import { ordersOf } from '../../suites/late-changes.ts';
import { NO_LOGS, openPlace, serve } from '../../support/backend.ts';
import { deleteBasket, deleteItem, put, seeded } from '../../support/baskets.ts';
import { DAY, machineClock } from '../../support/clock.ts';
import { asOf, mergeProduct, productsOf } from '../../support/product-changes.ts';
import { scratchFolder } from '../../support/sidecar.ts';
import { clusterBackend, LAYOUTS, mirrorBackend, openRival, SOON, URL } from './backend.ts';
import { openReleased } from './released.ts';

const UNREACHABLE = ['http://127.0.0.1:1'];
const order = (id, ...items) => put({ id, items });

afterEach(() => vi.restoreAllMocks());

describe.each(LAYOUTS)('in the %s layout', (layout) => {
  it('changes apply in their order through seeded restores, clones, outages and jumps of the clock', async () => {
    const [clock, random] = [machineClock(), seeded(layout.length)];
    const first = await openPlace(clusterBackend(layout));
    const places = [first, await openRival(first)];
    const [orders, products, copies] = [{}, {}, []];
    const faults = [
      async function restoreOrClone(place) {
        await place.store.close();
        const dataFolder = scratchFolder();
        cpSync(copies[random(copies.length)], dataFolder, { recursive: true });
        await place.restart({ dataFolder });
      },
      async function jump() {
        clock.jump([DAY, 400 * DAY, -DAY, 0][random(4)]);
      },
      async function startAfterJump(place) {
        clock.jump([DAY, -DAY][random(2)]);
        await place.restart();
      },
      async function copyWithUnshippedChanges(place, write) {
        await place.restart({ hosts: UNREACHABLE });
        await write(place);
        await place.store.close();
        copies.push(scratchFolder());
        cpSync(place.settings.dataFolder, copies.at(-1), { recursive: true });
        await place.restart({ hosts: [URL] });
      },
    ];
    let [step, isRough] = [0, false];
    const write = async ({ store }) => {
      // A sidecar that started under a wrong clock knows the time only to within a request to the cluster.
      if (isRough) await setTimeout(300);
      const [id, value] = [`k${random(3)}`, `v${step++}`];
      if (random(4) === 0) delete orders[id];
      else orders[id] = value;
      products[id] = { id, name: value };
      await store.write([
        id in orders ? order(id, value) : deleteBasket(id),
        mergeProduct(id, { name: value }),
      ]);
    };
    await faults[3](first, write);
    for (let round = 0; round < 12; round++) {
      const place = places[random(2)];
      await faults[round % 3](place, write);
      isRough ||= round % 3 > 0;
      for (let more = 0; more < 3; more++) await write(places[random(2)]);
      for (const one of places) await one.settle();
      expect(await ordersOf(first)).toEqual(orders);
      if (round % 5 > 0) continue;
      await setTimeout(300);
      clock.jump(0);
      for (const one of places) await one.restart();
      isRough = false;
      await faults[3](place, write);
      await place.settle();
    }
    await expect
      .poll(() => productsOf(first), SOON)
      .toEqual(
        Object.keys(products)
          .sort()
          .map((id) => products[id]),
      );
  });

  it('a folder that is put back to an earlier copy can change what was written since', async () => {
    const place = await openPlace(clusterBackend(layout));
    const [{ dataFolder }, copy] = [place.settings, scratchFolder()];
    await place.store.close();
    cpSync(dataFolder, copy, { recursive: true });
    await place.restart();
    await place.write(...Array.from({ length: 20 }, (_, n) => order('filler', `f${n}`)));
    await place.write(
      order('replaced', 'a'),
      order('deleted', 'a'),
      order('trimmed', 'a', 'x'),
      mergeProduct('a', { hidden: false }),
    );
    await place.store.close();
    rmSync(dataFolder, { recursive: true });
    cpSync(copy, dataFolder, { recursive: true });
    await place.restart();
    await place.write(
      order('replaced', 'b'),
      deleteBasket('deleted'),
      deleteItem('x'),
      mergeProduct('a', { hidden: true }),
    );
    expect(await ordersOf(place)).toEqual({ filler: 'f19', replaced: 'b', trimmed: 'a' });
    expect(await productsOf(place)).toEqual([{ id: 'a', hidden: true }]);
  });

  it.each([-DAY, DAY])(
    'what was accepted in an outage, under a clock off by %d ms, keeps its place after a restart',
    async (wrongBy) => {
      const clock = machineClock();
      const right = await openPlace(clusterBackend(layout));
      await right.write(order('before', 'right'));
      await setTimeout(50);
      clock.jump(wrongBy);
      const wrong = await openRival(right, { hosts: UNREACHABLE });
      await wrong.store.write([order('before', 'wrong'), order('after', 'wrong')]);
      await wrong.store.close();
      clock.jump(0);
      await setTimeout(50);
      await right.write(order('after', 'right'));
      await wrong.restart({ hosts: [URL] });
      await wrong.settle();
      expect(await ordersOf(right)).toEqual({ before: 'wrong', after: 'right' });
    },
  );

  it('what a release stored or left in its outbox under a clock a day ahead keeps no later change out', async () => {
    const [clock, backend] = [machineClock(), clusterBackend(layout)];
    const [shared, dataFolder] = [await backend.isolate(), scratchFolder()];
    const place = await openPlace({ ...backend, isolate: () => shared });
    await place.write(order('waited', 'before'));
    clock.jump(DAY);
    const old = await openReleased(shared, backend.refresh, { release: '0.3.0', dataFolder });
    await old.write(
      order('replaced', 'a'),
      order('deleted', 'a'),
      order('trimmed', 'a', 'x'),
      asOf(1, order('edited', 'a')),
      deleteItem('back'),
      mergeProduct('a', { hidden: false }),
    );
    await old.close();
    const offline = await openReleased({ ...shared, hosts: UNREACHABLE }, backend.refresh, {
      release: '0.3.0',
      dataFolder,
    });
    await offline.store.write([order('waited', 'outbox')]);
    await offline.close();
    clock.jump(0);

    await place.write(
      order('replaced', 'b', 'back'),
      deleteBasket('deleted'),
      deleteItem('x'),
      asOf(2, order('edited', 'b')),
      mergeProduct('a', { hidden: true }),
    );
    await place.restart({ dataFolder });
    await place.settle();
    expect(await ordersOf(place)).toEqual({
      waited: 'outbox',
      replaced: 'b,back',
      trimmed: 'a',
      edited: 'b',
    });
    expect(await productsOf(place)).toEqual([{ id: 'a', hidden: true }]);
  });

  it('a clock far ahead expires nothing, and is reported', async () => {
    const clock = machineClock();
    const [warn, info] = [vi.spyOn(NO_LOGS.service, 'warn'), vi.spyOn(NO_LOGS.service, 'info')];
    const place = await openPlace(mirrorBackend(layout));
    const [today, lastYear] = [new Date(), new Date(Date.now() - 365 * DAY)];
    await place.write(put({ id: 'o', date: today, items: ['a'] }), put({ date: lastYear, items: ['a'] }));
    clock.jump(4000 * DAY);
    await place.restart({ retentionDays: 30, dataFolder: scratchFolder() });
    await place.write(put({ id: 'p', date: today, items: ['a'] }));
    await expect.poll(async () => (await place.store.count()).baskets, SOON).toBe(2);
    await expect
      .poll(() => info.mock.calls.join('\n'), SOON)
      .toMatch(/Removed (1 basket|the index .*) dated before/);
    expect(await ordersOf(place)).toEqual({ o: 'a', p: 'a' });

    const { get } = await serve(place.settings, place.store);
    expect((await get('/v1/stats')).body.clockSkewSeconds / 86_400).toBeCloseTo(4000, 3);
    expect((await get('/metrics')).text).toMatch(/^relateit_clock_skew_seconds 345\d{6}$/m);
    expect(warn.mock.calls.join('\n')).toMatch(/clock is \d+ s ahead of the cluster's/);
    clock.jump(0);
    await place.write(deleteBasket('p'));
    expect((await get('/v1/stats')).body).not.toHaveProperty('clockSkewSeconds');
  });
});

it('a mirror loads again if the clock is put right during its first load', async () => {
  const place = await openPlace(mirrorBackend('baskets'));
  await place.write(put({ date: new Date(), items: ['a'] }));
  const wrongCutoff = vi.spyOn(Retention.prototype, 'countsFrom', 'get').mockReturnValue(Date.now() + DAY);
  const { catchUp } = ClusterCopy.prototype;
  vi.spyOn(ClusterCopy.prototype, 'catchUp').mockImplementationOnce(async function (options) {
    await catchUp.call(this, options);
    wrongCutoff.mockRestore();
    // A load that takes longer than the mirror's interval is followed at once by a second look.
    await setTimeout(100);
  });
  await place.restart({ retentionDays: 30 });
  expect((await place.store.count()).baskets).toBe(1);
});
