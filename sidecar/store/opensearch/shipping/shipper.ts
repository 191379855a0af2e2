import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Entry, Journal } from '../../../journal/journal.ts';
import type { Settings } from '../../../settings/table.ts';
import { type Delivery, idOf, type Refusals } from './delivery.ts';
import { eraseSetAside } from './set-aside.ts';

interface Batch {
  readonly at: number;
  readonly ids: ReadonlySet<string>;
  /** Resolves once this and all earlier batches have left the journal, or the shipper has stopped. */
  readonly done: Promise<void>;
}

/** How long a change may wait for others to share its batch. */
const LINGER_MS = 20;
const BATCH_BYTES = 2 ** 20;
const MAX_DELETES = 50;
const MAX_PAUSE_MS = 2000;
const COMPLAINT_INTERVAL_MS = 30_000;

/**
 * Moves the journal's changes to the cluster. Batches of baskets travel side by side, as their stamps keep them in
 * order; item documents are merged, and rows removed, strictly in turn. A delete travels alone.
 */
export class Shipper {
  readonly #journal: Journal;
  readonly #delivery: Delivery;
  readonly #settings: Settings;
  readonly #log: Logger;
  readonly #onDeleted: () => Promise<void>;
  readonly #stopping = new AbortController();
  readonly #batches: Batch[] = [];
  readonly #running: Promise<void>;
  #wake: () => void = () => {};
  #woken = false;
  /** The last row that was taken. */
  #cursor = 0;
  /** Counts the times that rows were put back behind the cursor. */
  #rewinds = 0;
  /** Requeueing and erasing set-aside rows take turns. */
  #turn: Promise<unknown> = Promise.resolve();
  #nextAt: number | undefined;
  #complained: number | undefined;

  constructor(
    journal: Journal,
    delivery: Delivery,
    settings: Settings,
    log: Logger,
    onDeleted: () => Promise<void>,
  ) {
    this.#journal = journal;
    this.#delivery = delivery;
    this.#settings = settings;
    this.#log = log;
    this.#onDeleted = onDeleted;
    this.#running = this.#run().catch((error) => {
      if (!this.#stopping.signal.aborted) throw error;
    });
  }

  get oldestPendingSeconds(): number {
    const at = this.#journal.size === 0 ? undefined : (this.#batches[0]?.at ?? this.#nextAt);
    return at === undefined ? 0 : Math.max(0, Date.now() - at) / 1000;
  }

  /** Whether the last try failed. */
  get stalled(): boolean {
    return this.#complained !== undefined;
  }

  /** Call it when the journal has grown. */
  wake(): void {
    this.#woken = true;
    this.#wake();
  }

  resend(): Promise<number> {
    return this.#inTurn(async () => {
      const moved = await this.#journal.requeue();
      if (moved > 0) this.#rewinds++;
      this.wake();
      return moved;
    });
  }

  /** Starts nothing more, and resolves when what is under way has ended. The rest stays in the journal. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.wake();
    await this.#running;
    await this.#batches.at(-1)?.done;
  }

  async #run(): Promise<void> {
    const { signal } = this.#stopping;
    const { batchSize, indexingConcurrency } = this.#settings;
    for (let rewinds = 0; !signal.aborted; ) {
      while (this.#batches.length >= indexingConcurrency && !signal.aborted) await this.#batches[0]?.done;
      if (rewinds !== this.#rewinds) {
        rewinds = this.#rewinds;
        await this.#batches.at(-1)?.done;
        this.#cursor = 0;
      }
      this.#woken = false;
      const page = await this.#persist(() =>
        this.#journal.read({ after: this.#cursor, count: batchSize, bytes: BATCH_BYTES }),
      );
      this.#nextAt = page[0]?.at;
      if (page.length === 0) {
        if (!this.#woken) await new Promise<void>((resolve) => (this.#wake = resolve));
        await sleep(LINGER_MS, undefined, { signal });
      }
      for (const entries of runsOf(page)) {
        this.#nextAt = entries[0]?.at;
        if (rewinds !== this.#rewinds) break;
        if (entries[0]?.change.kind === 'put') await this.#startBaskets(entries);
        else await this.#delete(entries, rewinds);
        this.#cursor = entries.at(-1)?.seq as number;
      }
    }
  }

  async #startBaskets(entries: readonly Entry[]): Promise<void> {
    const ids = new Set(entries.map(idOf));
    // A version that overtook an earlier one would keep it from its items' documents.
    await this.#batches.findLast((batch) => entries.some((entry) => batch.ids.has(idOf(entry))))?.done;
    const done = this.#shipBaskets(entries, this.#batches.at(-1)?.done)
      .catch((error) => {
        if (!this.#stopping.signal.aborted) throw error;
      })
      .finally(() => this.#batches.shift());
    this.#batches.push({ at: entries[0]?.at as number, ids, done });
  }

  async #shipBaskets(entries: readonly Entry[], earlier: Promise<void> | undefined): Promise<void> {
    const { refusals, merged } = await this.#persist(() => this.#delivery.put(entries)).finally(
      () => earlier,
    );
    const more = await this.#persist(() => this.#delivery.mergeDocuments(merged));
    await this.#retire(entries, new Map([...more, ...refusals]), false);
  }

  async #delete(entries: readonly Entry[], rewinds: number): Promise<void> {
    await this.#batches.at(-1)?.done;
    await this.#persist(() => this.#inTurn(() => eraseSetAside(this.#journal, entries)));
    // Rows that were put back meanwhile escaped that, and must be shipped first.
    if (rewinds !== this.#rewinds) return;
    const first = entries[0] as Entry;
    const refusals = await this.#persist(() =>
      first.change.kind === 'delete-item'
        ? this.#delivery.deleteItem(first)
        : this.#delivery.deleteBaskets(entries),
    );
    await this.#onDeleted();
    await this.#retire(entries, refusals, true);
  }

  async #retire(entries: readonly Entry[], refusals: Refusals, erases: boolean): Promise<void> {
    for (const [seq, reason] of refusals) {
      await this.#persist(() => this.#journal.setAside(seq, reason));
      this.#log.error(
        { seq, reason },
        'The cluster refused a change for good. It is set aside: see GET /v1/set-aside.',
      );
    }
    const remove = entries.flatMap(({ seq }) => (refusals.has(seq) ? [] : [seq]));
    await this.#persist(() => this.#journal.revise({ remove, erases }));
    if (this.#complained !== undefined) this.#log.info('Shipping has resumed.');
    this.#complained = undefined;
  }

  /** Tries until it works. It throws only when the shipper has stopped. */
  async #persist<T>(work: () => Promise<T>): Promise<T> {
    const { signal } = this.#stopping;
    for (let pause = 50; ; pause = Math.min(2 * pause, MAX_PAUSE_MS)) {
      signal.throwIfAborted();
      try {
        return await work();
      } catch (error) {
        signal.throwIfAborted();
        if (this.#complained === undefined || Date.now() - this.#complained > COMPLAINT_INTERVAL_MS) {
          this.#complained = Date.now();
          this.#log.warn(
            { pending: this.#journal.size },
            `Shipping waits, and loses nothing: ${(error as Error).message}`,
          );
        }
        await sleep(pause * (0.5 + Math.random() / 2), undefined, { signal });
      }
    }
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }
}

/** Cuts a page where the kind of change differs, and after each delete of an item. */
function* runsOf(page: readonly Entry[]): Iterable<Entry[]> {
  const longest = { put: Number.POSITIVE_INFINITY, 'delete-basket': MAX_DELETES, 'delete-item': 1 };
  let run: Entry[] = [];
  for (const [at, entry] of page.entries()) {
    const { kind } = entry.change;
    if (run.push(entry) < longest[kind] && page[at + 1]?.change.kind === kind) continue;
    yield run;
    run = [];
  }
}
