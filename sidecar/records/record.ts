// All that a sidecar keeps besides baskets is a record: a value under a kind and a key. Both stores keep every kind in
// one table, and the backup holds them all. So a new kind is declared in one file, and knows nothing of the stores.
import type { Change, RecordChange } from '../journal/change.ts';
import { digest } from '../text/digest.ts';

export interface RecordKind<Value = unknown> {
  /** It is stored with each record, so it never changes. */
  readonly name: string;
  /** The JSON Schema of a value. A restore refuses any other. */
  readonly schema: object;
  /** It must give the same result in whatever order, and however often, the values come. */
  merge(known: Value, given: Value): Value;
  /** Whether every sidecar holds these records in memory. They are then few, and never expire. Others are read by key. */
  readonly inMemory?: boolean;
  /** Retention removes the record as it would a basket of this date. Without it, the record lasts. */
  dateOf?(value: Value): number;
  /** The changes that follow from a value. They may be made more than once. */
  effectsOf?(value: Value): Change[];
}

/** A step that reads one record and writes it. Of several sidecars' steps, each sees what the one before has left. */
export interface RecordUpdate<Value = unknown> {
  readonly kind: RecordKind<Value>;
  readonly key: string;
  /** It may be called again after a conflict. It returns nothing to leave an absent record absent. */
  next(known: Value | undefined): Value | undefined;
  /** The changes to make once that value is stored. */
  effectsOf?(value: Value): Change[];
}

/** A record may outlast a delete of what it is about, so its key is the digest of that id. */
export function recordKey(id: string): string {
  return digest(id);
}

/** Names a record among those of all kinds. The embedded store keeps it on disk. */
export function qualifiedKey(kindName: string, key: string): string {
  return `${kindName}:${key}`;
}

/** The change that merges a value into a record. */
export function recordChange<Value>(kind: RecordKind<Value>, key: string, value: Value): RecordChange {
  return { kind: 'record', of: kind.name, id: key, value };
}

/** Merges two lists of names with times. */
export function latestOfEach(
  known: readonly (readonly [string, number])[],
  given: readonly (readonly [string, number])[],
): [string, number][] {
  const latest = new Map(known);
  for (const [name, time] of given) latest.set(name, Math.max(latest.get(name) ?? time, time));
  return [...latest];
}
