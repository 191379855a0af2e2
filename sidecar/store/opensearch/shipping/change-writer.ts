// Makes the journal's changes in the cluster: in the layout first, then in the item documents. Every method is
// idempotent, so the shipper can call one again after a failure or a crash, and get the same result.
import type { Basket } from '../../../basket/basket.ts';
import { asOfIn } from '../../../journal/change.ts';
import type { Entry } from '../../../journal/journal.ts';
import { counted } from '../../../text/counted.ts';
import type { Retention } from '../../retention.ts';
import type { ItemDocuments } from '../documents/item-documents.ts';
import { keepingItems, type Layout, type Version } from '../layout/layout.ts';
import { readBaskets } from '../layout/read-baskets.ts';
import { type DatedVersion, timelyVersions } from '../records/basket-watermarks.ts';
import { ItemTombstones } from '../records/item-tombstones.ts';
import { isLater, type Timestamp, timestampOf } from '../records/timestamp.ts';
import { all, any, terms } from '../requests/clauses.ts';
import { OPEN_INDICES, type Rest } from '../requests/rest.ts';
import { chunks } from '../requests/scan.ts';

/** By sequence number, why a change can never be made. */
export type RejectedChanges = Map<number, string>;

/** A version of a basket, with the journal's row that it came from. */
interface JournalVersion extends Version, DatedVersion {
  readonly seq: number;
}

export function idOf({ change }: Entry): string {
  return change.kind === 'put' ? change.basket.id : change.id;
}

export class ChangeWriter {
  readonly #rest: Rest;
  readonly #retention: Retention;
  readonly #layout: Layout;
  readonly #documents: ItemDocuments | undefined;
  readonly #tombstones: ItemTombstones;

  constructor(rest: Rest, retention: Retention, layout: Layout, documents: ItemDocuments | undefined) {
    this.#rest = rest;
    this.#retention = retention;
    this.#layout = layout;
    this.#documents = documents;
    this.#tombstones = new ItemTombstones(layout.records);
  }

  /** Stores baskets. Returns also those that their items' documents should learn from, by sequence number. */
  async put(entries: readonly Entry[]): Promise<{ rejected: RejectedChanges; stored: Map<number, Basket> }> {
    await this.#documents?.recordIndex();
    const cutoff = this.#retention.removesBefore ?? Number.NEGATIVE_INFINITY;
    // This only keeps a deleted item from showing for a moment. `repeatItemDeletes` catches whatever it misses.
    const deleted = await this.#tombstones.deletedFrom(this.#basketsOf(entries), 1000);
    const accepted = entries.map((entry): JournalVersion => {
      const version = this.#versionOf(entry);
      // A basket that has already expired still replaces its earlier version, with nothing.
      if (version.basket === undefined || version.basket.date < cutoff)
        return { ...version, basket: undefined };
      if (deleted.size === 0) return version;
      const basket = keepingItems(
        version.basket,
        (item) => !this.#wasDeletedAfter(deleted, item, version.stamp),
      );
      return { ...version, basket, content: undefined };
    });
    const versions = await timelyVersions(this.#layout.records, accepted);
    const latest = latestOf(versions);
    const { superseded, rejected } = await this.#layout.store([...latest.values()]);
    const expired = entries.filter(
      ({ change }) => change.kind === 'put' && change.basket.date < cutoff,
    ).length;
    if (expired > 0) this.#retention.logRemoval(counted(expired, 'new basket'), cutoff);
    const stored = new Map<number, Basket>();
    for (const version of versions) {
      if (version.basket && !rejected.has(version) && !superseded.has(latest.get(version.id) as Version))
        stored.set(version.seq, version.basket);
    }
    return { rejected: bySeq(rejected), stored };
  }

  async mergeDocuments(stored: ReadonlyMap<number, Basket>): Promise<RejectedChanges> {
    const rejected = await this.#documents?.merge([...stored.values()]);
    const changes: RejectedChanges = new Map();
    for (const [seq, basket] of rejected?.size ? stored : []) {
      const reason = rejected?.get(basket);
      if (reason !== undefined) changes.set(seq, reason);
    }
    return changes;
  }

  async restoreDocuments(entries: readonly Entry[]): Promise<RejectedChanges> {
    const restored = entries.flatMap(({ change }) => (change.kind === 'document' ? change : []));
    const reasons = await this.#documents?.layOver(restored);
    const reasonOf = (entry: Entry): string | undefined =>
      reasons ? reasons.get(idOf(entry)) : 'This sidecar keeps no item documents.';
    return new Map(
      entries.flatMap((entry) => (reasonOf(entry) ? [[entry.seq, reasonOf(entry) as string]] : [])),
    );
  }

  /**
   * The last step for a batch of baskets. Another sidecar may have deleted one of their items while they were on
   * their way, or while an earlier try was. Such a delete is made again. Returns whether there was any.
   */
  async repeatItemDeletes(entries: readonly Entry[]): Promise<boolean> {
    const baskets = this.#basketsOf(entries);
    const deleted = await this.#tombstones.deletedFrom(baskets);
    if (deleted.size === 0) return false;
    await this.#rest.refresh(this.#layout.everywhere);
    const ids = baskets.map(({ basket }) => basket.id);
    // Mostly the items were left out before the baskets were written, and one search shows that.
    for (const some of chunks([...deleted], 200)) {
      const items = some.map(([item]) => item);
      if (await this.#anyHolds(ids, items))
        for (const [item, stamp] of some) await this.#removeFromBaskets(item, stamp);
    }
    // Later baskets may hold the items again, so only what these gave is taken out of the documents.
    const given = baskets.flatMap(
      ({ basket, stamp }) =>
        keepingItems(basket, (item) => this.#wasDeletedAfter(deleted, item, stamp)) ?? [],
    );
    await this.#documents?.erase(given, []);
    return true;
  }

  async deleteBaskets(entries: readonly Entry[]): Promise<RejectedChanges> {
    await this.#documents?.recordIndex();
    const accepted = entries.map((entry) => this.#versionOf(entry));
    const latest = latestOf(await timelyVersions(this.#layout.records, accepted));
    if (latest.size === 0) return new Map();
    const { everywhere } = this.#layout;
    await this.#rest.refresh(everywhere);
    const leaving: Basket[] = [];
    if (this.#documents) {
      for await (const page of readBaskets(this.#rest, everywhere, [
        terms('relateit.basket', [...latest.keys()]),
      ])) {
        for (const { basket, stamp } of page)
          if (isLater(latest.get(basket.id)?.stamp as Timestamp, stamp, this.#rest.clock.now()))
            leaving.push(basket);
      }
    }
    const ids = leaving.map(({ id }) => id);
    // Documents are erased before, because after a crash nothing would tell what the baskets held. They are erased
    // again after, because two sidecars may delete the last two baskets with a value, each seeing the other remain.
    await this.#documents?.erase(leaving, ids);
    const { rejected } = await this.#layout.store([...latest.values()]);
    await this.#rest.refresh(everywhere);
    await this.#documents?.erase(leaving, ids);
    return bySeq(rejected);
  }

  async deleteItem(entry: Entry): Promise<RejectedChanges> {
    await this.#documents?.recordIndex();
    const { id: item, stamp } = this.#versionOf(entry);
    await this.#tombstones.add(item, stamp);
    await this.#rest.refresh(this.#layout.everywhere);
    const reason = await this.#removeFromBaskets(item, stamp);
    await this.#documents?.delete(item);
    return new Map(reason === undefined ? [] : [[entry.seq, reason]]);
  }

  async #removeFromBaskets(item: string, stamp: Timestamp): Promise<string | undefined> {
    const reason = await this.#layout.deleteItem(item, stamp);
    await this.#rest.refresh(this.#layout.everywhere);
    return reason;
  }

  /** Whether a stored document of one of the baskets names one of the items. */
  async #anyHolds(baskets: readonly string[], items: readonly string[]): Promise<boolean> {
    const { counting, everywhere } = this.#layout;
    const naming = any(terms(counting.itemField, items), ...items.map(counting.sharing));
    const query = all(terms('relateit.basket', baskets), naming);
    const { hits } = await this.#rest.search(everywhere, { size: 0, query }, OPEN_INDICES);
    return Boolean(hits.total?.value);
  }

  #wasDeletedAfter(deleted: ReadonlyMap<string, Timestamp>, item: string, stamp: Timestamp): boolean {
    const tombstone = deleted.get(item);
    return tombstone !== undefined && isLater(tombstone, stamp, this.#rest.clock.now());
  }

  #basketsOf(entries: readonly Entry[]): { basket: Basket; items: Basket['items']; stamp: Timestamp }[] {
    return entries.flatMap((entry) => {
      const { basket, stamp } = this.#versionOf(entry);
      return basket ? [{ basket, items: basket.items, stamp }] : [];
    });
  }

  #versionOf(entry: Entry): JournalVersion {
    const { at, seq, run, change, body } = entry;
    const basket = change.kind === 'put' ? change.basket : undefined;
    const asOf = asOfIn(change);
    // What is stored of a basket has no `asOf`.
    const content = asOf === undefined ? body : undefined;
    const stamp = timestampOf(at, seq, run);
    return { id: idOf(entry), seq, stamp, basket, content, asOf, deletes: basket === undefined };
  }
}

/** By basket id, the last of its versions. */
function latestOf(versions: readonly JournalVersion[]): Map<string, JournalVersion> {
  return new Map(versions.map((version) => [version.id, version]));
}

function bySeq(rejected: ReadonlyMap<Version, string>): RejectedChanges {
  return new Map([...rejected].map(([version, reason]) => [(version as JournalVersion).seq, reason]));
}
