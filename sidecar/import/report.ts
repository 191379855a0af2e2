// What an import tells its user: how a file was read, and what was left out, refused or shortened.

import { fittedId, fittedName, type LengthLimits } from '../basket/limits.ts';
import { keyOf } from '../settings/table.ts';
import { excerpt } from '../text/excerpt.ts';
import { BasketSummary } from './basket-summary.ts';

interface Finding {
  readonly reason: string;
  count: number;
  /** The first few places. */
  readonly places: { line: number | undefined; detail: string | undefined }[];
}

const PLACES_KEPT = 5;
const REASONS_KEPT = 50;

/** Counts what happened by its reason, in the same small space for any size of file. */
export class Findings {
  readonly #byReason = new Map<string, Finding>();
  total = 0;

  add(reason: string, line?: number, detail?: string, count = 1): void {
    this.total += count;
    const key = this.#byReason.size < REASONS_KEPT || this.#byReason.has(reason) ? reason : 'other reasons';
    const finding = this.#byReason.get(key) ?? { reason: key, count: 0, places: [] };
    this.#byReason.set(key, finding);
    finding.count += count;
    if (finding.places.length < PLACES_KEPT) finding.places.push({ line, detail });
  }

  list(): Finding[] {
    return [...this.#byReason.values()];
  }
}

/** More rows than a sheet can have. */
const SHEET_ROWS = 2 ** 24;

/** How a file was read, and what became of its contents. It is complete once the baskets have been walked. */
export class ImportReport {
  /** What was chosen on the user's behalf, such as `item` and the column's name. */
  readonly choices = new Map<string, string>();
  /** Rows and items that are rightly left out. */
  readonly skipped = new Findings();
  /** Baskets and products that are at fault. */
  readonly refused = new Findings();
  readonly notes = new Findings();
  readonly summary = new BasketSummary();
  /** How many orders were left out because they are cancelled or fully refunded. */
  cancelledOrders = 0;
  /** How many lines of a backup are products. */
  products = 0;
  readonly #sheets: string[] = [];

  /** When several sheets are read, each has its own range of line numbers. This gives the offset of the next. */
  addSheet(name: string): number {
    return this.#sheets.push(name) * SHEET_ROWS;
  }

  /** A line number as the user knows it: `12`, or `March!12` for one of several sheets. */
  placeOf(line: number): string {
    const sheet = this.#sheets[Math.floor(line / SHEET_ROWS) - 1];
    return sheet === undefined ? String(line) : `${sheet}!${line % SHEET_ROWS}`;
  }
}

export const CANCELLED_REASON = 'cancelled or fully refunded; --keep-cancelled keeps them';

/** Fits a file's ids and names to the sidecar's limits, and says so in the file's report. */
export class Fitting {
  readonly #limits: LengthLimits | undefined;
  readonly #report: ImportReport;

  /** @param limits none if the sidecar does not tell them. It then refuses what is too long. */
  constructor(limits: LengthLimits | undefined, report: ImportReport) {
    this.#limits = limits;
    this.#report = report;
  }

  id(id: string, line: number): string {
    const fitted = this.#limits ? fittedId(id, this.#limits) : id;
    if (fitted !== id)
      this.#report.notes.add(
        `an id is longer than ${keyOf('maxIdLength')}, and is shortened`,
        line,
        excerpt(id),
      );
    return fitted;
  }

  name(name: string, line: number): string {
    const fitted = this.#limits ? fittedName(name, this.#limits) : name;
    if (fitted !== name)
      this.#report.notes.add(
        `a name is longer than ${keyOf('maxValueLength')}, and is cut`,
        line,
        excerpt(name),
      );
    return fitted;
  }
}

/** What Excel leaves of a long number, such as a barcode, when it saves a CSV. */
const ROUNDED = /^\d[.,]\d+E\+\d\d$/;

export function noteRoundedId(id: string, line: number, notes: Findings): void {
  if (ROUNDED.test(id))
    notes.add('a spreadsheet has rounded this id, so different items may share it', line, excerpt(id));
}
