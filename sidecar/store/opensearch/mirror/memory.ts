import { totalmem } from 'node:os';
import { getHeapStatistics } from 'node:v8';
import { keyOf, type Settings } from '../../../settings/table.ts';
import type { MemoryLimit } from '../follow/errors.ts';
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

// When a mirror that ran out of memory is loaded again. The cause may have been a passing peak, which a prompt reload
// cures. Or the data does not fit, and then each load only burdens the cluster. Nothing but a load tells which it was,
// so loads that fail become rare, and come early only on a sign that there is more room.

const MINUTE_MS = 60_000;
const DAY_MS = 1440 * MINUTE_MS;
/** The pauses after the first, second and later loads in a row that filled the heap. */
const FAILED_LOAD_PAUSES_MS = [5000, MINUTE_MS, 10 * MINUTE_MS, 60 * MINUTE_MS, 360 * MINUTE_MS, DAY_MS];
/** The same for a mirror that loads, and is soon dropped again. */
const DROP_PAUSES_MS = [5000, MINUTE_MS, 10 * MINUTE_MS];
/** After following for this long, a mirror's earlier drops are forgotten. */
const STABLE_MS = 10 * MINUTE_MS;
/** A change of this share, in the number of documents or in the heap, is a sign of more room. */
const TELLING_SHARE = 0.1;

/** What is known, without a load, of whether one would fit. */
export interface Room {
  /** The share of the usable heap that is taken. */
  readonly heapShare: number;
  /** How many documents there are to read, if the cluster says. */
  readonly documents: number | undefined;
}

/** Whether so much of the heap is taken that a load is not worth starting. */
function isHeapCrowded(heapShare: number): boolean {
  return heapShare > 1 - TELLING_SHARE;
}

/** Times are in milliseconds, by any one clock. */
export class ReloadPlan {
  #failedLoads = 0;
  #drops = 0;
  #loadedAt: number | undefined;
  #dueAt = 0;
  /** The room in which the last load was tried. */
  #tried: Room = { heapShare: 0, documents: undefined };

  loadBegan(heapShare: number): void {
    this.#loadedAt = undefined;
    this.#tried = { heapShare, documents: undefined };
  }

  /** Only the first call after a load counts. */
  loadEnded(now: number): void {
    this.#loadedAt ??= now;
    this.#failedLoads = 0;
  }

  /** @param documents how many there were to read */
  ranOutOf(limit: MemoryLimit, documents: number | undefined, now: number): void {
    if (this.#loadedAt !== undefined) {
      if (now - this.#loadedAt >= STABLE_MS) this.#drops = 0;
      this.#dueAt = now + pauseAfter(this.#drops++, DROP_PAUSES_MS);
      return;
    }
    // Only the mirror's own data counts against its budget, so nothing else can have been in the way.
    this.#dueAt =
      now + (limit === 'budget' ? DAY_MS : pauseAfter(this.#failedLoads++, FAILED_LOAD_PAUSES_MS));
    this.#tried = { heapShare: limit === 'budget' ? 0 : this.#tried.heapShare, documents };
  }

  isDue({ heapShare, documents }: Room, now: number): boolean {
    if (isHeapCrowded(heapShare)) return false;
    if (now >= this.#dueAt) return true;
    if (this.#loadedAt !== undefined) return false;
    // If the cluster gave no count at the failure, its first one stands in.
    const { heapShare: triedShare, documents: triedDocuments = documents } = this.#tried;
    this.#tried = { heapShare: triedShare, documents: triedDocuments };
    if (heapShare < triedShare - TELLING_SHARE) return true;
    return documents !== undefined && documents < (1 - TELLING_SHARE) * (triedDocuments as number);
  }
}

function pauseAfter(earlier: number, pauses: readonly number[]): number {
  return pauses[Math.min(earlier, pauses.length - 1)] as number;
}
