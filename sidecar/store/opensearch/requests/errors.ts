// The kinds of trouble that a cluster can have, by what cures them.
import { ClusterError, ClusterResponseError } from '../../../cluster/errors.ts';
import { StoreFailedError, StoreTimeoutError, StoreUnreadableError } from '../../errors.ts';

/** Something about the cluster that an operator should know. A fault stops shipping or searching. */
export interface Finding {
  readonly severity: 'fault' | 'warning';
  readonly problem: string;
  readonly cure: string;
}

/** A fault that lasts until an operator mends it. */
export class ClusterSetupError extends StoreFailedError {
  readonly finding: Finding;

  constructor(problem: string, cure: string) {
    super(`${problem} ${cure}`);
    this.finding = { severity: 'fault', problem, cure };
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
