// A date such as 01/02/03 or 2024010215 means nothing alone. This sees every date of a column, keeps the evidence
// for and against each reading, and then picks the one reading that fits them all, or stops.
import { excerpt } from '../../text/excerpt.ts';
import { type DateOrder, UnreadableFileError } from '../file.ts';
import {
  DATE_NUMBER,
  isBelievable,
  NUMBER_READINGS,
  type NumberReading,
  readDate,
  withoutTime,
} from '../table/dates.ts';

export interface DateReading {
  /** What had to be decided, such as `day first`. */
  readonly decisions: readonly string[];
  /** Milliseconds since 1970, or nothing for a text that is no date. */
  read(text: string): number | undefined;
}

interface Sighting {
  readonly line: number;
  readonly text: string;
}

const ORDER_NAMES = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };
const SHORT_YEAR = /^\d\d ?[-/.年년] ?\d\d? ?[-/.月월] ?\d\d?(?!\d)/;
const YEAR_MS = 365 * 86_400_000;
/** This many different dates don't fit a reading by chance. */
const ENOUGH_DATES = 4;
/** A reading of numbers must fit this share of them. The baskets of the others are refused. */
const MIN_FIT = 0.9;

export function looksLikeDate(text: string): boolean {
  if (DATE_NUMBER.test(text)) return NUMBER_READINGS.some(({ read }) => read(text) !== undefined);
  return (readDate(text, 'dmy') ?? readDate(text, 'mdy') ?? readDate(text, 'ymd')) !== undefined;
}

/** A text that is the same for all dates of one day, and is known before the column has been judged. */
export function dayLabel(text: string): string {
  if (!DATE_NUMBER.test(text)) return withoutTime(text);
  const time = NUMBER_READINGS.map(({ read }) => read(text)).find((one) => one !== undefined);
  return time === undefined ? text : new Date(time).toISOString().slice(0, 10);
}

/** The earliest and the latest of some dates. */
class Span {
  first = Infinity;
  last = -Infinity;
  hasMisfit = false;

  add(time: number | undefined): void {
    this.hasMisfit ||= !isBelievable(time, 1970);
    this.first = Math.min(this.first, time ?? Infinity);
    this.last = Math.max(this.last, time ?? -Infinity);
  }

  get length(): number {
    return this.last - this.first;
  }
}

export class DateColumn {
  #previous = '';
  #first: Sighting | undefined;
  #hasWrittenDate = false;
  #dayFirst: Sighting | undefined;
  #monthFirst: Sighting | undefined;
  #either: Sighting | undefined;
  #shortYear: Sighting | undefined;
  readonly #shortYearSpans = { dmy: new Span(), mdy: new Span(), ymd: new Span() };
  /** The first few different values. */
  readonly #different = new Set<string>();
  #numbers = 0;
  readonly #numberFits = NUMBER_READINGS.map((reading) => ({
    reading,
    count: 0,
    misfit: undefined as Sighting | undefined,
  }));

  see(text: string, line: number): void {
    if (text === this.#previous || text === '') return;
    this.#previous = text;
    this.#first ??= { line, text };
    if (this.#hasWrittenDate && /^\d{4}-/.test(text)) return;
    if (this.#different.size < ENOUGH_DATES) this.#different.add(withoutTime(text));
    if (DATE_NUMBER.test(text)) this.#seeNumber(text, line);
    else this.#seeWritten(text, line);
  }

  #seeNumber(text: string, line: number): void {
    this.#numbers++;
    for (const fit of this.#numberFits)
      if (fit.reading.read(text) !== undefined) fit.count++;
      else fit.misfit ??= { line, text };
  }

  #seeWritten(text: string, line: number): void {
    const [dmy, mdy] = [readDate(text, 'dmy'), readDate(text, 'mdy')];
    if (SHORT_YEAR.test(text)) {
      this.#shortYear ??= { line, text };
      const spans = this.#shortYearSpans;
      spans.dmy.add(dmy);
      spans.mdy.add(mdy);
      spans.ymd.add(readDate(text, 'ymd'));
    } else if (dmy !== mdy) this.#shortYearSpans.ymd.hasMisfit = true;
    this.#hasWrittenDate ||= (dmy ?? mdy ?? readDate(text, 'ymd')) !== undefined;
    if (dmy === mdy) return;
    if (mdy === undefined) this.#dayFirst ??= { line, text };
    else if (dmy === undefined) this.#monthFirst ??= { line, text };
    else this.#either ??= { line, text };
  }

  /** @throws UnreadableFileError if no reading fits, or several do */
  decide(given: DateOrder | undefined): DateReading {
    const numbers = this.#numberReading(given);
    if (this.#first !== undefined && !this.#hasWrittenDate && numbers === undefined) {
      const closest = this.#numberFits.toSorted((a, b) => b.count - a.count)[0];
      const cause = closest?.count
        ? `no one reading fits the date column's numbers: most are ${closest.reading.name}, but not`
        : 'the date column holds no dates, but';
      throw new UnreadableFileError(
        `${cause} ${show(closest?.misfit ?? this.#first)}. Name another with --date, or pass --date none.`,
      );
    }
    const order = this.#hasWrittenDate ? (given ?? this.#order()) : undefined;
    return {
      decisions: [order && ORDER_NAMES[order], numbers?.name].filter((name) => name !== undefined),
      read: (text) => (DATE_NUMBER.test(text) ? numbers?.read(text) : readDate(text, order ?? 'dmy')),
    };
  }

  #numberReading(given: DateOrder | undefined): NumberReading | undefined {
    const allowed = this.#numberFits.filter(({ reading }) => !given || (reading.order ?? given) === given);
    const best = Math.max(...allowed.map(({ count }) => count));
    if (best === 0 || best < this.#numbers * MIN_FIT) return undefined;
    const fitting = allowed.filter(({ count }) => count === best).map(({ reading }) => reading);
    const [first, ...others] = fitting as [NumberReading, ...NumberReading[]];
    // A count of seconds seldom has digits that also make a month, a day, an hour and a minute.
    if (first.name.startsWith('Unix') && this.#different.size >= ENOUGH_DATES) return others[0] ?? first;
    if (first.order === undefined || given !== undefined || others.length === 0) return first;
    throw new UnreadableFileError(
      `${show(this.#first as Sighting)} could be ${fitting.map(({ name }) => name).join(' or ')}. ` +
        `Pass ${[...new Set(fitting.map(({ order }) => `--date-order ${order}`))].join(' or ')}.`,
    );
  }

  /** Nothing when no date's meaning depends on it. */
  #order(): DateOrder | undefined {
    if (this.#isYearFirst()) return 'ymd';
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

  /** Orders lie close together in time. A reading that takes the day for the year scatters them over decades. */
  #isYearFirst(): boolean {
    const { dmy, mdy, ymd } = this.#shortYearSpans;
    if (this.#shortYear === undefined || ymd.hasMisfit) return false;
    const rivals = [dmy, mdy].filter(({ hasMisfit }) => !hasMisfit);
    const scattered = rivals.every(({ length }) => length >= YEAR_MS && length > 2 * ymd.length);
    if (scattered && this.#different.size >= ENOUGH_DATES) return true;
    const noBetter = rivals.every(({ length, last }) => length >= ymd.length && last < ymd.last);
    if (!scattered && !noBetter) return false;
    throw new UnreadableFileError(
      `${show(this.#shortYear)} may have the year first or last. Pass --date-order ymd, or ` +
        `${this.#dayFirst ? '--date-order dmy' : '--date-order dmy or mdy'} if it is last.`,
    );
  }
}

function show({ line, text }: Sighting): string {
  return `${excerpt(text)} on line ${line}`;
}
