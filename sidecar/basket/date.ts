// Reads the date of a basket or a query. Standard ISO 8601 is tried first. Relateit parsed dates with Joda-Time,
// which also takes unpadded numbers and missing parts, so its clients may send those, and a second pattern reads them.
import { DateTime, type DateTimeMaybeValid } from 'luxon';

const DAY = String.raw`\d{4}(?:-\d\d-\d\d|\d{4}|-?\d{3}|-?W\d\d-?\d)`;
const TIME = String.raw`\d\d(?::?\d\d(?::?\d\d(?:[.,]\d+)?)?)?`;
const ZONE = String.raw`Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?`;
// Luxon alone would also take a bare time as today, and any two digits as an offset.
const ISO_8601 = new RegExp(`^(${DAY}|\\d{4}-\\d\\d$)(?:[T ](${TIME}) ?(${ZONE})?)?$`);

// Joda-Time also takes a year of fewer than four digits. That would put 24-03-02 in the year 24, so it is refused.
const LENIENT_DAY = String.raw`\+?(?<year>\d{4})(?:-(?<month>\d\d?)(?:-(?<day>\d\d?))?|-(?<ordinal>\d{3})|-W(?<week>\d\d?)(?:-(?<weekday>\d))?)?`;
const LENIENT_TIME = String.raw`(?<time>\d\d?(?::\d\d?){0,2})(?:[.,](?<fraction>\d+))?`;
const LENIENT_ZONE = String.raw`Z|(?<sign>[+-])(?<offset>(?:[01]\d|2[0-3])(?::?[0-5]\d){0,2})`;
const LENIENT = new RegExp(`^${LENIENT_DAY}(?:T(?:${LENIENT_TIME})?(?:${LENIENT_ZONE})?)?$`);

const UTC = { zone: 'utc' };
const EARLIEST = Date.parse('0000-01-01T00:00:00.000Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

/** The milliseconds in an hour, a minute and a second. */
const UNITS = [3_600_000, 60_000, 1000];

/**
 * Milliseconds since 1970, for ISO 8601 and for looser forms such as `2008-2-7T9:30` and `2008`. No zone means UTC.
 * Any four digits pass as a year, so this can't tell whether a text is meant as a date.
 */
export function parseDate(text: string): number | undefined {
  return parseIsoDate(text) ?? parseLenientDate(text);
}

/** Milliseconds since 1970, for standard ISO 8601 only, extended or basic. No zone means UTC. */
export function parseIsoDate(text: string): number | undefined {
  // The form that export and import write skips Luxon, which costs more than reading the rest of a small basket.
  if (text.length === 24) {
    const date = new Date(text);
    if (date.toJSON() === text) return date.getTime();
  }
  const [, day, time, zone = ''] = ISO_8601.exec(text.trim().toUpperCase()) ?? [];
  if (day === undefined) return undefined;
  return inRange(DateTime.fromISO(time === undefined ? day : `${day}T${time}${zone}`, UTC).toMillis());
}

function parseLenientDate(text: string): number | undefined {
  const spaceAsT = text.trim().replace(/^(\d{4}-\d\d?-\d\d?) (?=\d)/, '$1T');
  const parts = LENIENT.exec(spaceAsT.toUpperCase())?.groups;
  if (parts === undefined) return undefined;
  const { time = '0', fraction = '0', sign, offset = '00' } = parts;
  const clock = time.split(':').map(Number);
  if (clock.some((part, at) => part > (at === 0 ? 23 : 59))) return undefined;
  // A fraction belongs to the last part that is given: 9.5 is half past nine.
  const billionths = Number(fraction.slice(0, 9).padEnd(9, '0'));
  const extra = Math.floor((billionths * (UNITS[clock.length - 1] as number)) / 1e9);
  const ahead = millisecondsOf(offset.match(/\d\d/g)?.map(Number) ?? []) * (sign === '-' ? -1 : 1);
  return inRange(startOfDay(parts).toMillis() + millisecondsOf(clock) + extra - ahead);
}

function startOfDay(parts: Record<string, string | undefined>): DateTimeMaybeValid {
  const { year, month = '1', day = '1', ordinal, week, weekday = '1' } = parts;
  if (week !== undefined) return DateTime.fromISO(`${year}-W${week.padStart(2, '0')}-${weekday}`, UTC);
  return DateTime.fromISO(`${year}-${ordinal ?? `${month.padStart(2, '0')}-${day.padStart(2, '0')}`}`, UTC);
}

/** @param clock hours, then perhaps minutes and seconds */
function millisecondsOf(clock: readonly number[]): number {
  return clock.reduce((sum, part, at) => sum + part * (UNITS[at] as number), 0);
}

/** Luxon gives NaN for a day that does not exist, which is in no range. */
function inRange(date: number): number | undefined {
  return date >= EARLIEST && date <= LATEST ? date : undefined;
}
