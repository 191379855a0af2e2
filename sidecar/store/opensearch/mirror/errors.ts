// The kinds of failure that the mirror tells apart, to decide whether it waits, slows down or turns itself off.
import { ClusterError, ClusterResponseError } from '../../../cluster/errors.ts';
import { StoreFailedError, StoreTimeoutError, StoreUnreadableError } from '../../errors.ts';

/** The mirror can't read what this cluster stores, and trying again soon would not help. */
export class MirrorUnfitError extends Error {}

export type MemoryLimit = 'budget' | 'heap';

/** The mirror does not fit its memory, at least for now. */
export class OverBudgetError extends Error {
  readonly limit: MemoryLimit;

  constructor(limit: MemoryLimit, message: string) {
    super(message);
    this.limit = limit;
  }
}

/** The user lacks a privilege, or a proxy does not pass the request on. A blocked index gives a 403 too. */
export function isForbidden(error: Error): boolean {
  if (!(error instanceof ClusterResponseError) || error.type === 'cluster_block_exception') return false;
  return [403, 405, 410, 501].includes(error.statusCode);
}

/** Trouble in the cluster, which time or an operator may cure. */
export function isPassing(error: Error): boolean {
  const kinds = [ClusterError, StoreFailedError, StoreTimeoutError, StoreUnreadableError];
  return !isForbidden(error) && kinds.some((kind) => error instanceof kind);
}

/** The cluster is overloaded or out of reach, so more requests would only add to the trouble. */
export function isBusy(error: Error): boolean {
  return error instanceof ClusterResponseError ? error.statusCode === 429 : error instanceof ClusterError;
}

/** Any other error is a fault of our own. */
export function isExpected(error: Error): boolean {
  return (
    isPassing(error) ||
    isForbidden(error) ||
    error instanceof MirrorUnfitError ||
    error instanceof OverBudgetError
  );
}
