import { Info } from 'luxon';
import { excerpt } from '../../text/excerpt.ts';
import { UnreadableFileError } from '../errors.ts';
import type { DateOrder } from '../options.ts';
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
const BASIC = /^(\d{4})(\d\d)(\d\d)(?:t?(\d\d)(\d\d)(\d\d)(z|[+-]\d+)?)?$/;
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
  if (/^\d{5}([.,]\d+)?$/.test(text)) return fromSerial(Number(text.replace(',', '.')));
  if (/^\d{9,10}(\.\d+)?$/.test(text)) return Math.round(Number(text) * 1000);
  if (/^\d{12,13}$/.test(text)) return Number(text) < 1e13 / 2 ? Number(text) : undefined;
  const time = TIME.exec(text);
  const day = readDay(time === null ? text : text.slice(0, time.index) + (time[10] ?? ''), order);
  const sinceMidnight = time === null ? 0 : readTime(time);
  return day === undefined || sinceMidnight === undefined ? undefined : day + sinceMidnight;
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

interface Sighting {
  readonly line: number;
  readonly text: string;
}

/** Sees every date of a column, and then says whether the day or the month comes first. */
export class DateColumn {
  #previous = '';
  #first: Sighting | undefined;
  #readable = false;
  #dayFirst: Sighting | undefined;
  #monthFirst: Sighting | undefined;
  #either: Sighting | undefined;

  see(text: string, line: number): void {
    if (text === this.#previous || text === '') return;
    this.#previous = text;
    this.#first ??= { line, text };
    if (this.#readable && /^\d{4}-/.test(text)) return;
    const [dmy, mdy] = [readDate(text, 'dmy'), readDate(text, 'mdy')];
    this.#readable ||= (dmy ?? mdy ?? readDate(text, 'ymd')) !== undefined;
    if (dmy === mdy) return;
    if (mdy === undefined) this.#dayFirst ??= { line, text };
    else if (dmy === undefined) this.#monthFirst ??= { line, text };
    else this.#either ??= { line, text };
  }

  /** Nothing when no date's meaning depends on it. */
  order(given: DateOrder | undefined): DateOrder | undefined {
    const show = ({ line, text }: Sighting): string => `${excerpt(text)} on line ${line}`;
    if (this.#first !== undefined && !this.#readable)
      throw new UnreadableFileError(
        `the date column holds no dates, but ${show(this.#first)}. Name another with --date, or pass --date none.`,
      );
    if (given !== undefined) return given;
    if (this.#dayFirst && this.#monthFirst)
      throw new UnreadableFileError(
        `${show(this.#dayFirst)} has the day first, but ${show(this.#monthFirst)} the month. Mend the ` +
          'column, or pass --date-order dmy or --date-order mdy to import the baskets that fit.',
      );
    if (this.#monthFirst) return 'mdy';
    // Nobody writes the month first with points.
    if (this.#dayFirst || /^\d+\. ?\d+\. ?\d{4}/.test(this.#either?.text ?? '')) return 'dmy';
    if (this.#either === undefined) return undefined;
    throw new UnreadableFileError(
      `no date shows whether the day or the month comes first, as in ${show(this.#either)}. ` +
        'Pass --date-order dmy or --date-order mdy.',
    );
  }
}
