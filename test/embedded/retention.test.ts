import { afterEach, expect, it, vi } from 'vitest';
import { Retention } from '../../sidecar/store/retention.ts';
import { ordersOf } from '../suites/late-changes.ts';
import { embedded, NO_LOGS, openPlace, openService } from '../support/backend.ts';
import { deleteBasket, put, query, seeded } from '../support/baskets.ts';
import { DAY, HOUR, machineClock } from '../support/clock.ts';
import { asOf } from '../support/product-changes.ts';

const order = (id, daysAgo = 0) =>
  put({ id, date: new Date(Date.now() - daysAgo * DAY), items: ['hub', id] });
const logged = (spy) => spy.mock.calls.map(([message]) => message).join('\n');

afterEach(() => vi.restoreAllMocks());

it('loses nothing to seeded jumps of the clock, while it runs or across starts', async () => {
  const [clock, random] = [machineClock(), seeded(5)];
  const warn = vi.spyOn(NO_LOGS.service, 'warn');
  const place = await openPlace(embedded, { retentionDays: 30 });
  await place.write(asOf(Date.now(), deleteBasket('cancelled')));
  const expected = {};
  for (let round = 0; round < 12; round++) {
    clock.jump(0);
    const changes = [order(`o${round}`, random(29)), asOf(1, order('cancelled'))];
    clock.jump([2, 40, 4000, -2, -4000][random(5)] * DAY);
    if (random(2)) await place.restart();
    await place.write(...changes);
    expected[`o${round}`] = `hub,o${round}`;
    // Closing tidies, as the timer does.
    if (random(2)) await place.restart();
  }
  clock.jump(0);
  await place.restart();
  expect(await ordersOf(place)).toEqual(expected);
  expect((await place.store.count()).baskets).toBe(12);
  expect(logged(warn)).toMatch(/The clock says .* where the retention expected/);
});

it('goes on answering during a jump, and does not date a basket by a clock that is behind', async () => {
  const clock = machineClock();
  const { index, search, place } = await openService(embedded, { retentionDays: 30 });
  await index({ items: ['a', 'b'] });
  for (const days of [4000, -4000]) {
    clock.jump(days * DAY);
    await index({ items: ['a', 'b'] });
    expect((await search('a')).status).toBe(200);
  }
  clock.jump(0);
  await place.restart();
  expect((await place.store.count()).baskets).toBe(3);
});

it('stops counting at once after a long stop, and removes when it has caught up or is told to trust the clock', async () => {
  const clock = machineClock();
  const info = vi.spyOn(NO_LOGS.service, 'info');
  const place = await openPlace(embedded, { retentionDays: 30 });
  await place.write(order('old', 28), order('new'));
  await place.store.close();
  clock.jump(5 * DAY);
  await place.restart();
  expect(await place.store.count()).toEqual({ baskets: 1, items: 2 });
  expect(await place.store.related(query('hub'))).toMatchObject([{ id: 'new' }]);
  expect(await place.store.popular(query([]))).toHaveLength(2);
  expect(Object.keys(await ordersOf(place))).toEqual(['old', 'new']);

  await place.restart({ retentionTrustsClock: true });
  await place.write(order('late', 40));
  await place.restart();
  expect(Object.keys(await ordersOf(place))).toEqual(['new']);
  expect(logged(info)).toMatch(/Removed 2 baskets dated before \d{4}-\d\d-\d\d, as .*retention\.days is 30/);
});

it.each([true, false])(
  'does not believe a second jump to where the clock was at the first start (restarted: %s)',
  async (restarts) => {
    const clock = machineClock();
    const right = order('o');
    clock.jump(400 * DAY);
    const place = await openPlace(embedded, { retentionDays: 30 });
    await place.write(order('ahead'));
    if (restarts) await place.store.close();
    clock.jump(0);
    if (restarts) await place.restart();
    await place.write(right);
    clock.jump(400 * DAY);
    await place.restart();
    expect(Object.keys(await ordersOf(place))).toEqual(['ahead', 'o']);
  },
);

it('goes on removing on time after a clock that it has long trusted was behind for a while', () => {
  const clock = machineClock();
  const parts = {
    settings: { retentionDays: 30 },
    log: NO_LOGS.service,
    clock: { now: () => Date.now(), hasBeenChecked: true },
  };
  const first = new Retention(parts);
  clock.pass(2 * HOUR);
  const [lastKnown, cutoff] = [first.timeSeen, first.removesBefore];
  clock.jump(-9000 * DAY);
  const second = new Retention({ ...parts, lastKnown });
  expect(second.now()).toBeGreaterThanOrEqual(lastKnown.time);
  clock.jump(0);
  expect(second.removesBefore).toBeGreaterThanOrEqual(cutoff);
});

it('catches up with a clock that stays ahead, at twice the speed after an hour', () => {
  const clock = machineClock();
  const retention = new Retention({
    settings: { retentionDays: 30, retentionTrustsClock: false },
    log: NO_LOGS.service,
    clock: { now: () => Date.now(), hasBeenChecked: true },
    lastKnown: { time: Date.now() - 10 * HOUR, isProven: true },
  });
  const hoursBehindAfter = (hours) => {
    for (let step = 0; step < 60 * hours; step++) {
      clock.pass(60_000);
      retention.now();
    }
    return Math.round((Date.now() - retention.timeSeen.time) / HOUR);
  };
  expect([1, 4, 6, 1].map(hoursBehindAfter)).toEqual([10, 6, 0, 0]);
  expect(retention.removesBefore).toBe(retention.countsFrom);
});
