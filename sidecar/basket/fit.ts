// Fits a shop's items to the limits on lengths. A program that calls the API can choose shorter ids, but a shop's
// webhooks, exports and pages say what they say. They all come through here, so an item has one id by every way in.
import { hash } from 'node:crypto';
import type { Settings } from '../settings/table.ts';
import { firstCharacters, longerThan } from './limits.ts';

export type LengthLimits = Pick<Settings, 'maxIdLength' | 'maxValueLength' | 'overLimit'>;

/** Under any limit from this one up, an id that is too long is shortened in the same way. */
const SHORTENED_LENGTH = 128;
const DIGEST_LENGTH = 16;

/**
 * An id that is too long becomes its beginning, `~` and a digest of the whole, so that two variants whose names differ
 * only at the end stay apart. Stored baskets depend on this rule.
 */
export function fittedId(id: string, { maxIdLength, overLimit }: LengthLimits): string {
  if (!longerThan(id, maxIdLength)) return id;
  // Under this setting, baskets have the id already, in the form that the limit cuts it to.
  if (overLimit === 'cut') return firstCharacters(id, maxIdLength);
  const length = Math.min(maxIdLength, SHORTENED_LENGTH);
  const ending = `~${hash('sha256', id, 'hex').slice(0, DIGEST_LENGTH)}`.slice(-length);
  return firstCharacters(id, length - ending.length) + ending;
}

/** A name only labels its item, so it is simply cut. */
export function fittedName(name: string, { maxValueLength }: LengthLimits): string {
  return longerThan(name, maxValueLength) ? firstCharacters(name, maxValueLength) : name;
}
