import type { Change, KeptDocument } from '../../journal/change.ts';
import type { Journal, Revision } from '../../journal/journal.ts';
import type { Leftover, MemoryStore } from './memory.ts';

/** A revision ends once it has this many order lines, so that building it holds up no request. */
const LINES_PER_REVISION = 2000;

/**
 * Takes replaced, deleted and expired baskets out of the journal. It works strictly in the order of the changes,
 * and keeps the documents of the items concerned in the same commit, so the journal replays to the same state
 * wherever a crash cuts in.
 */
export class Compactor {
  readonly #journal: Journal;
  #leftovers: Leftover[] = [];

  constructor(journal: Journal) {
    this.#journal = journal;
  }

  note(leftover: Leftover): void {
    this.#leftovers.push(leftover);
  }

  /** Tidies what has been noted so far. One call at a time. */
  async run(memory: MemoryStore): Promise<void> {
    const total = this.#leftovers.length;
    let done = 0;
    try {
      while (done < total) {
        const { revision, end } = this.#revision(memory, done, total);
        await this.#journal.revise(revision);
        done = end;
      }
    } finally {
      if (done > 0) this.#leftovers = this.#leftovers.slice(done);
    }
  }

  #revision(
    { index, documents, seq }: MemoryStore,
    from: number,
    total: number,
  ): { revision: Revision; end: number } {
    const remove: number[] = [];
    const rewrite = new Map<number, Change>();
    const items = new Set<number>();
    let [end, lines, erases] = [from, 0, false];
    while (end < total && lines < LINES_PER_REVISION) {
      const leftover = this.#leftovers[end++] as Leftover;
      erases ||= leftover.kind !== 'removed' || leftover.erases;
      if (leftover.kind === 'delete') {
        remove.push(leftover.seq);
        if (leftover.item !== undefined) items.add(leftover.item);
        lines++;
        continue;
      }
      const { basket } = leftover;
      lines += 1 + index.sizes.at(basket);
      if (leftover.kind === 'trimmed' && index.sizes.at(basket) > 0) {
        rewrite.set(index.seqs.at(basket), { kind: 'put', basket: index.basket(basket) });
        continue;
      }
      remove.push(index.seqs.at(basket));
      for (const item of index.itemsOf(basket)) items.add(item);
    }
    const kept = new Map<string, KeptDocument | undefined>();
    for (const number of items) {
      const [item, document] = [index.itemIds[number] as string, documents.get(number)];
      kept.set(item, document && { item, seq, properties: document.properties, hash: document.hash });
    }
    return { revision: { remove, rewrite, documents: kept, erases }, end };
  }
}
