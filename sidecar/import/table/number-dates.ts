// The ways in which one bare number can be a date. Each gives nothing for a year that no order has, and that is
// mostly enough to tell them apart: 2024010215 is a believable hour in 2024, and as Unix seconds is in 2034.
import type { DateOrder } from '../options.ts';
import { readDate } from './dates.ts';
import { fromSerial } from './number-formats.ts';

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
