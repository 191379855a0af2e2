// The timestamps that order changes in a cluster. They are stored, under the name `stamp`.

/** When a change was accepted, and where: `at-seq-run`, padded so that text order is time order. */
export type Timestamp = string;

const AT_DIGITS = 14;

export function timestampOf(at: number, seq: number, run: string): Timestamp {
  return `${String(at).padStart(AT_DIGITS, '0')}-${String(seq).padStart(16, '0')}-${run.slice(-12)}`;
}

export function timeOf(stamp: Timestamp): number {
  return Number(stamp.slice(0, AT_DIGITS));
}

/** The timestamp, with its time moved up if it is earlier than this. */
export function notBefore(stamp: Timestamp, at: number): Timestamp {
  return String(Math.max(timeOf(stamp), at)).padStart(AT_DIGITS, '0') + stamp.slice(AT_DIGITS);
}

/** How far apart the clocks of two sidecars can be when both have been checked against the cluster's. */
export const MAX_SKEW_MS = 5000;

/** Whether the time lies in the future, so that a wrong clock must have given it. */
export function isImpossible(time: number, now: number): boolean {
  return time > now + MAX_SKEW_MS;
}

/**
 * Within one run the sequence number decides, and between runs the time. A timestamp from the future says nothing of when
 * its change was made. It counts as earlier than the others, or it would keep every change out until its time came.
 */
export function isLater(one: Timestamp, other: Timestamp, now: number): boolean {
  const [place, otherPlace] = [one.slice(AT_DIGITS), other.slice(AT_DIGITS)];
  // The same change under a corrected time takes its own place.
  if (place === otherPlace) return one !== other;
  if (one.slice(-12) === other.slice(-12)) return place > otherPlace;
  const isOtherWrong = isImpossible(timeOf(other), now);
  return isImpossible(timeOf(one), now) === isOtherWrong ? one > other : isOtherWrong;
}
