// Loads a stream of baskets or products in bounded memory. It reads the next batch while the last one is being written,
// and no further ahead, so a fast sender is slowed to the pace of the disk (backpressure).

import { setImmediate } from 'node:timers/promises';
import type { LoadOutcome, LoadWarning, RefusedRecord } from '../api/types.ts';
import { InvalidBasketError } from '../basket/errors.ts';
import { type BasketRecord, RecordSplitter } from '../basket/records.ts';
import type { Change } from '../journal/change.ts';
import { InvalidProductError } from '../product/errors.ts';
import type { Settings } from '../settings/table.ts';
import type { Store } from '../store/store.ts';
import { MalformedJsonError } from '../text/json.ts';
import { ServiceError, serviceErrorOf, tooSlow } from './errors.ts';

/** These keep the reply, and so the memory, bounded. */
const MAX_REFUSED = 10_000;
const MAX_WARNINGS = 1000;

/** A commit ends at this much text, so that applying it holds up no other request. */
const BATCH_LENGTH = 2 ** 17;

/** What a load makes of each record. */
interface RecordReader {
  /** What a record is, in messages. */
  readonly noun: string;
  /** The most UTF-16 code units of a record. Of a longer one, `read` is given no text. */
  readonly maxLength: number;
  read(text: string | undefined): { change: Change; warnings: readonly string[] };
}

/** An error tells what had been accepted before it. */
export async function loadInBulk(
  texts: AsyncIterable<string>,
  settings: Settings,
  store: Store,
  reader: RecordReader,
): Promise<LoadOutcome> {
  const load = new BulkLoad(settings, store, reader);
  try {
    await load.run(texts);
    const [first] = load.outcome.refused;
    if (first === undefined || load.outcome.accepted > 0) return load.outcome;
    throw new ServiceError(
      'all_refused',
      `No ${reader.noun} was accepted. Line ${first.line}: ${first.message}`,
    );
  } catch (error) {
    const failure = serviceErrorOf(error);
    if (failure !== undefined) failure.details = load.outcome;
    throw failure ?? error;
  }
}

class BulkLoad {
  readonly #settings: Settings;
  readonly #store: Store;
  readonly #reader: RecordReader;
  readonly #refused: RefusedRecord[] = [];
  readonly #warnings = new Map<string, LoadWarning>();
  #accepted = 0;
  #position = 0;
  #batch: Change[] = [];
  #batchLength = 0;
  #writing: Promise<void> | undefined;

  constructor(settings: Settings, store: Store, reader: RecordReader) {
    this.#settings = settings;
    this.#store = store;
    this.#reader = reader;
  }

  /** The outcome so far. The accepted records are always the first good ones of the stream. */
  get outcome(): LoadOutcome {
    return { accepted: this.#accepted, refused: this.#refused, warnings: [...this.#warnings.values()] };
  }

  async run(texts: AsyncIterable<string>): Promise<void> {
    const { clientTimeoutMs } = this.#settings;
    const splitter = new RecordSplitter(this.#reader.maxLength);
    let [progressAt, blank] = [performance.now(), true];
    try {
      for await (const text of texts) {
        blank &&= text.trim() === '';
        const records = splitter.push(text);
        if (records.length === 0 && performance.now() - progressAt > clientTimeoutMs)
          throw tooSlow(clientTimeoutMs);
        await this.#take(records);
        // A slow stream's records must not sit here until a batch is full.
        if (this.#writing === undefined) await this.#flush();
        // Chunks that are already buffered would otherwise follow each other, and keep other requests waiting.
        await setImmediate();
        if (records.length > 0) progressAt = performance.now();
      }
      if (blank) throw new MalformedJsonError('The body is empty.');
      await this.#take(splitter.end());
    } finally {
      await this.#flush();
      await this.#writing;
    }
  }

  async #take(records: readonly BasketRecord[]): Promise<void> {
    const { batchSize, writeQueueSize } = this.#settings;
    for (const record of records) {
      this.#read(record);
      if (this.#batch.length >= Math.min(batchSize, writeQueueSize) || this.#batchLength >= BATCH_LENGTH)
        await this.#flush();
    }
  }

  #read({ line, text }: BasketRecord): void {
    const position = ++this.#position;
    try {
      const { change, warnings } = this.#reader.read(text);
      this.#batch.push(change);
      this.#batchLength += text?.length ?? 0;
      for (const warning of warnings) this.#warn(warning, line);
    } catch (error) {
      // These errors refuse only their own record. Any other ends the load.
      if (!(error instanceof InvalidBasketError || error instanceof InvalidProductError)) throw error;
      const id = error instanceof InvalidBasketError ? error.basketId : error.productId;
      this.#refused.push({ position, line, id, error: error.code, message: error.message });
      if (this.#refused.length < MAX_REFUSED) return;
      const message = `Reading stopped after line ${line}, as ${MAX_REFUSED} ${this.#reader.noun}s had been refused.`;
      throw new ServiceError('too_many_refused', message);
    }
  }

  #warn(text: string, line: number): void {
    const listed = this.#warnings.has(text) || this.#warnings.size < MAX_WARNINGS;
    const message = listed ? text : 'Other keys were not kept in full.';
    const warning = this.#warnings.get(message) ?? { message, count: 0, line };
    warning.count++;
    this.#warnings.set(message, warning);
  }

  /** After a write has failed, `#writing` stays rejected and nothing more is written. */
  async #flush(): Promise<void> {
    await this.#writing;
    if (this.#batch.length === 0) return;
    const batch = this.#batch;
    this.#batch = [];
    this.#batchLength = 0;
    this.#writing = this.#store.write(batch).then(() => {
      this.#accepted += batch.length;
      this.#writing = undefined;
    });
    // The next flush reports a failure; until then it must not count as unhandled.
    this.#writing.catch(() => {});
  }
}
