// The store of a sidecar that runs alone. The journal is the database: a write is appended to it and then applied in
// memory, and a start replays it. Every two seconds, rows that are no longer needed are tidied away.
import { type Basket, NO_PROPERTIES } from '../../basket/basket.ts';
import type { DataRead, DataVersion } from '../../engine/engine.ts';
import type { Change, KeptDocument } from '../../journal/change.ts';
import { Journal } from '../../journal/journal.ts';
import type { Logs } from '../../log/logs.ts';
import type { ProductModel } from '../../model/products/model.ts';
import type { ReadonlyCatalogue } from '../../product/catalogue.ts';
import type { DateRange, ItemSearch, PopularQuery, Query } from '../../query/query.ts';
import type { Rank } from '../../query/rankings.ts';
import type { RecordKind } from '../../records/record.ts';
import { keyOf, type Settings } from '../../settings/table.ts';
import { counted } from '../../text/counted.ts';
import { modelStatus } from '../learning/status.ts';
import { KEEP_TIME_MS, Retention } from '../retention.ts';
import type { Answer, SetAside, Store, StoreStatus } from '../store.ts';
import { JournalCompactor } from './compactor.ts';
import { EmbeddedState, recordRowsOf } from './state.ts';

const TIDY_INTERVAL_MS = 2000;
const WARNING_INTERVAL_MS = 60_000;

/** Scrubbing copies the whole journal, so the next one waits this many times as long as it took, up to the limit. */
const SCRUB_REST = 20;
const MAX_SCRUB_REST_MS = 600_000;

export async function openEmbeddedStore(settings: Settings, logs: Logs): Promise<Store> {
  const journal = await Journal.open(settings, 'embedded');
  const store = new EmbeddedStore(journal, settings, logs);
  try {
    await store.load();
    return store;
  } catch (error) {
    await journal.close();
    throw error;
  }
}

class EmbeddedStore implements Store {
  readonly #journal: Journal;
  readonly #settings: Settings;
  readonly #logs: Logs;
  readonly #compactor: JournalCompactor;
  readonly #state: EmbeddedState;
  readonly #retention: Retention;
  #timer: NodeJS.Timeout | undefined;
  #tidying: Promise<void> | undefined;
  #tidyFailed = false;
  #recordsExpiredTo: number | undefined;
  #nextScrub = 0;
  #nextKeptTime = 0;
  #nextWarning = 0;

  constructor(journal: Journal, settings: Settings, logs: Logs) {
    this.#journal = journal;
    this.#settings = settings;
    this.#logs = logs;
    this.#compactor = new JournalCompactor(journal);
    this.#state = new EmbeddedState(settings, journal, this.#compactor);
    // There is no other clock to check the machine's against.
    const clock = { now: () => Date.now(), hasBeenChecked: true };
    this.#retention = new Retention({
      settings,
      log: logs.service,
      clock,
      lastKnown: journal.lastKnown,
    });
  }

  async load(): Promise<void> {
    this.#expire();
    for await (const document of this.#journal.keptDocuments()) this.#state.documents.restore(document);
    for await (const entries of this.#journal.replay()) {
      this.#state.records.stored = await this.#journal.records(
        entries.flatMap(({ change }) => recordRowsOf(change)),
      );
      for (const { change, seq } of entries) this.#state.apply(change, seq);
    }
    this.#state.documents.limit(this.#settings.maxDocumentProperties, (item, leftOut) =>
      this.#documentIsFull(item, leftOut),
    );
    this.#state.learner.start(this.#settings, this.#logs.service);
    await this.#state.learner.restore();
    this.#timer = setInterval(() => {
      this.#tidying ??= this.#tidy().finally(() => {
        this.#tidying = undefined;
      });
    }, TIDY_INTERVAL_MS).unref();
  }

  async write(changes: readonly Change[]): Promise<void> {
    const cutoff = this.#expire();
    const taken = cutoff === undefined ? changes : changes.map((change) => emptiedIfExpired(change, cutoff));
    const { firstSeq, records } = await this.#journal.append(taken, taken.flatMap(recordRowsOf));
    this.#state.records.stored = records;
    for (const [at, change] of taken.entries()) this.#state.apply(change, firstSeq + at);
    if (!this.#state.records.areSettled && taken.some(({ kind }) => kind === 'claim' || kind === 'record'))
      await this.#settleRecords();
  }

  now(): number {
    return this.#retention.now();
  }

  catalogue(): ReadonlyCatalogue {
    return this.#state.products.catalogue;
  }

  record<Value>(kind: RecordKind<Value>, key: string): Promise<Value | undefined> {
    return this.#state.records.read(kind, key);
  }

  rankFor(query: Query): Rank {
    return this.#state.engine.rankFor(query);
  }

  model(): ProductModel | undefined {
    return this.#state.learner.model?.products;
  }

  related(query: Query): Answer {
    return this.#state.engine.related(query.rank === 'learned' ? query : this.#narrowed(query));
  }

  popular(query: PopularQuery): Answer {
    return this.#state.engine.popular(this.#narrowed(query));
  }

  items(search: ItemSearch): Answer {
    return this.#state.engine.items(search);
  }

  version(): DataVersion {
    return this.#narrowed(this.#state.engine.version());
  }

  isUnchanged(read: DataRead, version: DataVersion): boolean {
    return (
      version.since === this.#narrowed<DateRange>({}).since && this.#state.engine.isUnchanged(read, version)
    );
  }

  async *baskets(): AsyncIterable<Basket> {
    yield* this.#state.engine.baskets();
  }

  async *contents(): AsyncIterable<Change> {
    const { engine, products, documents, records } = this.#state;
    await this.#settleRecords();
    yield* records.all();
    for (const { id, ...members } of products.catalogue.products())
      yield { kind: 'put-product', id, members };
    for (const basket of engine.baskets()) yield { kind: 'put', basket };
    for (const [id, document] of documents.all()) yield { kind: 'document', id, document };
  }

  async count(): Promise<{ baskets: number; items: number }> {
    return this.#state.engine.count(this.#narrowed<DateRange>({}).since);
  }

  lagSeconds(): number {
    return 0;
  }

  status(): StoreStatus {
    return {
      store: 'embedded',
      pending: 0,
      oldestPendingSeconds: 0,
      setAside: 0,
      cacheHits: 0,
      cacheMisses: this.#state.engine.searches,
      ...modelStatus(this.#state.learner, this.#settings),
      hosts: [],
    };
  }

  /** This store takes every basket that the journal does. */
  async *setAside(): AsyncIterable<SetAside> {}

  async resend(): Promise<number> {
    return 0;
  }

  async whyNotReady(): Promise<undefined> {
    return undefined;
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#tidying;
    this.#nextScrub = this.#nextKeptTime = 0;
    await this.#tidy();
    await this.#state.learner.close();
    this.#state.engine.close();
    await this.#journal.close();
  }

  #documentIsFull(item: string, leftOut: readonly string[]): void {
    // A replay knows no limit, so the document has to be saved as it is.
    this.#compactor.noteDocument(item);
    if (performance.now() < this.#nextWarning) return;
    this.#nextWarning = performance.now() + WARNING_INTERVAL_MS;
    this.#logs.indexing.warn(
      { item, leftOut },
      `An item's document takes no new keys, because it would have more than the ${this.#settings.maxDocumentProperties} properties ` +
        `that ${keyOf('maxDocumentProperties')} allows. The basket is kept whole. This is logged at most once a minute.`,
    );
  }

  #keptDocument(item: string): KeptDocument | undefined {
    const document = this.#state.documents.get(item);
    return document && { item, seq: this.#state.seq, properties: document.properties, hash: document.hash };
  }

  /** After a long stop, the engine holds baskets that no longer count and may not be removed yet. */
  #narrowed<Ranged extends DateRange>(search: Ranged): Ranged {
    const { countsFrom, removesBefore } = this.#retention;
    return countsFrom === removesBefore ? search : this.#retention.narrow(search);
  }

  /** Returns the cutoff, if there is one. */
  #expire(): number | undefined {
    const cutoff = this.#retention.removesBefore;
    if (cutoff !== undefined) this.#state.engine.expire(cutoff);
    return cutoff;
  }

  #compact(): Promise<void> {
    return this.#compactor.run((item) => this.#keptDocument(item));
  }

  #settleRecords(): Promise<void> {
    return this.#state.records.settle((effects) => this.write(effects));
  }

  async #tidy(): Promise<void> {
    try {
      const cutoff = this.#expire();
      if (cutoff !== undefined && this.#state.expired > 0) {
        this.#retention.logRemoval(counted(this.#state.expired, 'basket'), cutoff);
        this.#state.expired = 0;
      }
      await this.#compact();
      if (cutoff !== undefined && cutoff !== this.#recordsExpiredTo) {
        await this.#state.records.expire(cutoff);
        this.#recordsExpiredTo = cutoff;
        await this.#compact();
      }
      // A crash or a full disk may have come between the change of a record and its effects.
      await this.#settleRecords();
      if (performance.now() >= this.#nextKeptTime) {
        this.#nextKeptTime = performance.now() + KEEP_TIME_MS;
        // If the disk refuses it, the next start only removes expired baskets later.
        await this.#journal.keepTime(this.#retention.timeSeen).catch(() => {});
      }
      const began = performance.now();
      if (began >= this.#nextScrub) {
        await this.#journal.scrub();
        const now = performance.now();
        this.#nextScrub = now + Math.min(MAX_SCRUB_REST_MS, SCRUB_REST * (now - began));
      }
      this.#tidyFailed = false;
    } catch (error) {
      if (!this.#tidyFailed) {
        this.#logs.indexing.warn(
          `Removed baskets and products stay in the journal's files for now: ${(error as Error).message}`,
        );
      }
      this.#tidyFailed = true;
    }
  }
}

/** A basket that is already past the retention still replaces its earlier version, but nothing of it is kept. */
function emptiedIfExpired(change: Change, cutoff: number): Change {
  if (change.kind !== 'put' || change.basket.date >= cutoff) return change;
  return { ...change, basket: { ...change.basket, properties: NO_PROPERTIES, items: [] } };
}
