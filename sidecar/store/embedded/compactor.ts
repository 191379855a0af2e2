// Takes the rows of replaced, deleted and expired baskets out of the journal. Two rules make the journal replay to
// the same state wherever a crash cuts in. The documents that those baskets helped to build are saved before any
// row goes. And rows go strictly in the order of the changes that made them needless.
import type { Basket } from '../../basket/basket.ts';
import type { BasketIndex } from '../../engine/basket-index.ts';
import type { BasketFate } from '../../engine/engine.ts';
import type { Change, KeptDocument } from '../../journal/change.ts';
import type { Journal, Revision } from '../../journal/journal.ts';

interface StaleRow {
  readonly seq: number;
  /** Whether it holds deleted data, which must then be scrubbed from the files. */
  readonly erases: boolean;
  /** For a basket that lost a deleted item: what is left of it. Any other row is removed. */
  readonly remainder?: () => Basket;
}

// Each revision is small, so that building it holds up no request.
const DOCUMENTS_PER_REVISION = 250;
const LINES_PER_REVISION = 2000;

export class JournalCompactor {
  readonly #journal: Pick<Journal, 'revise'>;
  #rows: StaleRow[] = [];
  /** The items whose documents the journal's rows will no longer replay to. */
  #items = new Set<string>();

  constructor(journal: Pick<Journal, 'revise'>) {
    this.#journal = journal;
  }

  noteBasket(fate: BasketFate, index: BasketIndex, basket: number): void {
    const seq = index.seqs.at(basket);
    if (fate === 'trimmed') this.#rows.push({ seq, erases: true, remainder: () => index.basket(basket) });
    else {
      this.#rows.push({ seq, erases: fate !== 'replaced' });
      for (const item of index.itemsOf(basket)) this.#items.add(index.itemIds[item] as string);
    }
  }

  /** The row of a delete, which is needed only until the rows that it made needless are gone. */
  noteSpentRow(seq: number, erases: boolean): void {
    this.#rows.push({ seq, erases });
  }

  noteDocument(item: string): void {
    this.#items.add(item);
  }

  /** Deals with what has been noted so far. One call at a time. After a failure, the next call goes on. */
  async run(documentOf: (item: string) => KeptDocument | undefined): Promise<void> {
    const total = this.#rows.length;
    await this.#saveDocuments(documentOf);
    let done = 0;
    try {
      while (done < total) {
        const { revision, end } = this.#revision(done, total);
        await this.#journal.revise(revision);
        done = end;
      }
    } finally {
      if (done > 0) this.#rows = this.#rows.slice(done);
    }
  }

  async #saveDocuments(documentOf: (item: string) => KeptDocument | undefined): Promise<void> {
    const items = [...this.#items];
    this.#items = new Set();
    let done = 0;
    try {
      for (; done < items.length; done += DOCUMENTS_PER_REVISION) {
        const some = items.slice(done, done + DOCUMENTS_PER_REVISION);
        await this.#journal.revise({ documents: new Map(some.map((item) => [item, documentOf(item)])) });
      }
    } finally {
      for (const item of items.slice(done)) this.#items.add(item);
    }
  }

  #revision(from: number, total: number): { revision: Revision; end: number } {
    const remove: number[] = [];
    const rewrite = new Map<number, Change>();
    let [end, lines, erases] = [from, 0, false];
    while (end < total && lines < LINES_PER_REVISION) {
      const row = this.#rows[end++] as StaleRow;
      const basket = row.remainder?.();
      erases ||= row.erases;
      lines += 4 + (basket?.items.length ?? 0);
      if (basket === undefined || basket.items.length === 0) remove.push(row.seq);
      else rewrite.set(row.seq, { kind: 'put', basket });
    }
    return { revision: { remove, rewrite, erases }, end };
  }
}
