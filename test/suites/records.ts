import { describe, expect, it, onTestFinished } from 'vitest';
import { RECORD_KINDS } from '../../sidecar/records/kinds.ts';
import { recordChange, recordKey } from '../../sidecar/records/record.ts';
import { type Backend, openPlace } from '../support/backend.ts';
import { collect } from '../support/baskets.ts';

/** All that a new kind of record is. It knows nothing of either store, or of the backup. */
const HIGHEST_BID = {
  name: 'highest-bid',
  schema: { type: 'number' },
  merge: (known, given) => Math.max(known, given),
};

const KEY = recordKey('tent');
const SOON = { timeout: 30_000 };

export function describeRecords(name: string, backend: Backend) {
  const open = (kind) => {
    RECORD_KINDS.push(kind);
    onTestFinished(() => void RECORD_KINDS.pop());
    return openPlace(backend);
  };

  describe(`a new kind of record on the ${name} store`, () => {
    it.each([false, true])(
      'is merged, outlasts a restart, and is in the backup (in memory: %s)',
      async (inMemory) => {
        const kind = { ...HIGHEST_BID, inMemory };
        const place = await open(kind);
        const bid = (amount) => recordChange(kind, KEY, amount);
        const highest = () => expect.poll(() => place.store.record(kind, KEY), SOON);
        await highest().toBeUndefined();
        await place.write(bid(3), bid(5), bid(4));
        await highest().toBe(5);
        await place.write(bid(7));
        await highest().toBe(7);
        await place.restart();
        await place.write(bid(6));
        expect(await place.store.record(kind, KEY)).toBe(7);
        expect(await collect(place.store.contents())).toEqual([bid(7)]);
        expect([(await place.store.catalogue()).size, await place.store.count()]).toEqual([
          0,
          { baskets: 0, items: 0 },
        ]);
      },
    );
  });
}
