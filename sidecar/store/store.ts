import type { Basket } from '../basket/basket.ts';
import type { Change } from '../journal/change.ts';
import type { Query, Result } from '../query/query.ts';

export interface Stats {
  readonly store: 'embedded' | 'opensearch';
  readonly baskets: number;
  readonly items: number;
  /** Baskets accepted here and not yet in the store. */
  readonly pending: number;
}

export interface Store {
  /**
   * Resolves once the changes are on disk. They take effect in the order of the calls.
   * @throws JournalUnavailableError when the queue or the disk is full; then none of them was taken
   */
  write(changes: readonly Change[]): Promise<void>;

  /**
   * The exact top results: frequency descending, then id descending by UTF-8 bytes. An answer that is at hand
   * comes without a promise. Callers share answers and must not change them.
   * @throws one of `./errors.ts`
   */
  related(query: Query): readonly Result[] | Promise<readonly Result[]>;

  /** Every basket, once, in bounded memory. It throws rather than end short. */
  baskets(): AsyncIterable<Basket>;

  stats(): Promise<Stats>;

  /** Why the store can't answer searches now, or nothing when it can. */
  whyNotReady(): Promise<string | undefined>;

  /** Finishes the writes that are under way, and gives the data folder up. */
  close(): Promise<void>;
}
