// Takes the rows of replaced, deleted and expired baskets and products out of the journal. Two rules make the journal
// replay to the same state wherever a crash cuts in. The documents that those baskets helped to build are saved before
// any row goes. And steps are taken strictly in the order of the changes that called for them.
import type { BasketIndex } from '../../engine/data/basket-index.ts';
import type { BasketFate } from '../../engine/engine.ts';
import type { Change, KeptDocument } from '../../journal/change.ts';
import type { Journal, Revision } from '../../journal/journal.ts';

/** A record's new value. Without its JSON, the record is to be forgotten. */
export interface RecordWrite {
  readonly row: string;
  readonly json: string | undefined;
  onSaved(): void;
}

/** What must be done to the journal in one commit. */
interface Step {
  readonly remove?: number;
  /** A row that is left with no change is removed. */
  readonly rewrite?: { readonly seq: number; change(): Change | undefined };
  readonly record?: RecordWrite;
  /** Whether it takes out deleted data, which must then be scrubbed from the files. A function is asked at the commit. */
  readonly erases?: boolean | (() => boolean);
}

// Each revision is small, so that building it holds up no request.
const DOCUMENTS_PER_REVISION = 250;
const LINES_PER_REVISION = 2000;

export class JournalCompactor {
  readonly #journal: Pick<Journal, 'revise'>;
  #steps: Step[] = [];
  /** The items whose documents the journal's rows will no longer replay to. */
  #items = new Set<string>();

  constructor(journal: Pick<Journal, 'revise'>) {
    this.#journal = journal;
  }

  noteBasket(fate: BasketFate, index: BasketIndex, basket: number): void {
    const seq = index.seqs.at(basket);
    if (fate === 'trimmed')
      this.#steps.push({ rewrite: { seq, change: () => remainderOf(index, basket) }, erases: true });
    else {
      this.#steps.push({ remove: seq, erases: fate !== 'replaced' });
      this.#noteDocumentsOf(index, basket);
    }
  }

  /**
   * The row `seq` repeats a live basket, which keeps its first row. That row is written anew without an `asOf`, since
   * a later watermark would make it late at a replay. A restore raises watermarks too, so this is needed even when the
   * repeat has no `asOf`.
   */
  noteResend(index: BasketIndex, basket: number, seq: number, record: RecordWrite | undefined): void {
    const size = index.sizes.at(basket);
    this.#steps.push({
      remove: seq,
      rewrite: { seq: index.seqs.at(basket), change: () => remainderOf(index, basket) },
      record,
      // An item that is deleted before the commit leaves the row with this step already.
      erases: () => index.sizes.at(basket) < size,
    });
    this.#noteDocumentsOf(index, basket);
  }

  /** The row of a delete, which is needed only until the rows that it made needless are gone. */
  noteSpentRow(seq: number, erases: boolean): void {
    this.#steps.push({ remove: seq, erases });
  }

  noteStep(step: Step): void {
    if (step.remove !== undefined || step.rewrite || step.record) this.#steps.push(step);
  }

  noteDocument(item: string): void {
    this.#items.add(item);
  }

  /** Deals with what has been noted so far. One call at a time. After a failure, the next call goes on. */
  async run(documentOf: (item: string) => KeptDocument | undefined): Promise<void> {
    const total = this.#steps.length;
    await this.#saveDocuments(documentOf);
    let done = 0;
    try {
      while (done < total) {
        const { revision, end } = this.#revision(done, total);
        await this.#journal.revise(revision);
        for (; done < end; done++) this.#steps[done]?.record?.onSaved();
      }
    } finally {
      if (done > 0) this.#steps = this.#steps.slice(done);
    }
  }

  #noteDocumentsOf(index: BasketIndex, basket: number): void {
    for (const item of index.itemsOf(basket)) this.#items.add(index.itemIds[item] as string);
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
    const records = new Map<string, string | undefined>();
    let [end, lines, erases] = [from, 0, false];
    while (end < total && lines < LINES_PER_REVISION) {
      const step = this.#steps[end++] as Step;
      const change = step.rewrite?.change();
      erases ||= typeof step.erases === 'function' ? step.erases() : step.erases === true;
      lines += 4 + (change?.kind === 'put' ? change.basket.items.length : 0);
      if (step.remove !== undefined) remove.push(step.remove);
      if (step.rewrite && change) rewrite.set(step.rewrite.seq, change);
      else if (step.rewrite) remove.push(step.rewrite.seq);
      if (step.record) records.set(step.record.row, step.record.json);
    }
    return { revision: { remove, rewrite, records, erases }, end };
  }
}

/** A basket as the index has it now, without the items that have been deleted. */
function remainderOf(index: BasketIndex, number: number): Change | undefined {
  const basket = index.basket(number);
  return basket.items.length === 0 ? undefined : { kind: 'put', basket };
}
