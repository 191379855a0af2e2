// The mirror is a copy of the cluster's baskets in this sidecar's memory, so that a search needs no request. This file
// decides when it may answer: only while it holds all the data, as of a moment that it can name.

import { collectSoon } from '../../../engine/data/off-heap.ts';
import { keyOf } from '../../../settings/table.ts';
import type { MirrorStatus } from '../../store.ts';
import { isExpected, OverBudgetError } from '../follow/errors.ts';
import { Poller } from '../follow/poller.ts';
import { isBusy, isForbidden, isPassing } from '../requests/errors.ts';
import type { SearchParts } from '../search/search-parts.ts';
import { ClusterCopy } from './cluster-copy.ts';
import { heapShare, ReloadPlan } from './memory.ts';
import { countDocuments } from './subscriptions.ts';

const MIN_INTERVAL_MS = 50;
const MAX_INTERVAL_MS = 1000;
const MAX_BACK_OFF_MS = 4000;
/** A mirror that is off tries again after a minute, and after twice as long each time, up to an hour. */
const OFF_RETRY_MS = 60_000;
const MAX_OFF_RETRY_MS = 3_600_000;
/** Trouble that passes sooner than this is not logged. */
const QUIET_TROUBLE_MS = 5000;
const MAX_FAILED_LOADS = 5;
/** How often a mirror that ran out of memory looks whether there is room again. */
const ROOM_INTERVAL_MS = 3000;
/**
 * Meanwhile it has the heap collected, as a quiet process may keep a peak's garbage for hours. The longer it has
 * waited, the longer it lets pass between two collections.
 */
const MIN_COLLECTION_INTERVAL_MS = 8000;
const MAX_COLLECTION_INTERVAL_MS = 60_000;

export class Mirror {
  /** Whether it has yet to finish or give up its first load. */
  starting = true;
  readonly #parts: SearchParts;
  readonly #canSearchDirectly: () => Promise<boolean>;
  readonly #intervalMs: number;
  readonly #poller = new Poller(() => this.#poll());
  readonly #reloads = new ReloadPlan();
  #copy: ClusterCopy | undefined;
  #state: MirrorStatus['state'] = 'loading';
  #reason: string | undefined;
  #warned = false;
  /** When the last round that worked began, by `performance.now`. */
  #currentAt = performance.now();
  #failures = 0;
  /** First loads in a row that failed while a direct search worked. */
  #failedLoads = 0;
  #timesOff = 0;
  /** Set while it waits for room in memory. */
  #outOfRoom: { readonly since: number; readonly collectAt: number } | undefined;

  /** @param canSearchDirectly whether a direct search would work now */
  constructor(parts: SearchParts, canSearchDirectly: () => Promise<boolean>) {
    this.#parts = parts;
    this.#canSearchDirectly = canSearchDirectly;
    const { cacheMs, mirrorMaxLagSeconds = Number.POSITIVE_INFINITY } = parts.settings;
    // The pauses alone must not bring the lag near its limit.
    const longest = Math.min(MAX_INTERVAL_MS, (1000 * mirrorMaxLagSeconds) / 4);
    this.#intervalMs = Math.min(Math.max(cacheMs, MIN_INTERVAL_MS), longest);
    if (parts.settings.mirrorMaxMb === 0) this.#turnOff(`${keyOf('mirrorMaxMb')} is 0.`);
  }

  /** What to search, while it is whole. */
  get copy(): ClusterCopy | undefined {
    return this.#state === 'following' && !this.#copy?.changes.failure ? this.#copy : undefined;
  }

  get lagSeconds(): number {
    return this.#state === 'following' ? (performance.now() - this.#currentAt) / 1000 : 0;
  }

  status(): MirrorStatus {
    const lagSeconds = Math.ceil(1000 * this.lagSeconds) / 1000;
    return { state: this.#state, lagSeconds, ...(this.#reason !== undefined && { reason: this.#reason }) };
  }

  /** Looks for changes without waiting for the interval, and resolves when that has ended, however it went. */
  async lookNow(): Promise<void> {
    if (this.#state === 'following') await this.#poller.pollNow();
  }

  /** The requests that are under way must be ended too, or it waits for them. */
  async close(): Promise<void> {
    await this.#poller.stop();
    this.#copy?.engine.close();
  }

  async #poll(): Promise<number | undefined> {
    if (this.#parts.settings.mirrorMaxMb === 0) return undefined;
    if (!(await this.#hasRoom())) return ROOM_INTERVAL_MS;
    return this.#round().catch((error: Error) => this.#recover(error));
  }

  async #hasRoom(): Promise<boolean> {
    const [wait, now] = [this.#outOfRoom, performance.now()];
    if (wait === undefined) return true;
    const documents = await this.#countDocuments();
    if (this.#reloads.isDue({ heapShare: heapShare(), documents }, now)) {
      [this.#outOfRoom, this.#state] = [undefined, 'loading'];
      return true;
    }
    if (now >= wait.collectAt) this.#waitForRoom(wait.since);
    return false;
  }

  #waitForRoom(since: number): void {
    // How much garbage there is can't be known, so it is taken to be worth collecting.
    collectSoon(Number.POSITIVE_INFINITY);
    const now = performance.now();
    const intervalMs = Math.min(MIN_COLLECTION_INTERVAL_MS + (now - since) / 4, MAX_COLLECTION_INTERVAL_MS);
    this.#outOfRoom = { since, collectAt: now + intervalMs };
  }

  /** Nothing if the cluster does not say. Direct searches report that failure. */
  async #countDocuments(): Promise<number | undefined> {
    return this.#poller.isStopped ? undefined : countDocuments(this.#parts).catch(() => undefined);
  }

  /** Returns how long to pause. */
  async #round(): Promise<number> {
    if (this.#copy?.hasExpiredTooMuch) {
      this.#copy.engine.close();
      [this.#copy, this.#state] = [undefined, 'loading'];
    }
    if (this.#copy === undefined) this.#reloads.loadBegan(heapShare());
    this.#copy ??= new ClusterCopy(this.#parts);
    const copy = this.#copy;
    const onPartial = (): void => {
      this.#state = 'loading';
    };
    let began = performance.now();
    await copy.catchUp({ loading: this.#state !== 'following', onPartial });
    if (this.#state !== 'following' && performance.now() - began > this.#intervalMs) {
      // What changed during a long load is taken in before the first answer.
      began = performance.now();
      await copy.catchUp({ loading: true, onPartial });
    }
    // The next round loads it anew.
    if (copy.hasExpiredTooMuch) return 0;
    if (this.#state !== 'following' || this.#warned)
      this.#parts.log.info(copy.engine.count(), 'The mirror holds all baskets, and follows the cluster.');
    this.#reloads.loadEnded(performance.now());
    this.#state = 'following';
    this.#currentAt = began;
    this.#reason = undefined;
    this.starting = this.#warned = false;
    this.#failures = this.#timesOff = 0;
    const took = performance.now() - began;
    // A write to a quiet cluster needs up to a refresh to become searchable, and that passes during the longer pause.
    // If a round comes too early for it, the round still sees that the shard was written, and the next comes sooner.
    const intervalMs = copy.changedSince(began) ? this.#intervalMs : 2 * this.#intervalMs;
    return Math.max(intervalMs - took, Math.min(took / 2, intervalMs));
  }

  /** Returns how long to pause, or nothing to stop. */
  async #recover(error: Error): Promise<number | undefined> {
    const { log } = this.#parts;
    if (this.#poller.isStopped) return undefined;
    if (isPassing(error) && this.#state !== 'off' && !(await this.#keepsFailingToLoad(error))) {
      this.#reason = error.message;
      if (!this.#warned && performance.now() - this.#currentAt > QUIET_TROUBLE_MS) {
        const effect = this.#state === 'following' ? 'answers from what it has' : 'waits to load';
        log.warn(`The mirror can't follow the cluster, and ${effect}: ${error.message}`);
        this.#warned = true;
      }
      return Math.min(this.#intervalMs * 2 ** this.#failures++, MAX_BACK_OFF_MS);
    }
    const reason = isForbidden(error)
      ? `The cluster does not let it follow: ${error.message}`
      : error.message;
    if (this.#state !== 'off')
      log.warn(
        isExpected(error) ? {} : { err: error },
        `The mirror is off, so searches go directly to the cluster. ${reason}`,
      );
    this.#turnOff(reason);
    if (error instanceof OverBudgetError) {
      this.#reloads.ranOutOf(error.limit, await this.#countDocuments(), performance.now());
      this.#waitForRoom(performance.now());
      return ROOM_INTERVAL_MS;
    }
    // Being refused costs the cluster one request, where any other fault may show only late in a load.
    return isForbidden(error)
      ? OFF_RETRY_MS / 4
      : Math.min(OFF_RETRY_MS * 2 ** this.#timesOff++, MAX_OFF_RETRY_MS);
  }

  /** A cluster that can be searched but not followed must not keep the sidecar from ever being ready. */
  async #keepsFailingToLoad(error: Error): Promise<boolean> {
    if (!this.starting || isBusy(error)) return false;
    this.#failedLoads = (await this.#canSearchDirectly()) ? this.#failedLoads + 1 : 0;
    return this.#failedLoads >= MAX_FAILED_LOADS;
  }

  #turnOff(reason: string): void {
    this.#copy?.engine.close();
    this.#copy = undefined;
    this.#state = 'off';
    this.#reason = reason;
    this.starting = false;
  }
}
