// Keeps a basket or product that was accepted before an item's delete, but shipped after it, from bringing the item back.
// The sidecar that deletes writes a tombstone first and looks for baskets second. A sidecar that ships writes its
// baskets first and looks for tombstones second. However the two interleave, at least one sees the other's write.

import { digest } from '../../../text/digest.ts';
import type { Rest } from '../requests/rest.ts';
import { chunks } from '../requests/scan.ts';
import type { SharedNotes } from './table.ts';
import { isLater, type Stamp, timeOf } from './timestamp.ts';

/** Holds the time of the latest delete of any item, so that one read clears a batch that is newer. */
const LATEST = 'deleted:latest';

const idOf = (item: string) => `deleted-item:${digest(item)}` as const;

export class ItemTombstones {
  readonly #notes: SharedNotes;
  readonly #clock: Rest['clock'];
  #latest: { note: string | undefined; readAt: number } | undefined;

  constructor(notes: SharedNotes, clock: Rest['clock']) {
    this.#clock = clock;
    this.#notes = notes;
  }

  async add(item: string, stamp: Stamp): Promise<void> {
    await this.#notes.update(idOf(item), (known) =>
      known && isLater(known, stamp, this.#clock.now()) ? known : stamp,
    );
    await this.#notes.update(LATEST, (known) => String(Math.max(Number(known ?? 0), timeOf(stamp))));
  }

  /**
   * The items that were deleted after one of these changes was accepted with them, each with the stamp of its delete.
   * @param accepted in the order of the journal
   * @param maxAgeMs the answer may miss deletes this recent, which saves a request
   */
  async deletedFrom(
    accepted: readonly { items: readonly { readonly id: string }[]; stamp: Stamp }[],
    maxAgeMs = 0,
  ): Promise<Map<string, Stamp>> {
    const readAt = performance.now();
    let known = this.#latest;
    if (known === undefined || readAt - known.readAt >= maxAgeMs) {
      known = { note: (await this.#notes.read([LATEST]))[0], readAt };
      this.#latest = known;
    }
    const latest = known.note;
    const deleted = new Map<string, Stamp>();
    if (latest === undefined) return deleted;
    const earliest = new Map<string, Stamp>();
    for (const { items, stamp } of accepted) {
      if (timeOf(stamp) > Number(latest)) continue;
      for (const { id } of items) if (!earliest.has(id)) earliest.set(id, stamp);
    }
    for (const some of chunks([...earliest], 1000)) {
      const tombstones = await this.#notes.read(some.map(([item]) => idOf(item)));
      for (const [at, [item, stamp]] of some.entries()) {
        const tombstone = tombstones[at];
        if (tombstone && isLater(tombstone, stamp, this.#clock.now())) deleted.set(item, tombstone);
      }
    }
    return deleted;
  }
}
