// What the service does, whoever asks. An operation that writes resolves once the change is on disk, and one that fails
// throws an error that `serviceErrorOf` can word for the caller.

import type { Restored, Stats, WebhookReceipt } from '../api/types.ts';
import { backupLines } from '../backup/file.ts';
import { InvalidBackupError, readRow } from '../backup/rows.ts';
import type { BasketKeys } from '../basket/basket.ts';
import { maxExportedBytes, writeBasket } from '../basket/write.ts';
import type { Logs } from '../log/logs.ts';
import type { Delivery, Platform } from '../platforms/delivery.ts';
import { keyOf, type Settings } from '../settings/table.ts';
import { cutoffAt } from '../store/retention.ts';
import type { SetAside, Store } from '../store/store.ts';
import { excerpt } from '../text/excerpt.ts';
import { Baskets } from './baskets.ts';
import { ServiceError, type SizeLimit, serviceErrorOf } from './errors.ts';
import { ItemFinder } from './item-finder.ts';
import { Products } from './products.ts';
import { Recommender } from './recommender.ts';
import { Rows } from './rows.ts';
import { Rules } from './rules.ts';
import { Webhooks } from './webhooks.ts';

/** A webhook's receipt lists no more, as each of a product's variants may have the same fault. */
const MAX_REASONS = 10;

export class Shop {
  readonly baskets: Baskets;
  readonly products: Products;
  readonly rules: Rules;
  readonly recommender: Recommender;
  readonly rows: Rows;
  readonly items: ItemFinder;
  /** For the rows of one call of `restore`. */
  readonly restoreLimit: SizeLimit;
  readonly #webhooks: Webhooks;
  readonly #settings: Settings;
  readonly #store: Store;
  readonly #logs: Logs;

  constructor(settings: Settings, store: Store, logs: Logs) {
    this.#settings = settings;
    this.#store = store;
    this.#logs = logs;
    this.baskets = new Baskets(settings, store, logs);
    this.products = new Products(settings, store);
    this.rules = new Rules(store);
    this.recommender = new Recommender(store);
    this.rows = new Rows(settings, store);
    this.items = new ItemFinder(store, settings);
    this.#webhooks = new Webhooks(settings, store, logs);
    const maxBytes = Math.max(16 * 2 ** 20, maxExportedBytes(settings.maxBodyBytes));
    const message = `These rows are larger than ${maxBytes} bytes. Send fewer, or raise ${keyOf('maxBodyBytes')}.`;
    this.restoreLimit = { maxBytes, tooLarge: () => new ServiceError('body_too_large', message) };
  }

  /** An item goes from every basket, with its document and product. A product goes alone. */
  delete(subject: 'basket' | 'item' | 'product', id: string): Promise<void> {
    return this.#store.write([{ kind: `delete-${subject}`, id }]);
  }

  /** Takes a delivery whose signature the caller has checked. A payload holds the customer, so none is ever logged. */
  async takeWebhook(platform: Platform, body: Buffer, headers: Delivery['headers']): Promise<WebhookReceipt> {
    const logs = this.#logs;
    const topic = String(headers[platform.topicHeader.toLowerCase()] ?? '');
    const event = platform.topics.get(topic);
    if (event === undefined || platform.isSample?.(headers)) {
      const reasons = [event ? 'This is a test notification.' : `The topic ${excerpt(topic)} is not used.`];
      logs.indexing.info({ platform: platform.name, reasons }, 'A webhook was ignored');
      return { outcome: 'ignored', reasons };
    }

    const { number, problems } = await this.#webhooks.take(body, headers, platform, event);
    const about = { platform: platform.name, topic, id: number };
    if (problems.length === 0) {
      logs.indexing.debug(about, 'A webhook was taken');
      return { outcome: 'accepted' };
    }
    const more = problems.length - MAX_REASONS;
    const reasons = more > 0 ? [...problems.slice(0, MAX_REASONS), `There are ${more} more.`] : problems;
    logs.indexing.warn({ ...about, reasons }, 'A webhook could not be used, or not all of it');
    return { outcome: 'unusable', reasons };
  }

  /** Everything that the store keeps, as the lines of a backup file. */
  backup(): AsyncIterable<string> {
    return backupLines(this.#store.contents(), this.#store.now());
  }

  /** Writes some lines of a backup, all or none. */
  async restore(lines: string): Promise<Restored> {
    const rows = readRows(lines);
    const keepsDocuments = this.#settings.clientType !== 'http' || this.#settings.documentsEnabled;
    const kept = rows.filter(({ kind }) => keepsDocuments || kind !== 'document');
    if (kept.length > 0) await this.#store.write(kept);
    const cutoff = cutoffAt(this.#store.now(), this.#settings.retentionDays ?? Number.POSITIVE_INFINITY);
    const expired = kept.filter((row) => row.kind === 'put' && row.basket.date < cutoff).length;
    return { accepted: kept.length, documentsLeftOut: rows.length - kept.length, expired };
  }

  /** The changes that the cluster refused for good, as NDJSON. */
  async *setAside(): AsyncIterable<string> {
    for await (const entry of this.#store.setAside())
      yield `${writeSetAside(entry, this.baskets.format.keys)}\n`;
  }

  /** Gives those changes another try, and counts them. */
  resend(): Promise<number> {
    return this.#store.resend();
  }

  /** It answers in an outage too, when an operator most wants to know what is pending and which hosts are down. */
  async stats(): Promise<Stats> {
    const { store, pending, learned, rows, setAside, hosts, mirror, shippingProblem, clockSkewSeconds } =
      this.#store.status();
    const [counts, products] = await Promise.all([
      this.#store.count().catch((error: unknown) => {
        const failure = serviceErrorOf(error);
        if (failure === undefined) throw error;
        return { baskets: null, items: null, problem: failure.message };
      }),
      Promise.resolve(this.#store.catalogue()).then(
        ({ size }) => size,
        () => null,
      ),
    ]);
    const stats = { ...counts, products, pending, store, learned, rows };
    if (store === 'embedded') return stats;
    const cluster = { setAside, hosts: [...hosts], mirror, shippingProblem };
    return { ...stats, ...cluster, clockSkewSeconds: clockSkewSeconds || undefined };
  }

  /** Why searches can't be answered now, or nothing when they can. */
  whyNotReady(): Promise<string | undefined> {
    return this.#store.whyNotReady();
  }
}

function readRows(text: string): ReturnType<typeof readRow>[] {
  try {
    return text.split('\n').flatMap((row, at) => (row.trim() === '' ? [] : readRow(row, at + 1)));
  } catch (error) {
    throw error instanceof InvalidBackupError
      ? new ServiceError('invalid_backup', `Nothing was written, as ${error.message}`)
      : error;
  }
}

function writeSetAside({ change, reason }: SetAside, keys: BasketKeys): string {
  if (change.kind === 'put')
    return `{"reason":${JSON.stringify(reason)},"basket":${writeBasket(change.basket, keys)}}`;
  const { kind, id } = change;
  if (change.kind === 'edit-list') return JSON.stringify({ reason, edit: { id, ...change.edit } });
  if (change.kind === 'document') return JSON.stringify({ reason, document: id });
  if ('members' in change)
    return JSON.stringify({ reason, product: { id, ...change.members }, merge: kind === 'merge-product' });
  return JSON.stringify({ reason, delete: kind.slice('delete-'.length), id });
}
