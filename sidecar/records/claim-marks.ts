// A mark is an entry of a claim's history that stands for an event, and not for a basket or a product. WooCommerce
// needs them, because its deletes carry no time and it sends nothing for a variation that is removed. Marks are a
// stored format.

export type ClaimEntry = readonly [id: string, asOf: number];

/** No id that a shop gives begins with this. */
const MARK = '\0';

/** How long after a restore the delete that it undid is still waited for. */
const LATEST_DELETE_MS = 24 * 3_600_000;

export const MARKS = {
  /** Each is claimed as of its arrival, and named so that a repeat of the delivery is the same mark. */
  deleted: (delivery: string): string => `${MARK}deleted:${delivery}`,
  restored: (delivery: string): string => `${MARK}restored:${delivery}`,
  /** A product's state lists this number: its own, or a variation's. */
  listed: (number: string): string => `${MARK}listed:${number}`,
  /** In its parent's history: a state of this variation had this id. */
  variation: (number: string, id: string): string => `${MARK}variation:${number}:${id}`,
};

export function isMark(id: string): boolean {
  return id.startsWith(MARK);
}

/**
 * When an id counts as claimed. A delete that is known already, yet dated long after a restore, was timed by a clock
 * that was ahead. The restore then takes its time, so as to undo it.
 */
export function claimedAt(entries: readonly ClaimEntry[], id: string, asOf: number): number {
  if (!id.startsWith(MARKS.restored('')) || entries.some(([known]) => known === id)) return asOf;
  const [earliest = 0] = standingDeletes(entries);
  return earliest > asOf + LATEST_DELETE_MS ? earliest : asOf;
}

/** Each restore undoes one delete, whichever of the two came first. This gives the arrivals of the other deletes. */
export function standingDeletes(entries: readonly ClaimEntry[]): number[] {
  const deletes = timesOf(entries, MARKS.deleted(''));
  for (const restored of timesOf(entries, MARKS.restored(''))) {
    const before = deletes.findLastIndex((deleted) => deleted <= restored);
    if (before >= 0) deletes.splice(before, 1);
    else if ((deletes[0] ?? Infinity) <= restored + LATEST_DELETE_MS) deletes.shift();
  }
  return deletes;
}

/** The ids of the variations that a later state of their parent does not list, and when each was last claimed. */
export function removedVariations(entries: readonly ClaimEntry[]): ClaimEntry[] {
  const lastList = timesOf(entries, MARKS.listed('')).at(-1) ?? 0;
  const times = new Map(entries);
  return entries.flatMap(([mark, asOf]): ClaimEntry[] => {
    const [, number, id] = (isMark(mark) && /^.variation:(\d+):(.*)$/s.exec(mark)) || [];
    if (number === undefined || id === undefined) return [];
    return asOf < lastList && times.get(MARKS.listed(number)) !== lastList ? [[id, asOf]] : [];
  });
}

/** The earliest comes first. */
function timesOf(entries: readonly ClaimEntry[], kind: string): number[] {
  return entries.flatMap(([id, asOf]) => (id.startsWith(kind) ? asOf : [])).sort((a, b) => a - b);
}
