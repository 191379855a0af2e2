// The accepted changes, on disk and in order: the embedded store's database, and the cluster store's outbox. A write
// is confirmed only after its fsync. The writes of one turn of the event loop share a transaction (group commit),
// and SQLite runs on a thread of its own, so searches never wait for the disk.
import { resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Item } from '../basket/basket.ts';
import { onceATurn } from '../once-a-turn.ts';
import { keyOf, type Settings } from '../settings/table.ts';
import {
  type Change,
  decodeChange,
  decodeDocument,
  encodeChange,
  encodeDocument,
  formatFor,
  type KeptDocument,
} from './change.ts';
import { JournalClock } from './clock.ts';
import { JournalUnavailableError, shuttingDown } from './errors.ts';
import type { JournalTable, StoreKind } from './schema.ts';
import type { JournalRow, JournalState, RowRange } from './tables.ts';
import { JournalThread } from './thread.ts';
import type { KnownTime, Run } from './times.ts';

export interface Entry {
  /** Rises with each change. A folder that is restored from a copy gives the same numbers again, in another run. */
  readonly seq: number;
  /** The start of the sidecar that accepted it. No two starts have the same id, not even those of a copied folder. */
  readonly run: string;
  /** When it was accepted, in milliseconds. It may still be corrected unless the journal's clock is checked. */
  readonly at: number;
  readonly change: Change;
  /** The change as `encodeChange` wrote it. */
  readonly body: string;
}

export interface Revision {
  /** The sequence numbers of changes that are no longer needed. */
  readonly remove?: readonly number[];
  /** New contents, by sequence number. */
  readonly rewrite?: ReadonlyMap<number, Change>;
  /** By item: its document to keep, or nothing to keep none. */
  readonly documents?: ReadonlyMap<string, KeptDocument | undefined>;
  /** By key: the JSON of a record to keep, or nothing to keep none. */
  readonly records?: ReadonlyMap<string, string | undefined>;
  /** What this takes out was deleted, so the next `scrub` must clear it from the files. */
  readonly erases?: boolean;
}

/** By key, the JSON of each record. */
export type StoredRecords = ReadonlyMap<string, string>;

interface Appended {
  /** The first of the changes' consecutive sequence numbers. */
  readonly firstSeq: number;
  /** It has at least those of the wanted records that exist, as they were at the commit. */
  readonly records: StoredRecords;
}

interface Append {
  readonly recordKeys: readonly string[];
  readonly bodies: readonly string[];
  readonly length: number;
  readonly format: number;
  resolve(appended: Appended): void;
  reject(error: unknown): void;
}

type JournalSettings = Pick<Settings, 'dataFolder' | 'writeQueueSize' | 'batchSize' | 'indexingConcurrency'>;

/** However few they are, the waiting changes hold no more text than this. */
const MAX_QUEUED_LENGTH = 32 * 2 ** 20;

/** Accepted changes, in order, on disk. */
export class Journal {
  readonly clock: JournalClock;
  /** As of the start: the time that `keepTime` last kept, or else that of the last change. */
  readonly lastKnown: KnownTime | undefined;
  readonly #runs: readonly Run[];
  readonly #thread: JournalThread;
  readonly #settings: JournalSettings;
  readonly #queue: Append[] = [];
  readonly #commits = new Set<Promise<void>>();
  /** All the requests of a turn share a commit. */
  readonly #schedule = onceATurn(() => this.#startCommits());
  #queuedChanges = 0;
  #queuedLength = 0;
  #closing = false;
  #size: number;
  #lastSeq: number;
  #setAsideSize: number;
  #isRetiming = false;

  private constructor(thread: JournalThread, settings: JournalSettings, state: JournalState) {
    this.#thread = thread;
    this.#settings = settings;
    this.#runs = state.runs;
    this.#size = state.size;
    this.#lastSeq = (state.runs.at(-1) as Run).firstSeq - 1;
    this.#setAsideSize = state.setAside;
    this.clock = new JournalClock(state.lastKnown?.time);
    this.lastKnown = state.lastKnown;
  }

  /** @throws JournalRefusedError for a folder that is in use, damaged, newer, or filled by the other store */
  static async open(settings: JournalSettings, store: StoreKind): Promise<Journal> {
    const thread = await JournalThread.open(resolve(settings.dataFolder), store);
    return new Journal(thread, settings, await thread.call('describe'));
  }

  /** The changes on disk, without those set aside. */
  get size(): number {
    return this.#size;
  }

  /** That of the change which was accepted last. */
  get lastSeq(): number {
    return this.#lastSeq;
  }

  get setAsideSize(): number {
    return this.#setAsideSize;
  }

  /** Resolves after the fsync, in the order of the calls. All of the changes are written or none. */
  append(changes: readonly Change[], recordKeys: readonly string[] = []): Promise<Appended> {
    if (this.#closing) return Promise.reject(shuttingDown());
    const { writeQueueSize } = this.#settings;
    const full =
      this.#queuedChanges + changes.length > writeQueueSize || this.#queuedLength > MAX_QUEUED_LENGTH;
    if (full && this.#queuedChanges > 0) {
      const message = `Too many baskets are waiting for the disk (${keyOf('writeQueueSize')} is ${writeQueueSize}).`;
      return Promise.reject(new JournalUnavailableError('queue_full', message));
    }
    const bodies = changes.map(encodeChange);
    const length = bodies.reduce((sum, body) => sum + body.length, 0);
    this.#queuedChanges += bodies.length;
    this.#queuedLength += length;
    return new Promise((resolve, reject) => {
      this.#queue.push({ bodies, length, recordKeys, format: formatFor(changes), resolve, reject });
      this.#schedule();
    });
  }

  async read(page: RowRange): Promise<Entry[]> {
    return this.#entriesOf(await this.#thread.call('read', 'changes', page));
  }

  /** Every change, in order, a page at a time. */
  async *replay(): AsyncIterable<Entry[]> {
    for await (const rows of this.#pages('changes')) yield this.#entriesOf(rows);
  }

  async *keptDocuments(): AsyncIterable<KeptDocument> {
    for await (const rows of this.#pages('documents')) yield* rows.map((row) => decodeDocument(row.body));
  }

  records(keys: readonly string[]): Promise<StoredRecords> {
    return this.#thread.call('records', keys);
  }

  async *keptRecords(): AsyncIterable<[key: string, json: string]> {
    for await (const rows of this.#pages('watermarks')) yield* rows.map(({ body }) => JSON.parse(body));
  }

  /** Alters what is on disk, set aside or not, in one commit. */
  async revise({
    remove = [],
    rewrite = new Map(),
    documents = new Map(),
    records = new Map(),
    erases = false,
  }: Revision): Promise<void> {
    const removed = await this.#thread.call('revise', {
      remove,
      rewrite: [...rewrite].map(([seq, change]) => [seq, encodeChange(change)]),
      documents: [...documents].map(([item, kept]) => [JSON.stringify(item), kept && encodeDocument(kept)]),
      records: [...records].map(([key, json]) => [key, json && JSON.stringify([key, json])]),
      erases,
      format: records.size > 0 ? 2 : formatFor([...rewrite.values()]),
    });
    this.#size -= removed.changes;
    this.#setAsideSize -= removed.setAside;
  }

  /**
   * Clears the files of all that revisions erased before the call, in this run or an earlier one. With nothing to clear
   * it returns at once. Otherwise it copies the whole journal. Writes go on meanwhile, but it is work for the disk.
   */
  async scrub(): Promise<void> {
    while (!(await this.#thread.call('scrubSome')));
  }

  /** Keeps the time for the next start's `lastKnown`. */
  keepTime(time: KnownTime): Promise<void> {
    return this.#thread.call('keepTime', time);
  }

  /**
   * Sets the clock, and corrects the provisional times by as much. One call at a time.
   * @param maxSkewMs a change that is further ahead of the clock than this is brought back to it
   */
  async setClock(offset: number, maxSkewMs: number): Promise<void> {
    const { clock } = this;
    if (clock.isChecked && offset > clock.offset - maxSkewMs) return clock.set(offset);
    // No commit may begin under the old time once the rows have been corrected.
    this.#isRetiming = true;
    try {
      await Promise.all(this.#commits);
      await this.#thread.call('correctTimes', clock.read(offset), maxSkewMs);
      clock.set(offset);
    } finally {
      this.#isRetiming = false;
      this.#schedule();
    }
  }

  /** Takes a change that can never succeed out of the way, and keeps it with the reason. */
  async setAside(seq: number, reason: string): Promise<void> {
    const moved = await this.#thread.call('setAside', seq, reason);
    this.#size -= moved;
    this.#setAsideSize += moved;
  }

  async *setAsideEntries(): AsyncIterable<Entry & { readonly reason: string }> {
    for await (const rows of this.#pages('set_aside')) {
      yield* this.#entriesOf(rows).map((entry, at) => ({
        ...entry,
        reason: (rows[at] as JournalRow).reason,
      }));
    }
  }

  /** Puts everything that was set aside back under its own `seq` and `at`, and returns how many. */
  async requeue(): Promise<number> {
    const moved = await this.#thread.call('requeue');
    this.#size += moved;
    this.#setAsideSize -= moved;
    return moved;
  }

  /** Returns a journal that holds nothing to format 1, so that an older release can take its folder over. */
  lowerFormatIfEmpty(): Promise<void> {
    return this.#thread.call('lowerFormatIfEmpty');
  }

  /** Commits what is queued, then gives the folder up. */
  async close(): Promise<void> {
    this.#closing = true;
    while (this.#queue.length > 0 || this.#commits.size > 0) {
      this.#startCommits();
      await Promise.all([...this.#commits, nextTurn()]);
    }
    await this.#thread.close();
  }

  async *#pages(table: JournalTable): AsyncIterable<JournalRow[]> {
    for (let after = 0; ; ) {
      const rows = await this.#thread.call('read', table, { after, count: 2000, bytes: 2 ** 18 });
      const last = rows.at(-1);
      if (last === undefined) return;
      after = last.seq;
      yield rows;
    }
  }

  #entriesOf(rows: readonly JournalRow[]): Entry[] {
    const items = new Map<string, Item>();
    return rows.map(({ seq, at, body }) => {
      const run = (this.#runs.findLast(({ firstSeq }) => firstSeq <= seq) as Run).id;
      return { seq, run, at, body, change: decodeChange(body, items) };
    });
  }

  #startCommits(): void {
    while (
      !this.#isRetiming &&
      this.#queue.length > 0 &&
      this.#commits.size < this.#settings.indexingConcurrency
    ) {
      let changes = 0;
      const end = this.#queue.findIndex(({ bodies }, position) => {
        changes += bodies.length;
        return position > 0 && changes > this.#settings.batchSize;
      });
      const commit = this.#commit(this.#queue.splice(0, end < 0 ? this.#queue.length : end)).then(() => {
        this.#commits.delete(commit);
        if (this.#queue.length > 0) this.#schedule();
      });
      this.#commits.add(commit);
    }
  }

  async #commit(appends: readonly Append[]): Promise<void> {
    const bodies = appends.flatMap((append) => append.bodies);
    const format = appends.reduce((newest, append) => Math.max(newest, append.format), 1);
    try {
      const keys = appends.flatMap((append) => append.recordKeys);
      let [records, seq] = await this.#thread.call('readAndAppend', keys, bodies, this.clock.read(), format);
      this.#size += bodies.length;
      this.#lastSeq = seq + bodies.length - 1;
      for (const append of appends) {
        append.resolve({ firstSeq: seq, records });
        seq += append.bodies.length;
      }
    } catch (error) {
      for (const append of appends) append.reject(error);
    }
    this.#queuedChanges -= bodies.length;
    for (const append of appends) this.#queuedLength -= append.length;
  }
}
