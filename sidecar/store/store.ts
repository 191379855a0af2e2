import type { Basket } from '../basket/basket.ts';
import type { HostState } from '../cluster/host-state.ts';
import type { DataRead, DataVersion } from '../engine/engine.ts';
import type { Change } from '../journal/change.ts';
import type { ProductModel } from '../model/products/model.ts';
import type { ReadonlyCatalogue } from '../product/catalogue.ts';
import type { ItemSearch, PopularQuery, Query, Result } from '../query/query.ts';
import type { Rank } from '../query/rankings.ts';
import type { RecordKind } from '../records/record.ts';
import type { ModelStatus } from './learning/status.ts';

/** How a cluster's copy in memory is doing. */
export interface MirrorStatus {
  /** Searches go directly to the cluster unless it is `following`. */
  readonly state: 'loading' | 'following' | 'off';
  /** How long ago it last held all that the cluster did. 0 unless it is `following`. */
  readonly lagSeconds: number;
  /** Why it is off, or why it can't load or keep up. */
  readonly reason?: string;
}

/** What a store knows without asking anyone, so it is there while a cluster is down. */
export interface StoreStatus extends ModelStatus {
  readonly store: 'embedded' | 'opensearch';
  /** Changes accepted here and not yet in the store. */
  readonly pending: number;
  /** How long the oldest of them has waited; 0 when there is none. */
  readonly oldestPendingSeconds: number;
  readonly setAside: number;
  /** Only the direct search of a cluster caches answers in the store. */
  readonly cacheHits: number;
  readonly cacheMisses: number;
  /** Empty on the embedded store. */
  readonly hosts: readonly HostState[];
  /** Absent on the embedded store. */
  readonly mirror?: MirrorStatus;
  /** How far the machine's clock is ahead of the cluster's, and 0 while they agree. Absent on the embedded store. */
  readonly clockSkewSeconds?: number;
  /** Why pending changes can't be shipped, for as long as they can't. */
  readonly shippingProblem?: string;
}

export interface SetAside {
  readonly change: Change;
  readonly reason: string;
}

/** An answer that is at hand comes without a promise. Callers share answers and must not change them. */
export type Answer = readonly Result[] | Promise<readonly Result[]>;

/**
 * Answers are exact, ordered by score descending and then by id descending in UTF-8 bytes. A store that can't
 * give one throws an error of `./errors.ts`.
 */
export interface Store {
  /**
   * Resolves once the changes are on disk. They take effect in the order of the calls.
   * @throws JournalUnavailableError when the queue or the disk is full; then none of them was taken
   */
  write(changes: readonly Change[]): Promise<void>;

  /** The date for a basket that arrives without one. */
  now(): number;

  /**
   * Every product. It comes as a promise only while a cluster's products have not been read yet, so that no answer
   * shows what the shop has hidden.
   */
  catalogue(): ReadonlyCatalogue | Promise<ReadonlyCatalogue>;

  /** Beside a cluster it has the changes that have been shipped, and a record in memory has them within 3 seconds. */
  record<Value>(kind: RecordKind<Value>, key: string): Promise<Value | undefined>;

  /** The ranking that would answer this query now: its own, unless that is a model which leaves it to another. */
  rankFor(query: Query): Rank;

  /** The model that makes rows. There is none before the first training, or while searches must fail. */
  model(): ProductModel | undefined;

  related(query: Query): Answer;

  /** Score and frequency are both the number of baskets that hold the item. */
  popular(query: PopularQuery): Answer;

  /** Ordered and scored as by `popular`. Each result has its `source`. */
  items(search: ItemSearch): Answer;

  /** Take it before a search whose answer is to be cached. There is none while a cluster is searched directly. */
  version(): DataVersion | undefined;

  /** Whether searches that read these parts of the data would get the same answers now as at that version. */
  isUnchanged(read: DataRead, version: DataVersion): boolean;

  /** Every basket, once, in bounded memory. It throws rather than end short. */
  baskets(): AsyncIterable<Basket>;

  /**
   * All that it keeps, as the changes that make an empty store hold the same. Whatever was accepted before the call is
   * in it. Records come first, so no watermark is newer than its basket or product. Documents follow the baskets. It throws rather than end short.
   */
  contents(): AsyncIterable<Change>;

  /** How many baskets there are, and how many different items they hold. */
  count(): Promise<{ baskets: number; items: number }>;

  status(): StoreStatus;

  /** How far behind the cluster an answer given now may be. It is cheap enough to ask for every reply. */
  lagSeconds(): number;

  /** The changes that the store refused for good. */
  setAside(): AsyncIterable<SetAside>;

  /** Gives those changes another try, and returns how many. */
  resend(): Promise<number>;

  /** Why the store can't answer searches now, or nothing when it can. */
  whyNotReady(): Promise<string | undefined>;

  /** Finishes the writes that are under way, and gives the data folder up. */
  close(): Promise<void>;
}
