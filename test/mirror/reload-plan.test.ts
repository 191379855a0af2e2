import { describe, expect, it } from 'vitest';
import { ReloadPlan } from '../../sidecar/store/opensearch/mirror/memory.ts';

const [MINUTE, HOUR] = [60, 3600];
const ROOM = { heapShare: 0.5, documents: 1000 };

/** The seconds from each drop to the next load, if the room never changes and `load` says how each one goes. */
function pausesWithin(seconds, load) {
  const plan = new ReloadPlan();
  const loads = [];
  for (let now = 0; now < seconds; now++) {
    if (loads.length > 0 && !plan.isDue(ROOM, 1000 * now)) continue;
    loads.push(now);
    plan.loadBegan(ROOM.heapShare);
    const { limit, followsFor } = load;
    if (followsFor !== undefined) plan.loadEnded(1000 * now);
    now += followsFor ?? 0;
    plan.ranOutOf(limit, ROOM.documents, 1000 * now);
  }
  return loads.slice(1).map((at, before) => at - loads[before] - (load.followsFor ?? 0));
}

function afterFailedLoad(limit, documents) {
  const plan = new ReloadPlan();
  plan.loadBegan(ROOM.heapShare);
  plan.ranOutOf(limit, documents, 0);
  return plan;
}

describe('a mirror that ran out of memory', () => {
  it('is loaded ever more rarely while its data does not fit', () => {
    const day = 24 * HOUR;
    expect(pausesWithin(3 * day, { limit: 'heap' })).toEqual([
      5,
      MINUTE,
      10 * MINUTE,
      HOUR,
      6 * HOUR,
      day,
      day,
    ]);
    expect(pausesWithin(3 * day, { limit: 'budget' })).toEqual([day, day]);
  });

  it('is loaded promptly after each rare peak, and every ten minutes if it never lasts', () => {
    expect(pausesWithin(4 * HOUR, { limit: 'heap', followsFor: HOUR })).toEqual([5, 5, 5]);
    expect(pausesWithin(30 * MINUTE, { limit: 'budget', followsFor: 2 })).toEqual([5, 60, 600, 600]);
  });

  it('is not loaded while the heap is crowded', () => {
    expect(afterFailedLoad('heap', 1000).isDue({ heapShare: 0.95, documents: 0 }, 1e12)).toBe(false);
  });

  it.each([
    ['heap', { documents: 899 }, true],
    ['budget', { documents: 899 }, true],
    ['budget', { documents: 950 }, false],
    ['budget', { documents: undefined }, false],
    ['heap', { heapShare: 0.35 }, true],
    ['heap', { heapShare: 0.45 }, false],
    ['budget', { heapShare: 0.1 }, false],
  ])('of its %s, and now finds %j, is loaded early: %s', (limit, change, expected) => {
    expect(afterFailedLoad(limit, 1000).isDue({ ...ROOM, ...change }, 1)).toBe(expected);
  });

  it('compares with the first count that it gets, if the cluster gave none at the failure', () => {
    const plan = afterFailedLoad('budget', undefined);
    const due = [undefined, 1000, 950, 899].map((documents) => plan.isDue({ ...ROOM, documents }, 1));
    expect(due).toEqual([false, false, false, true]);
  });
});
