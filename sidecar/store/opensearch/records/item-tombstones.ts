// Keeps a basket or product that was accepted before an item's delete, but shipped after it, from bringing the item back.
// The sidecar that deletes writes a tombstone first and looks for baskets second. A sidecar that ships writes its
// baskets first and looks for tombstones second. However the two interleave, at least one sees the other's write.

import { recordKey } from '../../../records/record.ts';
import { chunks } from '../requests/scan.ts';
import { jsonForm, type RecordTable, textForm } from './table.ts';
import { isLater, type Timestamp, timeOf } from './timestamp.ts';

const TOMBSTONES = textForm('deleted-item');

/** Under the key `latest`, the time of the latest delete of any item, so that one read clears a batch that is newer. */
const DELETES = jsonForm<number>('deleted');

export class ItemTombstones {
  readonly #records: RecordTable;
  #latest: { time: number | undefined; readAt: number } | undefined;

  constructor(records: RecordTable) {
    this.#records = records;
  }

  async add(item: string, stamp: Timestamp): Promise<void> {
    const records = this.#records;
    await records.update(TOMBSTONES, [recordKey(item)], (_, known) =>
      known && isLater(known, stamp, records.now()) ? known : stamp,
    );
    await records.update(DELETES, ['latest'], (_, known = 0) => Math.max(known, timeOf(stamp)));
  }

  /**
   * The items that were deleted after one of these changes was accepted with them, each with the timestamp of its delete.
   * @param accepted in the order of the journal
   * @param maxAgeMs the answer may miss deletes this recent, which saves a request
   */
  async deletedFrom(
    accepted: readonly { items: readonly { readonly id: string }[]; stamp: Timestamp }[],
    maxAgeMs = 0,
  ): Promise<Map<string, Timestamp>> {
    const readAt = performance.now();
    let known = this.#latest;
    if (known === undefined || readAt - known.readAt >= maxAgeMs) {
      known = { time: (await this.#records.read(DELETES, ['latest']))[0], readAt };
      this.#latest = known;
    }
    const latest = known.time;
    const deleted = new Map<string, Timestamp>();
    if (latest === undefined) return deleted;
    const earliest = new Map<string, Timestamp>();
    for (const { items, stamp } of accepted) {
      if (timeOf(stamp) > latest) continue;
      for (const { id } of items) if (!earliest.has(id)) earliest.set(id, stamp);
    }
    for (const some of chunks([...earliest], 1000)) {
      const tombstones = await this.#records.read(
        TOMBSTONES,
        some.map(([item]) => recordKey(item)),
      );
      for (const [at, [item, stamp]] of some.entries()) {
        const tombstone = tombstones[at];
        if (tombstone && isLater(tombstone, stamp, this.#records.now())) deleted.set(item, tombstone);
      }
    }
    return deleted;
  }
}
