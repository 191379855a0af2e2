// Reads a date as people write it. The time is cut off the end, and what remains is three numbers, or two numbers
// and a month's name.
import { Info } from 'luxon';
import type { DateOrder } from '../file.ts';
import { fromSerial } from './number-formats.ts';

const MONTH_LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt'];

/** Hours from UTC, for the abbreviations that exports use and that mean one thing. */
const ZONES = new Map(
  Object.entries({ z: 0, utc: 0, gmt: 0, cet: 1, cest: 2, jst: 9, aest: 10, aedt: 11 }).concat(
    Object.entries({ est: -5, edt: -4, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 }),
  ),
);

const TIME =
  /(?:(?<=\d)t|[\s,]+(?:at |um |à |- )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?([a-z]{1,4})? ?(?:([+-])(\d\d?):?(\d\d)?)?( \d{4})?$/;
const BASIC = /^(\d{4})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)?(z|[+-]\d+)?)?$/;
const NUMERIC = /^(\d{1,4}) ?[-/.年년 ] ?(\d\d?) ?[-/.月월 ] ?(\d{1,4})[.日일]?$/;

let monthsByName: Map<string, number> | undefined;

/** Milliseconds since 1970, or nothing for a text that is no date. With no zone it is UTC. */
export function readDate(written: string, order: DateOrder): number | undefined {
  if (written.length > 64) return undefined;
  const text = written
    .normalize('NFKC')
    .toLowerCase()
    .replace(
      BASIC,
      (_, y, m, d, h = 0, min = '00', s = '00', zone = '') => `${y}-${m}-${d} ${h}:${min}:${s}${zone}`,
    );
  const time = TIME.exec(text);
  const day = readDay(time === null ? text : text.slice(0, time.index) + (time[10] ?? ''), order);
  const sinceMidnight = time === null ? 0 : readTime(time);
  return day === undefined || sinceMidnight === undefined ? undefined : day + sinceMidnight;
}

/** The text without its time of day. It is the same for two dates of one day that are spelled alike. */
export function withoutTime(written: string): string {
  return written.replace(/(?:T|[\s,])\d\d?:\d\d.*|(?<=^\d{8})T\d{4}.*/is, '').trim();
}

function readTime(match: RegExpExecArray): number | undefined {
  const [, h, m, s = 0, fraction = '', half, zone = 'z', sign, zoneHours = 0, zoneMinutes = 0] = match;
  const named = ZONES.get(zone);
  if (named === undefined || Number(h) > (half ? 12 : 23) || Number(m) > 59 || Number(s) > 59)
    return undefined;
  const hours = half ? (Number(h) % 12) + (half === 'p' ? 12 : 0) : Number(h);
  const offset = named * 60 + (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  return (
    ((hours * 60 + Number(m) - offset) * 60 + Number(s)) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3))
  );
}

function readDay(text: string, order: DateOrder): number | undefined {
  const [, a = '', b = '', c = ''] = NUMERIC.exec(text) ?? [];
  if (a.length === 4 || (a !== '' && order === 'ymd')) return dayOf(a, Number(b), c);
  if (a !== '') return order === 'dmy' ? dayOf(c, Number(b), a) : dayOf(c, Number(a), b);

  monthsByName ??= listMonths();
  // The last one, as a weekday may come first and read like a month (Spanish "mar").
  const month = (text.match(/\p{L}+/gu) ?? []).map((word) => monthsByName?.get(word)).findLast(Boolean);
  const [first, second, extra] = text.match(/\d+/g) ?? [];
  if (month === undefined || first === undefined || second === undefined || extra) return undefined;
  return first.length === 4 ? dayOf(first, month, second) : dayOf(second, month, first);
}

function dayOf(year: string, month: number, day: string): number | undefined {
  const full = year.length === 2 ? Number(year) + (Number(year) < 70 ? 2000 : 1900) : Number(year);
  const date = new Date(Date.UTC(full, month - 1, Number(day)));
  const real =
    full >= 1000 && full < 9999 && date.getUTCMonth() === month - 1 && date.getUTCDate() === Number(day);
  return real ? date.getTime() : undefined;
}

function listMonths(): Map<string, number> {
  const months = new Map([['sept', 9]]);
  for (const locale of MONTH_LANGUAGES)
    for (const length of ['long', 'short'] as const)
      for (const [at, name] of Info.months(length, { locale }).entries())
        months.set(name.toLowerCase().replace('.', ''), at + 1);
  return months;
}

// The ways in which one bare number can be a date. Each gives nothing for a year that no order has, and that is
// mostly enough to tell them apart: 2024010215 is a believable hour in 2024, and as Unix seconds is in 2034.

export interface NumberReading {
  readonly name: string;
  /** The --date-order that asks for it. A reading that has one is less common than those that don't. */
  readonly order: DateOrder | undefined;
  /** Milliseconds since 1970. */
  read(number: string): number | undefined;
}

export const DATE_NUMBER = /^\d{5,19}([.,]\d+)?$/;
const YEAR_MS = 365.25 * 86_400_000;

export function isBelievable(time: number | undefined, firstYear = 1990): time is number {
  return time !== undefined && time >= Date.UTC(firstYear, 0) && time < Date.now() + 2 * YEAR_MS;
}

function count(name: string, toTime: (value: number) => number): NumberReading {
  const read = (number: string): number | undefined => {
    const time = toTime(Number(number.replace(',', '.')));
    return isBelievable(time) ? time : undefined;
  };
  return { name, order: undefined, read };
}

/** A day's three fields, and then perhaps the hour, minute and second. */
function digits(name: string, day: string, order?: DateOrder): NumberReading {
  const pattern = new RegExp(String.raw`^${day}(\d\d)?(\d\d)?(\d\d)?(?:[.,]0+)?$`);
  const read = (number: string): number | undefined => {
    // A column of numbers loses the zero of 02012024.
    const padded = /^(\d\d)*\d$/.test(number) && order !== undefined ? `0${number}` : number;
    const [, a, b, c, hour = '00', minute = '00', second = '00'] = pattern.exec(padded) ?? [];
    const time = a && readDate(`${a}-${b}-${c} ${hour}:${minute}:${second}`, order ?? 'ymd');
    return time !== '' && isBelievable(time, order === undefined ? 1970 : 1990) ? time : undefined;
  };
  return { name, order, read };
}

const [TWO, FOUR] = [String.raw`(\d\d)`, String.raw`(\d{4})`];

export const NUMBER_READINGS: readonly NumberReading[] = [
  digits('yyyymmdd', FOUR + TWO + TWO),
  count("a spreadsheet's days", fromSerial),
  count('Unix seconds', (value) => Math.round(value * 1000)),
  count('Unix milliseconds', Math.round),
  count('Unix microseconds', (value) => Math.round(value / 1e3)),
  count('Unix nanoseconds', (value) => Math.round(value / 1e6)),
  digits('ddmmyyyy', TWO + TWO + FOUR, 'dmy'),
  digits('mmddyyyy', TWO + TWO + FOUR, 'mdy'),
  digits('yymmdd', TWO + TWO + TWO, 'ymd'),
  digits('ddmmyy', `${TWO + TWO + TWO}$`, 'dmy'),
  digits('mmddyy', `${TWO + TWO + TWO}$`, 'mdy'),
];
