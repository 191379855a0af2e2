import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { keyOf, type Settings } from '../../../settings/table.ts';
import { OverBudgetError } from './errors.ts';

const MB = 2 ** 20;

/** In bytes. A container's or a service's limit counts before the machine's memory. */
export function memoryBudget({ mirrorMaxMb }: Pick<Settings, 'mirrorMaxMb'>): number {
  if (mirrorMaxMb !== undefined) return mirrorMaxMb * MB;
  return Math.min(process.constrainedMemory() || Number.POSITIVE_INFINITY, totalmem()) / 4;
}

/** Most of a mirror lies outside the JavaScript heap, but what lies inside must fit there whatever the budget. */
export function checkMemory(bytes: number, budget: number): void {
  const cure = 'then restart the sidecar';
  if (bytes > budget) {
    throw new OverBudgetError(
      `The mirror needs more than its ${Math.round(budget / MB)} MB. Raise ${keyOf('mirrorMaxMb')} or keep fewer baskets, ${cure}.`,
    );
  }
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  // The limit includes the young generation, which can't hold what is kept.
  if (used > 0.8 * (limit - 48 * MB)) {
    throw new OverBudgetError(
      `The mirror does not fit Node's heap of ${Math.round(limit / MB)} MB. Raise --max-old-space-size in NODE_OPTIONS, ${cure}.`,
    );
  }
}
