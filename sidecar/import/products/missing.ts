// Finds what a sidecar would still show although a full feed does not list it.
import type { Product } from '../../product/product.ts';
import type { FileRecord } from '../file.ts';
import type { Spool, SpooledFile } from '../spool.ts';
import type { ProductFile } from './product-file.ts';

/** What is noted under an id. The feed says the first two, and the sidecar's items are judged to be the others. */
type Mark = 'listed' | 'parent' | 'missing' | 'back' | 'unchanged';

export class MissingItems {
  count = 0;
  /** How many items the sidecar may show now, and how many of those the feed lacks. */
  readonly shown = { all: 0, missing: 0 };
  readonly #marks: SpooledFile;

  constructor(files: readonly ProductFile[], spool: Spool) {
    this.#marks = spool.nextFile();
    for (const file of files)
      for (const { id, members } of file.products()) {
        this.#mark(id, 'listed');
        // A feed may list only the variants, and marking their parent would hide them all.
        if (typeof members.parent === 'string') this.#mark(members.parent, 'parent');
      }
  }

  /** Takes one of the sidecar's products, or a sold item. Give the products first, as an id is judged only once. */
  judge({ id, available, hidden }: Product): void {
    const marks = this.#marks.textsOf(id);
    if (marks.some((mark) => mark !== 'listed' && mark !== 'parent')) return;
    if (available === false) {
      this.#mark(id, marks.length > 0 && !marks.includes('listed') ? 'back' : 'unchanged');
      return;
    }
    const isMissing = marks.length === 0;
    this.#mark(id, isMissing ? 'missing' : 'unchanged');
    if (isMissing) this.count++;
    if (hidden) return;
    this.shown.all++;
    if (isMissing) this.shown.missing++;
  }

  /** What is missing becomes unavailable. A parent whose variants are back in the feed becomes available again. */
  *changes(): Iterable<FileRecord & { readonly available: boolean }> {
    for (const { key, texts } of this.#marks.groups()) {
      const [id, available] = [key as string, texts.includes('back')];
      if (available || texts.includes('missing'))
        yield { line: 0, id, available, text: JSON.stringify({ id, available }) };
    }
  }

  #mark(id: string, mark: Mark): void {
    this.#marks.add(id, 0, mark);
  }
}
