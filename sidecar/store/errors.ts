import { keyOf } from '../settings/table.ts';

/** The store took longer than the search time-out. */
export class StoreTimeoutError extends Error {}

/** The store failed, or some of its shards did. */
export class StoreFailedError extends Error {}

/** The store's reply made no sense. */
export class StoreUnreadableError extends Error {}

export function searchTimedOut(timeoutMs: number): StoreTimeoutError {
  return new StoreTimeoutError(
    `The store took longer than the ${timeoutMs} ms that ${keyOf('searchTimeoutMs')} allows.`,
  );
}
