// Fits a file's ids and names to the sidecar's limits, and says so in the file's report.
import { fittedId, fittedName, type LengthLimits } from '../basket/fit.ts';
import { keyOf } from '../settings/table.ts';
import { excerpt } from '../text/excerpt.ts';
import type { ImportReport } from './report.ts';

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
