// Ships products and the other records. Each of the two has a relay of its own, so that a fault of the index of products
// holds up nothing else. One batch goes at a time, and every step is idempotent.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Change, PRODUCT_KINDS } from '../../../journal/change.ts';
import type { Entry } from '../../../journal/journal.ts';
import type { ProductChange } from '../../../product/product.ts';
import { recordKey } from '../../../records/record.ts';
import { StoreFailedError } from '../../errors.ts';
import type { RecordFollower } from '../follow/record-follower.ts';
import { ItemTombstones } from '../records/item-tombstones.ts';
import { applyToRecords } from '../records/kinds.ts';
import { documentAfter, PRODUCT_FORM, type StampedChange } from '../records/product-document.ts';
import { groupBy, type RecordTable } from '../records/table.ts';
import { timestampOf } from '../records/timestamp.ts';
import { Relay, type RelayParts } from './relay.ts';
import { eraseSetAside } from './set-aside.ts';

interface RecordShipperParts extends RelayParts {
  readonly records: RecordTable;
  readonly follower: RecordFollower;
  /** Puts the effects of records into the journal, for the other relays to ship. */
  write(changes: readonly Change[]): Promise<void>;
}

/** A refresh is dear, so the next batch of products waits this many times as long as the last took, up to the limit. */
const REST = 3;
const MAX_REST_MS = 500;

export function recordRelay(parts: RecordShipperParts): Relay {
  const relay: Relay = new Relay(parts, ['claim', 'record'], async (entries) => {
    const changes = entries.map(({ change }) => change);
    const effects = await relay.retries.run(() => applyToRecords(parts.records, changes));
    if (effects.length > 0) await relay.retries.run(() => parts.write(effects));
    await relay.retire(entries, new Map(), false);
  });
  return relay;
}

export function productRelay(parts: RecordShipperParts): Relay {
  const { journal, records, follower } = parts;
  const relay: Relay = new Relay(parts, PRODUCT_KINDS, async (entries) => {
    const began = performance.now();
    const { rejected, deleted } = await relay.retries.run(() =>
      writeProducts(records, entries).catch(asProductFailure),
    );
    if (deleted) await relay.retries.run(() => eraseSetAside(journal, entries));
    // Once nothing is pending, all that this sidecar accepted is in force on it. A backlog is not slowed for that.
    const hasBacklog = await relay.hasBacklog(entries);
    if (!hasBacklog) {
      await relay.retries.run(() => records.refresh('inMemory').catch(asProductFailure));
      await follower.lookNow();
    }
    await relay.retire(entries, rejected, deleted);
    if (hasBacklog) return;
    await sleep(Math.min(REST * (performance.now() - began), MAX_REST_MS), undefined, {
      signal: relay.signal,
    });
  });
  return relay;
}

/** Returns the sequence numbers of the changes that were rejected, with why, and whether any product was deleted. */
async function writeProducts(
  records: RecordTable,
  entries: readonly Entry[],
): Promise<{ rejected: Map<number, string>; deleted: boolean }> {
  const apply = (changes: readonly StampedChange[]): Promise<Map<string, string>> => {
    const byKey = groupBy(changes, ({ change }) => recordKey(change.id));
    return records.tryUpdate(PRODUCT_FORM, [...byKey.keys()], (key, current) =>
      documentAfter(current, byKey.get(key) as StampedChange[], records.now()),
    );
  };
  const changes = entries.map(({ at, seq, run, change }) => ({
    seq,
    change: change as ProductChange,
    stamp: timestampOf(at, seq, run),
  }));
  const reasons = await apply(changes);
  // The delete of an item may have come while its product was on its way. It is made again.
  const items = await new ItemTombstones(records).deletedFrom(
    changes.map(({ change, stamp }) => ({ items: [change], stamp })),
  );
  await apply([...items].map(([id, stamp]) => ({ change: { kind: 'delete-product', id }, stamp })));

  const rejected = new Map<number, string>();
  for (const { seq, change } of reasons.size > 0 ? changes : []) {
    const reason = reasons.get(recordKey(change.id));
    if (reason !== undefined) rejected.set(seq, reason);
  }
  return {
    rejected,
    deleted: items.size > 0 || changes.some(({ change }) => change.kind === 'delete-product'),
  };
}

/** The cluster's own message need not name an index, and an operator would take it to be about baskets. */
function asProductFailure(error: Error): never {
  throw new StoreFailedError(`The products can't be shipped: ${error.message}`);
}
