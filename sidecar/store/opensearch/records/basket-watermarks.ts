// Keeps a late webhook from undoing a newer one, whichever sidecars took the two. A version with an `asOf` must first
// raise its basket's watermark, which is a shared note. It then gets a stamp that is later than that of the version
// before it. So the layouts, and sidecars of older releases, need only go by stamps.

import { afterDelete, type Watermark, watermarkOf } from '../../../records/watermarks.ts';
import { digest } from '../../../text/digest.ts';
import type { Version } from '../layout/layout.ts';
import type { NoteId, SharedNotes } from './table.ts';
import { isImpossible, isLater, notBefore, type Stamp, timeOf } from './timestamp.ts';

export interface DatedVersion extends Version {
  readonly asOf: number | undefined;
  readonly deletes: boolean;
}

/** With the stamp that the version was accepted with, and the time of the stamp that it is stored with. */
type Note = readonly [watermark: Watermark, accepted: Stamp, storedAt: number];

/** The versions that are not late, in order, with the stamps to store them with. It is idempotent. */
export async function timelyVersions<Of extends DatedVersion>(
  notes: SharedNotes,
  versions: readonly Of[],
  clock: { now(): number },
): Promise<readonly Of[]> {
  const marked = new Set(
    versions.flatMap(({ id, asOf, deletes }) => (asOf !== undefined || deletes ? [id] : [])),
  );
  if (marked.size === 0) return versions;
  const byNote = new Map<NoteId, Of[]>();
  for (const version of versions) {
    if (!marked.has(version.id)) continue;
    const id = `as-of:${digest(version.id)}` as const;
    byNote.set(id, [...(byNote.get(id) ?? []), version]);
  }

  const stamps = new Map<Of, Stamp | undefined>();
  await notes.updateExpiring([...byNote.keys()], (id, text) => {
    let note: Note | undefined = text === undefined ? undefined : JSON.parse(text);
    let earliest = 0;
    for (const version of byNote.get(id) as Of[]) {
      note = noteAfter(note, version, clock.now());
      const holdsNote = note?.[1] === version.stamp;
      if (note && holdsNote) earliest = note[2];
      stamps.set(
        version,
        holdsNote || version.asOf === undefined ? notBefore(version.stamp, earliest) : undefined,
      );
    }
    return note && JSON.stringify(note);
  });
  return versions.flatMap((version) => {
    const stamp = marked.has(version.id) ? stamps.get(version) : version.stamp;
    return stamp === undefined ? [] : [{ ...version, stamp }];
  });
}

function noteAfter(
  note: Note | undefined,
  { asOf, deletes, stamp }: DatedVersion,
  now: number,
): Note | undefined {
  if (note === undefined)
    return asOf === undefined ? note : [watermarkOf(asOf, deletes), stamp, timeOf(stamp)];
  const [known, accepted, storedAt] = note;
  const cameLater = isLater(stamp, accepted, now);
  if (asOf === undefined) return deletes && cameLater ? [afterDelete(known), accepted, storedAt] : note;
  const own = watermarkOf(asOf, deletes);
  const wins = own === known ? cameLater : own > known;
  return wins ? [own, stamp, Math.max(timeOf(stamp), isImpossible(storedAt, now) ? 0 : storedAt + 1)] : note;
}
