// Keeps every product in this sidecar's memory, apart from the mirror, since a direct search needs them too. Searches
// wait for the first load. After that, trouble in the cluster leaves the catalogue as it was.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { ClusterResponseError } from '../../../cluster/errors.ts';
import { Catalogue, type ReadonlyCatalogue } from '../../../product/catalogue.ts';
import type { Settings } from '../../../settings/table.ts';
import { digest } from '../../../text/digest.ts';
import { searchTimedOut } from '../../errors.ts';
import { type ProductDocument, productIn } from '../records/product-document.ts';
import { isBusy, isForbidden } from '../requests/errors.ts';
import { asStoreError, type Rest } from '../requests/rest.ts';
import { FollowedCatalogue, RereadCatalogue } from './held-copies.ts';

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

export class CatalogueFollower {
  readonly #parts: FollowerParts;
  readonly #running: Promise<void>;
  #followed: FollowedCatalogue;
  /** Set while the index can be searched but not followed. */
  #fallback: { copy: RereadCatalogue; until: number } | undefined;
  #catalogue: Catalogue | undefined;
  #loading: Promise<ReadonlyCatalogue> | undefined;
  /** Why the last look failed, if it did. */
  #failure: Error | undefined;
  #currentAt = performance.now();
  #warned = false;
  #closed = false;
  #pause = new AbortController();
  /** Those who wait for the end of the next look. */
  #waiting: (() => void)[] = [];
  /** The look that is under way, if one is. */
  #look: Promise<void> | undefined;

  constructor(parts: FollowerParts) {
    this.#parts = parts;
    this.#followed = new FollowedCatalogue(parts.rest, parts.index);
    this.#running = this.#run();
  }

  /** Until the first load it is a promise, which fails as a search would if the cluster does. */
  catalogue(): ReadonlyCatalogue | Promise<ReadonlyCatalogue> {
    if (this.#catalogue !== undefined) return this.#catalogue;
    this.#loading ??= this.#firstLoad().finally(() => {
      this.#loading = undefined;
    });
    return this.#loading;
  }

  async whyNotReady(): Promise<string | undefined> {
    if (this.#catalogue === undefined) await this.#loadsWithin(INTERVAL_MS);
    if (this.#catalogue !== undefined) return undefined;
    return `The products have not been read from the cluster yet. ${this.#failure?.message ?? ''}`.trim();
  }

  /** Looks for changes without waiting for the interval, and resolves when that has ended, however it went. */
  async lookNow(): Promise<void> {
    if (this.#closed) return;
    this.#pause.abort();
    await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  /** False if the cluster confirms that it has no such product now, or keeps products from this user. It never throws. */
  async mayHave(id: string): Promise<boolean> {
    const { rest, index, settings } = this.#parts;
    if (this.#catalogue?.get(id) !== undefined) return true;
    try {
      const [found] = await rest.onPrimaries((preference) =>
        rest.get<ProductDocument>(index, [digest(id)], settings.requestTimeoutMs, preference),
      );
      return productIn(found?._source) !== undefined;
    } catch (error) {
      // `_mget` answers 200, and reports a missing privilege for each document.
      return !isRefusal(error as Error) && !String(error).includes('security_exception');
    }
  }

  /** The requests that are under way must be ended too, or it waits for them. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#pause.abort();
    await this.#running;
  }

  async #firstLoad(): Promise<ReadonlyCatalogue> {
    const { searchTimeoutMs } = this.#parts.settings;
    const ended = await this.#loadsWithin(searchTimeoutMs);
    if (this.#catalogue !== undefined) return this.#catalogue;
    throw ended && this.#failure ? asStoreError(this.#failure) : searchTimedOut(searchTimeoutMs);
  }

  /** Whether the look that is under way, or else a new one, ends in time. */
  #loadsWithin(timeoutMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, timeoutMs, false);
      void (this.#look ?? this.lookNow()).then(() => {
        clearTimeout(timer);
        resolve(true);
      });
    });
  }

  async #run(): Promise<void> {
    while (!this.#closed) {
      const waiting = this.#waiting.splice(0);
      this.#pause = new AbortController();
      this.#look = this.#catchUp().then(
        (catalogue) => this.#succeeded(catalogue),
        (error) => this.#failed(error),
      );
      await this.#look;
      this.#look = undefined;
      for (const resolve of waiting) resolve();
      const intervalMs = this.#failure && isRefusal(this.#failure) ? FORBIDDEN_INTERVAL_MS : INTERVAL_MS;
      // Sidecars that started together drift apart, so that the cluster does not get all their requests at once.
      await sleep(intervalMs * (0.9 + 0.1 * Math.random()), undefined, { signal: this.#pause.signal }).catch(
        () => {},
      );
    }
    for (const resolve of this.#waiting.splice(0)) resolve();
  }

  async #catchUp(): Promise<Catalogue> {
    const { rest, index } = this.#parts;
    if (this.#fallback && performance.now() < this.#fallback.until) return this.#fallback.copy.catchUp();
    if (this.#followed.broken) this.#followed = new FollowedCatalogue(rest, index);
    try {
      const catalogue = await this.#followed.catchUp();
      this.#fallback = undefined;
      return catalogue;
    } catch (error) {
      const hasFollowed = this.#catalogue !== undefined && this.#fallback === undefined;
      if (isBusy(error as Error) || (hasFollowed && !isRefusal(error as Error))) throw error;
      const copy = this.#fallback?.copy ?? new RereadCatalogue(rest, index);
      const catalogue = await copy.catchUp();
      this.#fallback = { copy, until: performance.now() + (isRefusal(error as Error) ? REREADING_MS : 0) };
      return catalogue;
    }
  }

  #succeeded(catalogue: Catalogue): void {
    if (this.#warned)
      this.#parts.log.info({ products: catalogue.size }, 'The products follow the cluster again.');
    this.#catalogue = catalogue;
    this.#failure = undefined;
    this.#currentAt = performance.now();
    this.#warned = false;
  }

  #failed(error: Error): void {
    const { log, index } = this.#parts;
    this.#failure = error;
    // A role from before there were products must go on working.
    if (isRefusal(error)) this.#catalogue ??= new Catalogue();
    const lasts = isRefusal(error) || performance.now() - this.#currentAt > QUIET_TROUBLE_MS;
    if (this.#warned || this.#closed || !lasts) return;
    const effect = this.#catalogue
      ? `searches go on with the ${this.#catalogue.size} that are known`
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
