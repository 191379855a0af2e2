// Taking baskets in, one by one and in bulk, and giving them out again.
import type { Format, LoadOutcome } from '../api/types.ts';
import { InvalidBasketError } from '../basket/errors.ts';
import { type Reading, readBasket, type TopLevelId } from '../basket/read.ts';
import { RepeatedIds } from '../basket/repeated-ids.ts';
import { isExportedLine, maxExportedBytes, writeBasket } from '../basket/write.ts';
import type { Logs } from '../log/logs.ts';
import { keyOf, type Settings } from '../settings/table.ts';
import type { Store } from '../store/store.ts';
import { loadInBulk } from './bulk-load.ts';
import type { SizeLimit } from './errors.ts';

export class Baskets {
  readonly format: Format;
  /** For the JSON of one basket. */
  readonly sizeLimit: SizeLimit;
  readonly #settings: Settings;
  readonly #store: Store;
  readonly #log: Logs['indexing'];
  readonly #repeatedIds = new RepeatedIds();

  constructor(settings: Settings, store: Store, logs: Logs) {
    this.#settings = settings;
    this.#store = store;
    this.#log = logs.indexing;
    const { maxBodyBytes: maxBytes, maxIdLength, maxValueLength, overLimit } = settings;
    const keys = { id: settings.idKey, date: settings.dateKey, items: settings.itemsKey };
    this.format = { keys, maxBasketBytes: maxBytes, limits: { maxIdLength, maxValueLength, overLimit } };
    const message = `The basket's JSON is larger than the ${maxBytes} bytes that ${keyOf('maxBodyBytes')} allows.`;
    this.sizeLimit = { maxBytes, tooLarge: () => new InvalidBasketError('body_too_large', message) };
  }

  /** Adds or replaces one basket. It resolves once that is on disk, with what could not be kept of it. */
  async add(json: string): Promise<readonly string[]> {
    const { basket, warnings } = this.#read(json, this.#settings.topLevelId);
    await this.#store.write([{ kind: 'put', basket }]);
    return warnings;
  }

  /** @param texts a JSON array or NDJSON, in pieces of any length */
  load(texts: AsyncIterable<string>): Promise<LoadOutcome> {
    return loadInBulk(texts, this.#settings, this.#store, {
      noun: 'basket',
      maxLength: maxExportedBytes(this.sizeLimit.maxBytes),
      read: (json) => {
        if (json === undefined || !this.#fits(json)) throw this.sizeLimit.tooLarge();
        const { basket, warnings } = this.#read(json);
        return { change: { kind: 'put', basket }, warnings };
      },
    });
  }

  /** Every basket, as NDJSON. */
  async *export(): AsyncIterable<string> {
    for await (const basket of this.#store.baskets()) yield `${writeBasket(basket, this.format.keys)}\n`;
  }

  /** Reads a basket that has just arrived, and logs what was wrong with it. */
  #read(json: string, topLevelId?: TopLevelId): Reading {
    const { logBodies } = this.#settings;
    try {
      const reading = readBasket(json, this.#settings, this.#store.now(), topLevelId);
      const { basket, warnings } = reading;
      if (warnings.length > 0) this.#log.info({ warnings }, 'A basket was kept in part');
      this.#log.debug({ items: basket.items.length }, 'A basket was read');
      const overused = this.#repeatedIds.check(basket);
      if (overused === undefined) return reading;
      this.#log.warn(logBodies ? { id: basket.id } : {}, overused);
      return { basket, warnings: [...warnings, overused] };
    } catch (error) {
      if (error instanceof InvalidBasketError) {
        // The message may quote the basket, so it is logged only where bodies may be.
        const details = logBodies && { reason: error.message, body: json };
        this.#log.warn({ error: error.code, ...details }, 'A basket was refused');
      }
      throw error;
    }
  }

  /** A line of an export may pass the limit by what the export added to it. */
  #fits(json: string): boolean {
    const bytes = Buffer.byteLength(json);
    if (bytes <= this.sizeLimit.maxBytes) return true;
    if (bytes > maxExportedBytes(this.sizeLimit.maxBytes)) return false;
    try {
      return isExportedLine(json, readBasket(json, this.#settings, 0).basket, this.format.keys);
    } catch (error) {
      if (error instanceof InvalidBasketError) return false;
      throw error;
    }
  }
}
