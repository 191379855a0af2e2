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
