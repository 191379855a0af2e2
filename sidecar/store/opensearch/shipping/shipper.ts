// Moves the journal's changes to the cluster, which makes the journal a transactional outbox. Several batches of
// baskets are sent at once, since their timestamps keep them in order there. Item documents are merged, and rows leave
// the journal, strictly in turn. A delete waits for all before it and is sent alone. Products have their own shipper.
import type { Change } from '../../../journal/change.ts';
import type { Entry } from '../../../journal/journal.ts';
import type { Settings } from '../../../settings/table.ts';
import { type ChangeWriter, idOf } from './change-writer.ts';
import { Relay, type RelayParts } from './relay.ts';
import { eraseSetAside } from './set-aside.ts';

interface ShipperParts extends RelayParts {
  readonly settings: Settings;
  readonly writer: ChangeWriter;
  /** Resolves once searches no longer show what has been deleted. */
  onDeleted(): Promise<void>;
  mayHaveProduct(item: string): Promise<boolean>;
  /** Called when a row of the journal has been left for the relay of products. */
  onProductDelete(): void;
}

/** The kinds of change that are shipped here, and how many of each may be sent together. */
const LONGEST_RUNS: ReadonlyMap<Change['kind'], number> = new Map([
  ['put', Number.POSITIVE_INFINITY],
  ['delete-basket', 50],
  ['delete-item', 1],
  ['document', Number.POSITIVE_INFINITY],
]);

export class Shipper {
  readonly relay: Relay;
  readonly #parts: ShipperParts;
  /** The ids of the baskets in each batch that is under way. */
  readonly #idsOf = new WeakMap<Promise<void>, ReadonlySet<string>>();
  /** Requeueing and erasing set-aside rows take turns. */
  #turn: Promise<unknown> = Promise.resolve();

  constructor(parts: ShipperParts) {
    this.#parts = parts;
    this.relay = new Relay(parts, [...LONGEST_RUNS.keys()], (page) => this.#ship(page));
  }

  resend(): Promise<number> {
    return this.#inTurn(async () => {
      const moved = await this.#parts.journal.requeue();
      if (moved > 0) this.relay.rewind();
      return moved;
    });
  }

  async #ship(page: readonly Entry[]): Promise<void> {
    for (const entries of runsOf(page)) {
      if (this.relay.isRewound) return;
      const { kind } = (entries[0] as Entry).change;
      if (kind === 'put') await this.#startBaskets(entries);
      else if (kind === 'document') await this.#restoreDocuments(entries);
      else await this.#delete(entries);
    }
  }

  /** A batch ends once it and all earlier ones have left the journal, or the relay has stopped. */
  async #startBaskets(entries: readonly Entry[]): Promise<void> {
    const { underWay } = this.relay;
    const ids = entries.map(idOf);
    // A version that overtook an earlier one would keep it from its items' documents.
    await [...underWay].findLast((batch) => ids.some((id) => this.#idsOf.get(batch)?.has(id)));
    const batch: Promise<void> = this.#shipBaskets(entries, [...underWay].at(-1))
      .catch(this.relay.unlessStopped)
      .finally(() => underWay.delete(batch));
    underWay.add(batch);
    this.#idsOf.set(batch, new Set(ids));
    while (underWay.size >= this.#parts.settings.indexingConcurrency) await Promise.race(underWay);
  }

  async #restoreDocuments(entries: readonly Entry[]): Promise<void> {
    await this.relay.drained();
    await this.relay.retire(
      entries,
      await this.relay.retries.run(() => this.#parts.writer.restoreDocuments(entries)),
      false,
    );
  }

  async #shipBaskets(entries: readonly Entry[], earlier: Promise<void> | undefined): Promise<void> {
    const { writer, onDeleted } = this.#parts;
    const { retries } = this.relay;
    const { rejected, stored } = await retries.run(() => writer.put(entries)).finally(() => earlier);
    const more = await retries.run(() => writer.mergeDocuments(stored));
    const deleted = await retries.run(() => writer.repeatItemDeletes(entries));
    if (deleted) await onDeleted();
    await this.relay.retire(entries, new Map([...more, ...rejected]), deleted);
  }

  async #delete(entries: readonly Entry[]): Promise<void> {
    const { journal, writer, onDeleted } = this.#parts;
    const { retries } = this.relay;
    await this.relay.drained();
    await retries.run(() => this.#inTurn(() => eraseSetAside(journal, entries)));
    // Rows that were put back meanwhile escaped that, and must be shipped first.
    if (this.relay.isRewound) return;
    const first = entries[0] as Entry;
    if (first.change.kind === 'delete-item') return this.#deleteItem(first);
    const rejected = await retries.run(() => writer.deleteBaskets(entries));
    await onDeleted();
    await this.relay.retire(entries, rejected, true);
  }

  /** If the item has a product, its row then becomes the delete of that, so that no basket has to wait for it. */
  async #deleteItem(entry: Entry): Promise<void> {
    const { writer, onDeleted, mayHaveProduct, onProductDelete } = this.#parts;
    const rejected = await this.relay.retries.run(() => writer.deleteItem(entry));
    await onDeleted();
    const id = idOf(entry);
    const rewrite = new Map<number, Change>();
    if (rejected.size === 0 && (await mayHaveProduct(id)))
      rewrite.set(entry.seq, { kind: 'delete-product', id });
    // A look for the product that closing cut short has told nothing.
    this.relay.signal.throwIfAborted();
    await this.relay.retire([entry], rejected, true, rewrite);
    if (rewrite.size > 0) onProductDelete();
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }
}

/** Cuts a page where the kind of change differs, and after each delete of an item. */
function* runsOf(page: readonly Entry[]): Iterable<Entry[]> {
  let run: Entry[] = [];
  for (const [at, entry] of page.entries()) {
    const { kind } = entry.change;
    if (run.push(entry) < (LONGEST_RUNS.get(kind) as number) && page[at + 1]?.change.kind === kind) continue;
    yield run;
    run = [];
  }
}
