// Small facts that the sidecars of a shop share, such as when an item was deleted. They are documents in the ledger,
// or in the index of the `baskets` layout, so they need no index or privilege of their own. No search counts them,
// since they name no item, and no basket can meet them, since a basket's `_id` there has no colon.
import { StoreFailedError } from '../../errors.ts';
import { prepareIndices } from '../indices/prepare.ts';
import type { IndexSpec } from '../indices/spec.ts';
import { checkFormat, FORMAT } from '../indices/spec.ts';
import { IS_HEAD } from '../layout/read-baskets.ts';
import { all, not } from '../requests/clauses.ts';
import { compareAndSet } from '../requests/compare-and-set.ts';
import type { Json, Rest } from '../requests/rest.ts';
import { scroll } from '../requests/scan.ts';

export type NoteId = `${string}:${string}`;

type NextText = (id: NoteId, current: string | undefined) => string | undefined;
type NoteFields = Json & { readonly relateit?: Json };

interface StoredNote {
  readonly expires?: string;
  readonly relateit: { readonly format: number; readonly note: string; readonly deleted?: string };
}

export class SharedNotes {
  readonly #rest: Rest;
  readonly #spec: IndexSpec;
  readonly #expiry: (date: string) => NoteFields;

  /** @param expiry gives the fields by which the layout's retention finds a document of that date */
  constructor(rest: Rest, spec: IndexSpec, expiry: (date: string) => NoteFields) {
    this.#rest = rest;
    this.#spec = spec;
    this.#expiry = expiry;
  }

  /** The latest text of each note, in the order of the ids. */
  async read(ids: readonly NoteId[]): Promise<(string | undefined)[]> {
    const found = await this.#rest.getLatest<StoredNote>(this.#spec.name, ids);
    return found.map((document) => textOf(document?._source));
  }

  /** Every note, with whether retention will remove it. No query finds only notes, so it reads all but the baskets. */
  async *all(): AsyncIterable<{ id: string; text: string; expires: boolean }> {
    const index = this.#spec.name;
    await this.#rest.refresh(index);
    const _source = ['expires', 'relateit.format', 'relateit.note', 'relateit.deleted'];
    for await (const hits of scroll<Partial<StoredNote>>(this.#rest, index, {
      size: 5000,
      query: all(not(IS_HEAD)),
      _source,
    })) {
      for (const { _id: id, _source: stored } of hits) {
        const text = stored.relateit && textOf(stored as StoredNote);
        if (text !== undefined)
          yield { id, text, expires: (stored.expires ?? stored.relateit?.deleted) !== undefined };
      }
    }
  }

  /** Changes a note atomically, and returns the text that it then has. */
  async update(id: NoteId, next: (current: string | undefined) => string): Promise<string> {
    let note = '';
    await this.#update([id], (_, current) => (note = next(current)), {});
    return note;
  }

  /** As `updateExpiring`, for notes that retention leaves alone. */
  updateLasting(ids: readonly NoteId[], next: NextText): Promise<void> {
    return this.#update(ids, next, {});
  }

  /**
   * Changes each note atomically. Retention removes it as it would a basket dated now.
   * @param next may be called again for a note that another sidecar has changed. It returns nothing to leave one absent.
   */
  updateExpiring(ids: readonly NoteId[], next: NextText): Promise<void> {
    return this.#update(ids, next, this.#expiry(new Date(this.#rest.clock.now()).toISOString()));
  }

  async #update(ids: readonly NoteId[], next: NextText, fields: NoteFields): Promise<void> {
    const index = this.#spec.name;
    await prepareIndices(this.#rest, this.#spec, [index]);
    const rejected = await compareAndSet<NoteId, StoredNote>(this.#rest, ids, {
      index,
      idOf: (id) => id,
      next(id, current) {
        const note = next(id, textOf(current));
        if (note === undefined || note === textOf(current)) return current;
        return { ...fields, relateit: { format: FORMAT, note, ...fields.relateit } };
      },
    });
    for (const reason of rejected.values()) throw new StoreFailedError(`${index} refused a note: ${reason}`);
  }
}

function textOf(stored: StoredNote | undefined): string | undefined {
  checkFormat(stored?.relateit.format, 'A note');
  return stored?.relateit.note;
}
