// The kinds of failure that the mirror tells apart, to decide whether it waits, slows down or turns itself off.
import { isForbidden, isPassing } from '../requests/errors.ts';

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

/** Any other error is a fault of our own. */
export function isExpected(error: Error): boolean {
  return (
    isPassing(error) ||
    isForbidden(error) ||
    error instanceof MirrorUnfitError ||
    error instanceof OverBudgetError
  );
}
