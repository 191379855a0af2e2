// Small facts that the sidecars of a shop share, such as when an item was deleted. They are documents in the ledger,
// or in the index of the `baskets` layout, so they need no index or privilege of their own. No search counts them,
// since they have no mapped field, and no basket can meet them, since a basket's `_id` there has no colon.
import { StoreFailedError } from '../errors.ts';
import { prepareIndices } from './indices/prepare.ts';
import type { IndexSpec } from './indices/spec.ts';
import type { Rest } from './rest.ts';
import { compareAndSet } from './shipping/compare-and-set.ts';
import { checkFormat, FORMAT } from './stored-basket.ts';

type NoteId = `${string}:${string}`;

interface StoredNote {
  readonly relateit: { readonly format: number; readonly note: string };
}

export class SharedNotes {
  readonly #rest: Rest;
  readonly #spec: IndexSpec;

  constructor(rest: Rest, spec: IndexSpec) {
    this.#rest = rest;
    this.#spec = spec;
  }

  /** The latest text of each note, in the order of the ids. */
  async read(ids: readonly NoteId[]): Promise<(string | undefined)[]> {
    const found = await this.#rest.getLatest<StoredNote>(this.#spec.name, ids);
    return found.map((document) => textOf(document?._source));
  }

  /** Changes a note atomically, and returns the text that it then has. */
  async update(id: NoteId, next: (current: string | undefined) => string): Promise<string> {
    const index = this.#spec.name;
    await prepareIndices(this.#rest, this.#spec, [index]);
    let note = '';
    const rejected = await compareAndSet<NoteId, StoredNote>(this.#rest, [id], {
      index,
      idOf: () => id,
      next(_, current) {
        note = next(textOf(current));
        return note === textOf(current) ? current : { relateit: { format: FORMAT, note } };
      },
    });
    for (const reason of rejected.values()) throw new StoreFailedError(`${index} refused a note: ${reason}`);
    return note;
  }
}

function textOf(stored: StoredNote | undefined): string | undefined {
  checkFormat(stored?.relateit.format, 'A note');
  return stored?.relateit.note;
}
