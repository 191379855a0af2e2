import { DateTime } from 'luxon';

const DAY = String.raw`\d{4}(?:-\d\d-\d\d|\d{4}|-?\d{3}|-?W\d\d-?\d)`;
const TIME = String.raw`\d\d(?::?\d\d(?::?\d\d(?:[.,]\d+)?)?)?`;
const ZONE = String.raw`Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?`;
// Luxon alone would also take a bare time as today, and any two digits as an offset.
const ISO_8601 = new RegExp(`^(${DAY}|\\d{4}-\\d\\d$)(?:[T ](${TIME}) ?(${ZONE})?)?$`);

const EARLIEST = Date.parse('0000-01-01T00:00:00.000Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

/** Milliseconds since 1970 for an ISO 8601 date, extended or basic. No zone means UTC. */
export function parseDate(text: string): number | undefined {
  // What export and import write takes a short cut, as Luxon costs more than the rest of a small basket.
  if (text.length === 24) {
    const date = new Date(text);
    if (date.toJSON() === text) return date.getTime();
  }
  const [, day, time, zone = ''] = ISO_8601.exec(text.trim().toUpperCase()) ?? [];
  if (day === undefined) return undefined;
  const date = DateTime.fromISO(time === undefined ? day : `${day}T${time}${zone}`, {
    zone: 'utc',
  }).toMillis();
  return date >= EARLIEST && date <= LATEST ? date : undefined;
}
