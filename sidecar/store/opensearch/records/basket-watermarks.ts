// Keeps a late webhook from undoing a newer one, whichever sidecars took the two. A version with an `asOf` must first
// raise its basket's watermark. It then gets a timestamp that is later than that of the version before it. So the
// layouts, and sidecars of older releases, need only go by timestamps.
import { recordKey } from '../../../records/record.ts';
import { afterDelete, type Watermark, watermarkOf } from '../../../records/watermarks.ts';
import { groupBy, jsonForm, type RecordForm, type RecordTable } from './table.ts';
import { isImpossible, isLater, notBefore, type Timestamp, timeOf, timestampOf } from './timestamp.ts';

export interface DatedVersion {
  readonly id: string;
  readonly stamp: Timestamp;
  readonly asOf: number | undefined;
  readonly deletes: boolean;
}

/** With the timestamp that the version which set it was accepted with, and the time that it is stored with. */
type StoredWatermark = readonly [watermark: Watermark, accepted: Timestamp, storedAt: number];

const STORED = jsonForm<StoredWatermark>('as-of', { expires: true });

/** For a backup. A restored watermark was set by no version, so every version of the same time comes later. */
export const BASKET_WATERMARK_FORM: RecordForm<Watermark> = {
  ...STORED,
  read: (document) => STORED.read(document)?.[0],
  write(watermark, current) {
    const known = current && STORED.read(current);
    return STORED.write(
      known?.[0] === watermark ? known : [watermark, timestampOf(0, 0, '0'.repeat(12)), known?.[2] ?? 0],
      current,
    );
  },
};

/** The versions that are not late, in order, with the timestamps to store them with. It is idempotent. */
export async function timelyVersions<Of extends DatedVersion>(
  records: RecordTable,
  versions: readonly Of[],
): Promise<readonly Of[]> {
  const marked = new Set(
    versions.flatMap(({ id, asOf, deletes }) => (asOf !== undefined || deletes ? [id] : [])),
  );
  if (marked.size === 0) return versions;
  const byKey = groupBy(
    versions.filter(({ id }) => marked.has(id)),
    ({ id }) => recordKey(id),
  );
  const stamps = new Map<Of, Timestamp | undefined>();
  await records.update(STORED, [...byKey.keys()], (key, known) => {
    let [stored, earliest] = [known, 0];
    for (const version of byKey.get(key) as Of[]) {
      stored = storedAfter(stored, version, records.now());
      const hasSetIt = stored?.[1] === version.stamp;
      if (stored && hasSetIt) earliest = stored[2];
      stamps.set(
        version,
        hasSetIt || version.asOf === undefined ? notBefore(version.stamp, earliest) : undefined,
      );
    }
    return stored;
  });
  return versions.flatMap((version) => {
    const stamp = marked.has(version.id) ? stamps.get(version) : version.stamp;
    return stamp === undefined ? [] : [{ ...version, stamp }];
  });
}

function storedAfter(
  stored: StoredWatermark | undefined,
  { asOf, deletes, stamp }: DatedVersion,
  now: number,
): StoredWatermark | undefined {
  if (stored === undefined)
    return asOf === undefined ? stored : [watermarkOf(asOf, deletes), stamp, timeOf(stamp)];
  const [known, accepted, storedAt] = stored;
  const cameLater = isLater(stamp, accepted, now);
  if (asOf === undefined) return deletes && cameLater ? [afterDelete(known), accepted, storedAt] : stored;
  const own = watermarkOf(asOf, deletes);
  const wins = own === known ? cameLater : own > known;
  return wins
    ? [own, stamp, Math.max(timeOf(stamp), isImpossible(storedAt, now) ? 0 : storedAt + 1)]
    : stored;
}
