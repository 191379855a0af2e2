import { hash } from 'node:crypto';
import { basename } from 'node:path';
import type { SpooledFile } from '../spool.ts';

const EXTENSIONS = /(\.(csv|tsv|txt|dat|json|jsonl|ndjson|xlsx|parquet|gz|zip))+$/i;

/** The name that a file keeps when it is moved, compressed or saved in another format. */
export function seriesOf(path: string): string {
  return basename(path).replace(EXTENSIONS, '').normalize();
}

/**
 * Ids for baskets that have none. They are a stored format: were one to change, importing an old file again
 * would count its baskets twice. A new rule needs a new prefix, and a flag to ask for it.
 */
export class DerivedIds {
  readonly #series: string;
  readonly #file: SpooledFile;
  #opening: string | undefined;

  constructor(series: string, file: SpooledFile) {
    this.#series = series;
    this.#file = file;
  }

  get description(): string {
    return `none in the file; derived from each basket and the name "${this.#series}" (a renamed copy needs --as)`;
  }

  /** @param time the basket's own date, in milliseconds since 1970 */
  next(time: number | undefined, items: Iterable<string>): string {
    const date = time === undefined ? undefined : new Date(time).toISOString();
    const content = JSON.stringify([...new Set(items)].sort());
    // With no date to tell January's orders.csv from February's, the basket that each opens with does.
    if (date === undefined) this.#opening ??= digestOf(content);
    const digest = digestOf(JSON.stringify([this.#series, date ?? this.#opening, content]));
    return `i1-${digest}-${this.#file.occurrence(digest)}`;
  }
}

function digestOf(text: string): string {
  return hash('sha256', text, 'hex').slice(0, 24);
}
