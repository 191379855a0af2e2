import type { Basket } from '../../basket/basket.ts';
import type { Change } from '../../journal/change.ts';
import { Journal } from '../../journal/journal.ts';
import type { Logs } from '../../log/logs.ts';
import type { ItemSearch, PopularQuery, Query } from '../../query/query.ts';
import type { Settings } from '../../settings/table.ts';
import { retentionCutoff } from '../retention.ts';
import type { Answer, SetAside, Store, Vitals } from '../store.ts';
import { Compactor } from './compactor.ts';
import { MemoryStore } from './memory.ts';

const TIDY_INTERVAL_MS = 2000;

/** Scrubbing holds writes up, so it rests this many times as long as it took, up to an hour. */
const SCRUB_REST = 20;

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

/** The journal is the database, and an index in memory answers from it. */
class EmbeddedStore implements Store {
  readonly #journal: Journal;
  readonly #settings: Settings;
  readonly #logs: Logs;
  readonly #compactor: Compactor;
  readonly #memory: MemoryStore;
  #timer: NodeJS.Timeout | undefined;
  #tidying: Promise<void> | undefined;
  #tidyFailed = false;
  #nextScrub = 0;

  constructor(journal: Journal, settings: Settings, logs: Logs) {
    this.#journal = journal;
    this.#settings = settings;
    this.#logs = logs;
    this.#compactor = new Compactor(journal);
    this.#memory = new MemoryStore(settings, (leftover) => this.#compactor.note(leftover));
  }

  async load(): Promise<void> {
    this.#expire();
    for await (const document of this.#journal.keptDocuments()) this.#memory.documents.restore(document);
    for await (const entries of this.#journal.replay()) {
      for (const { change, seq } of entries) this.#memory.apply(change, seq);
    }
    this.#timer = setInterval(() => {
      this.#tidying ??= this.#tidy().finally(() => {
        this.#tidying = undefined;
      });
    }, TIDY_INTERVAL_MS).unref();
  }

  async write(changes: readonly Change[]): Promise<void> {
    let seq = await this.#journal.append(changes);
    for (const change of changes) this.#memory.apply(change, seq++);
  }

  related(query: Query): Answer {
    return this.#memory.engine.related(query);
  }

  popular(query: PopularQuery): Answer {
    return this.#memory.engine.popular(query);
  }

  items(search: ItemSearch): Answer {
    return this.#memory.engine.items(search);
  }

  async *baskets(): AsyncIterable<Basket> {
    yield* this.#memory.baskets();
  }

  async count(): Promise<{ baskets: number; items: number }> {
    return this.#memory.engine.count();
  }

  lagSeconds(): number {
    return 0;
  }

  vitals(): Vitals {
    const { cacheHits, cacheMisses } = this.#memory.engine;
    return {
      store: 'embedded',
      pending: 0,
      oldestPendingSeconds: 0,
      setAside: 0,
      cacheHits,
      cacheMisses,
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
    this.#nextScrub = 0;
    await this.#tidy();
    await this.#journal.close();
  }

  #expire(): void {
    const cutoff = retentionCutoff(this.#settings.retentionDays);
    if (cutoff !== undefined) this.#memory.engine.expire(cutoff);
  }

  async #tidy(): Promise<void> {
    try {
      this.#expire();
      await this.#compactor.run(this.#memory);
      const began = performance.now();
      if (began >= this.#nextScrub) {
        await this.#journal.scrub();
        const now = performance.now();
        this.#nextScrub = now + Math.min(3_600_000, SCRUB_REST * (now - began));
      }
      this.#tidyFailed = false;
    } catch (error) {
      if (!this.#tidyFailed) {
        this.#logs.indexing.warn(
          `Removed baskets stay in the journal's files for now: ${(error as Error).message}`,
        );
      }
      this.#tidyFailed = true;
    }
  }
}
