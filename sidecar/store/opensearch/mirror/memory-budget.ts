import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { keyOf, type Settings } from '../../../settings/table.ts';
import { OverBudgetError } from '../follow/errors.ts';

const MB = 2 ** 20;

/** In bytes. A container's or a service's limit counts before the machine's memory. */
export function memoryBudget({ mirrorMaxMb }: Pick<Settings, 'mirrorMaxMb'>): number {
  if (mirrorMaxMb !== undefined) return mirrorMaxMb * MB;
  return Math.min(process.constrainedMemory() || Number.POSITIVE_INFINITY, totalmem()) / 4;
}

/** How much is taken of the heap that the process may fill while it has a mirror, where 1 is all. Garbage counts too. */
export function heapShare(): number {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  // The limit includes the young generation, which can't hold what is kept.
  return used / (0.8 * (limit - 48 * MB));
}

/** Most of a mirror lies outside the JavaScript heap, but what lies inside must fit there whatever the budget. */
export function checkMemory(bytes: number, budget: number): void {
  const cure = 'It is loaded again when there is room. If it stays off, keep fewer baskets, or raise';
  if (bytes > budget) {
    throw new OverBudgetError(
      'budget',
      `The mirror needs more than its ${Math.round(budget / MB)} MB. ${cure} ${keyOf('mirrorMaxMb')} and restart the sidecar.`,
    );
  }
  if (heapShare() > 1) {
    throw new OverBudgetError(
      'heap',
      `Node's heap of ${Math.round(getHeapStatistics().heap_size_limit / MB)} MB is too full for the mirror. ${cure} --max-old-space-size in NODE_OPTIONS and restart the sidecar.`,
    );
  }
}
