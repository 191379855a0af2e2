// Keeps every product and every other held record in this sidecar's memory, apart from the mirror, since a direct search
// needs them too. Searches wait for the first load. After that, trouble in the cluster leaves them as they were.
import type { Logger } from 'pino';
import { ClusterResponseError } from '../../../cluster/errors.ts';
import type { Settings } from '../../../settings/table.ts';
import { digest } from '../../../text/digest.ts';
import { searchTimedOut } from '../../errors.ts';
import { productIn } from '../records/product-document.ts';
import type { RecordDocument } from '../records/table.ts';
import { isBusy, isForbidden } from '../requests/errors.ts';
import { asStoreError, type Rest } from '../requests/rest.ts';
import { FollowedCopy, HeldRecords, RereadCopy } from './held-copies.ts';
import { Poller } from './poller.ts';

const INTERVAL_MS = 1000;
/** A cluster may log each request that it refuses, so those are made less often. */
const FORBIDDEN_INTERVAL_MS = 15_000;
const REREADING_MS = 60_000;
/** Trouble that passes sooner than this is not logged. */
const QUIET_TROUBLE_MS = 5000;

interface FollowerParts {
  readonly settings: Pick<Settings, 'searchTimeoutMs' | 'requestTimeoutMs'>;
  readonly log: Logger;
  readonly rest: Rest;
  readonly index: string;
}

export class RecordFollower {
  readonly #parts: FollowerParts;
  readonly #poller = new Poller(() => this.#poll());
  #followed: FollowedCopy;
  /** Set while the index can be searched but not followed. */
  #fallback: { copy: RereadCopy; until: number } | undefined;
  #held: HeldRecords | undefined;
  #loading: Promise<HeldRecords> | undefined;
  /** Why the last look failed, if it did. */
  #failure: Error | undefined;
  #currentAt = performance.now();
  #warned = false;

  constructor(parts: FollowerParts) {
    this.#parts = parts;
    this.#followed = new FollowedCopy(parts.rest, parts.index);
  }

  /** Nothing until the first load. */
  get loaded(): HeldRecords | undefined {
    return this.#held;
  }

  /** Until the first load it is a promise, which fails as a search would if the cluster does. */
  held(): HeldRecords | Promise<HeldRecords> {
    if (this.#held !== undefined) return this.#held;
    this.#loading ??= this.#firstLoad().finally(() => {
      this.#loading = undefined;
    });
    return this.#loading;
  }

  async whyNotReady(): Promise<string | undefined> {
    if (this.#held === undefined) await this.#loadsWithin(INTERVAL_MS);
    if (this.#held !== undefined) return undefined;
    return `The products have not been read from the cluster yet. ${this.#failure?.message ?? ''}`.trim();
  }

  /** Looks for changes without waiting for the interval, and resolves when that has ended, however it went. */
  lookNow(): Promise<void> {
    return this.#poller.pollNow();
  }

  /** False if the cluster confirms that it has no such product now, or keeps products from this user. It never throws. */
  async mayHave(id: string): Promise<boolean> {
    const { rest, index, settings } = this.#parts;
    if (this.#held?.catalogue.get(id) !== undefined) return true;
    try {
      const [found] = await rest.onPrimaries((preference) =>
        rest.get<RecordDocument>(index, [digest(id)], settings.requestTimeoutMs, preference),
      );
      return productIn(found?._source) !== undefined;
    } catch (error) {
      // `_mget` answers 200, and reports a missing privilege for each document.
      return !isRefusal(error as Error) && !String(error).includes('security_exception');
    }
  }

  /** The requests that are under way must be ended too, or it waits for them. */
  close(): Promise<void> {
    return this.#poller.stop();
  }

  async #firstLoad(): Promise<HeldRecords> {
    const { searchTimeoutMs } = this.#parts.settings;
    const ended = await this.#loadsWithin(searchTimeoutMs);
    if (this.#held !== undefined) return this.#held;
    throw ended && this.#failure ? asStoreError(this.#failure) : searchTimedOut(searchTimeoutMs);
  }

  /** Whether the look that is under way, or else a new one, ends in time. */
  #loadsWithin(timeoutMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, timeoutMs, false);
      void (this.#poller.current ?? this.lookNow()).then(() => {
        clearTimeout(timer);
        resolve(true);
      });
    });
  }

  async #poll(): Promise<number> {
    await this.#catchUp().then(
      (held) => this.#succeeded(held),
      (error) => this.#failed(error),
    );
    return this.#failure && isRefusal(this.#failure) ? FORBIDDEN_INTERVAL_MS : INTERVAL_MS;
  }

  async #catchUp(): Promise<HeldRecords> {
    const { rest, index } = this.#parts;
    if (this.#fallback && performance.now() < this.#fallback.until) return this.#fallback.copy.catchUp();
    if (this.#followed.broken) this.#followed = new FollowedCopy(rest, index);
    try {
      const held = await this.#followed.catchUp();
      this.#fallback = undefined;
      return held;
    } catch (error) {
      const hasFollowed = this.#held !== undefined && this.#fallback === undefined;
      if (isBusy(error as Error) || (hasFollowed && !isRefusal(error as Error))) throw error;
      const copy = this.#fallback?.copy ?? new RereadCopy(rest, index);
      const held = await copy.catchUp();
      this.#fallback = { copy, until: performance.now() + (isRefusal(error as Error) ? REREADING_MS : 0) };
      return held;
    }
  }

  #succeeded(held: HeldRecords): void {
    if (this.#warned)
      this.#parts.log.info({ products: held.catalogue.size }, 'The products follow the cluster again.');
    this.#held = held;
    this.#failure = undefined;
    this.#currentAt = performance.now();
    this.#warned = false;
  }

  #failed(error: Error): void {
    const { log, index } = this.#parts;
    this.#failure = error;
    // A role from before there were products must go on working.
    if (isRefusal(error)) this.#held ??= new HeldRecords();
    const lasts = isRefusal(error) || performance.now() - this.#currentAt > QUIET_TROUBLE_MS;
    if (this.#warned || this.#poller.isStopped || !lasts) return;
    const effect = this.#held
      ? `searches go on with the ${this.#held.catalogue.size} that are known`
      : 'searches fail';
    log.warn(`The products can't be read from ${index}, so ${effect}: ${error.message}`);
    this.#warned = true;
  }
}

/** A proxy that passes on only the paths it knows may answer 404, which is then none of the cluster's own errors. */
function isRefusal(error: Error): boolean {
  return (
    isForbidden(error) || (error instanceof ClusterResponseError && error.statusCode === 404 && !error.type)
  );
}
