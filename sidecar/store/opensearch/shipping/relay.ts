// Takes the journal's changes of some kinds, in order, and hands them to a shipper in batches. Baskets, products and
// records have a relay each, so that one which is stuck holds up no other.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Change } from '../../../journal/change.ts';
import type { Entry, Journal } from '../../../journal/journal.ts';
import type { Settings } from '../../../settings/table.ts';
import type { RejectedChanges } from './change-writer.ts';
import type { ClockCheck } from './clock-check.ts';
import { ShippingRetries } from './retries.ts';

/** How long a change may wait for others to share its batch. */
const LINGER_MS = 20;
const BATCH_BYTES = 2 ** 20;

export interface RelayParts {
  readonly settings: Pick<Settings, 'batchSize'>;
  readonly log: Logger;
  readonly journal: Journal;
  readonly clockCheck: ClockCheck;
}

/** It must see to it that the changes are retired, unless the relay stops or is rewound. */
type Ship = (entries: readonly Entry[]) => Promise<void>;

export class Relay {
  readonly retries: ShippingRetries;
  readonly signal: AbortSignal;
  /** The batches that a shipper has left running, to take the next one meanwhile. It adds and removes them. */
  readonly underWay = new Set<Promise<void>>();
  readonly #journal: Journal;
  readonly #clockCheck: ClockCheck;
  readonly #kinds: readonly Change['kind'][];
  readonly #batchSize: number;
  readonly #log: Logger;
  readonly #stopping = new AbortController();
  /** The rows that have been read and not yet retired, each with the time when it was accepted. */
  readonly #taken = new Map<number, number>();
  #wake: () => void = () => {};
  #wakes = 0;
  #idle = false;
  #isRewound = false;
  readonly #running: Promise<void>;

  constructor(
    { settings, log, journal, clockCheck }: RelayParts,
    kinds: readonly Change['kind'][],
    ship: Ship,
  ) {
    this.#clockCheck = clockCheck;
    this.#journal = journal;
    this.#kinds = kinds;
    this.#batchSize = settings.batchSize;
    this.#log = log;
    this.signal = this.#stopping.signal;
    this.retries = new ShippingRetries(log, this.signal, () => journal.size);
    this.#running = this.#run(ship).catch(this.unlessStopped);
  }

  get oldestPendingSeconds(): number {
    const [at] = this.#taken.values();
    return at === undefined ? 0 : Math.max(0, this.#journal.clock.now() - at) / 1000;
  }

  /** Whether it has changes to ship, as far as it knows, and its last try did not fail. */
  get moving(): boolean {
    return (!this.#idle || this.#taken.size > 0) && this.retries.failure === undefined;
  }

  /** Call it with the changes that have been added to the journal, or with none if they are not known. */
  wake(added?: readonly Change[]): void {
    if (added?.some(({ kind }) => this.#kinds.includes(kind)) === false) return;
    this.#wakes++;
    this.#idle = false;
    this.#wake();
  }

  /** Whether the next batch will be read from the journal's start. */
  get isRewound(): boolean {
    return this.#isRewound;
  }

  /** Call it when rows have been put back into the journal, or have become changes of this relay's kinds. */
  rewind(): void {
    this.#isRewound = true;
    this.wake();
  }

  async drained(): Promise<void> {
    await Promise.all(this.underWay);
  }

  async #run(ship: Ship): Promise<void> {
    for (let cursor = 0; !this.signal.aborted; ) {
      if (this.#isRewound) {
        await this.drained();
        [cursor, this.#isRewound] = [0, false];
      }
      const entries = await this.#next(cursor);
      if (entries.length === 0) continue;
      await ship(entries);
      cursor = entries.at(-1)?.seq as number;
    }
  }

  /** The next batch. If there is none, it waits to be woken and then returns an empty one. */
  async #next(after: number): Promise<Entry[]> {
    const wakes = this.#wakes;
    const { isChecked } = this.#journal.clock;
    const page = await this.#read(after, this.#batchSize);
    for (const { seq, at } of page) this.#taken.set(seq, at);
    if (page.length > 0) {
      if (isChecked) return page;
      // Their times may be provisional, so they are read again once those have been corrected.
      await this.retries.run(() => this.#clockCheck.run());
      return this.#next(after);
    }
    this.#idle = wakes === this.#wakes;
    if (this.#idle && !this.signal.aborted) await new Promise<void>((resolve) => (this.#wake = resolve));
    await sleep(LINGER_MS, undefined, { signal: this.signal });
    return page;
  }

  /** Whether this batch was as large as one may be, and more changes wait behind it. */
  async hasBacklog(batch: readonly Entry[]): Promise<boolean> {
    const bytes = batch.reduce((sum, { body }) => sum + body.length, 0);
    if (batch.length < this.#batchSize && bytes < BATCH_BYTES) return false;
    return (await this.#read((batch.at(-1) as Entry).seq, 1)).length > 0;
  }

  /**
   * Takes changes that have been shipped out of the journal, and sets aside those that were rejected.
   * @param rewrite by sequence number, what some of them leave for another relay to do
   */
  async retire(
    entries: readonly Entry[],
    rejected: RejectedChanges,
    erases: boolean,
    rewrite: ReadonlyMap<number, Change> = new Map(),
  ): Promise<void> {
    for (const [seq, reason] of rejected) {
      await this.retries.run(() => this.#journal.setAside(seq, reason));
      this.#log.error(
        { seq, reason },
        'The cluster refused a change for good. It is set aside: see GET /v1/set-aside.',
      );
    }
    const remove = entries.flatMap(({ seq }) => (rejected.has(seq) || rewrite.has(seq) ? [] : [seq]));
    await this.retries.run(() => this.#journal.revise({ remove, rewrite, erases }));
    for (const { seq } of entries) this.#taken.delete(seq);
    this.retries.progressed();
  }

  /** Starts nothing more, and resolves when what is under way has ended. The rest stays in the journal. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    this.wake();
    await this.#running;
    await this.drained();
  }

  /** For `catch`. A step that is under way ends with an error when the relay stops. */
  readonly unlessStopped = (error: unknown): void => {
    if (!this.signal.aborted) throw error;
  };

  #read(after: number, count: number): Promise<Entry[]> {
    return this.retries.run(() =>
      this.#journal.read({ after, count, bytes: BATCH_BYTES, kinds: this.#kinds }),
    );
  }
}
