// Loads one request's stream of baskets in bounded memory. It reads the next batch while the last one is being
// written, and no further ahead, so a fast client is slowed to the pace of the disk (backpressure).

import { setImmediate } from 'node:timers/promises';
import type { Static } from 'typebox';
import type { BasketKeys } from '../basket/basket.ts';
import { InvalidBasketError } from '../basket/errors.ts';
import { readBasket } from '../basket/read.ts';
import { type BasketRecord, RecordSplitter } from '../basket/records.ts';
import { isExportedLine, maxExportedBytes } from '../basket/size.ts';
import type { Change } from '../journal/change.ts';
import { tooSlow } from './body.ts';
import type { Context } from './context.ts';
import { basketTooLarge, HttpError } from './errors.ts';
import { readAndLog } from './intake.ts';
import { COUNT, listOf, objectOf, TEXT } from './schemas.ts';

const REFUSED = objectOf(
  { position: COUNT, line: COUNT, id: TEXT, error: TEXT, message: TEXT },
  'position',
  'line',
  'error',
  'message',
);

const WARNING = objectOf(
  { message: TEXT, count: COUNT, line: { ...COUNT, description: 'Where it was first given.' } },
  'message',
  'count',
  'line',
);

export const LOAD_OUTCOME = objectOf(
  { accepted: COUNT, refused: listOf(REFUSED), warnings: listOf(WARNING) },
  'accepted',
  'refused',
  'warnings',
);

/** These keep the reply, and so the memory, bounded. */
const MAX_REFUSED = 10_000;
const MAX_WARNINGS = 1000;

/** A commit ends at this much text, so that applying it holds up no other request. */
const BATCH_LENGTH = 2 ** 17;

export class BulkLoad {
  readonly #context: Context;
  readonly #keys: BasketKeys;
  readonly #refused: Static<typeof REFUSED>[] = [];
  readonly #warnings = new Map<string, Static<typeof WARNING>>();
  #accepted = 0;
  #position = 0;
  #batch: Change[] = [];
  #batchLength = 0;
  #writing: Promise<void> | undefined;

  constructor(context: Context, keys: BasketKeys) {
    this.#keys = keys;
    this.#context = context;
  }

  /** The outcome so far. The accepted baskets are always the first good ones of the stream. */
  get outcome(): Static<typeof LOAD_OUTCOME> {
    return { accepted: this.#accepted, refused: this.#refused, warnings: [...this.#warnings.values()] };
  }

  async run(texts: AsyncIterable<string>): Promise<void> {
    const { maxBodyBytes, clientTimeoutMs } = this.#context.settings;
    const splitter = new RecordSplitter(maxExportedBytes(maxBodyBytes));
    let [progressAt, blank] = [performance.now(), true];
    try {
      for await (const text of texts) {
        blank &&= text.trim() === '';
        const records = splitter.push(text);
        if (records.length === 0 && performance.now() - progressAt > clientTimeoutMs)
          throw tooSlow(clientTimeoutMs);
        await this.#take(records);
        // A slow stream's baskets must not sit here until a batch is full.
        if (this.#writing === undefined) await this.#flush();
        // Chunks that are already buffered would otherwise follow each other, and keep other requests waiting.
        await setImmediate();
        if (records.length > 0) progressAt = performance.now();
      }
      if (blank) throw new InvalidBasketError('malformed_json', 'The body is empty.');
      await this.#take(splitter.end());
    } finally {
      await this.#flush();
      await this.#writing;
    }
  }

  async #take(records: readonly BasketRecord[]): Promise<void> {
    const { batchSize, writeQueueSize } = this.#context.settings;
    for (const record of records) {
      this.#read(record);
      if (this.#batch.length >= Math.min(batchSize, writeQueueSize) || this.#batchLength >= BATCH_LENGTH)
        await this.#flush();
    }
  }

  #read({ line, text }: BasketRecord): void {
    const { settings } = this.#context;
    const position = ++this.#position;
    try {
      if (text === undefined || !this.#withinSizeLimit(text)) throw basketTooLarge(settings);
      const { basket, warnings } = readAndLog(text, this.#context);
      this.#batch.push({ kind: 'put', basket });
      this.#batchLength += text.length;
      for (const warning of warnings) this.#warn(warning, line);
    } catch (error) {
      if (!(error instanceof InvalidBasketError)) throw error;
      const refused = { position, line, id: error.basketId, error: error.code, message: error.message };
      if (this.#refused.push(refused) < MAX_REFUSED) return;
      const message = `Reading stopped after line ${line}, as ${MAX_REFUSED} baskets had been refused.`;
      throw new HttpError(400, 'too_many_refused', message);
    }
  }

  #withinSizeLimit(text: string): boolean {
    const { settings } = this.#context;
    const bytes = Buffer.byteLength(text);
    if (bytes <= settings.maxBodyBytes) return true;
    if (bytes > maxExportedBytes(settings.maxBodyBytes)) return false;
    try {
      return isExportedLine(text, readBasket(text, settings, 0).basket, this.#keys);
    } catch (error) {
      if (error instanceof InvalidBasketError) return false;
      throw error;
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
    this.#writing = this.#context.store.write(batch).then(() => {
      this.#accepted += batch.length;
      this.#writing = undefined;
    });
    // The next flush reports a failure; until then it must not count as unhandled.
    this.#writing.catch(() => {});
  }
}
