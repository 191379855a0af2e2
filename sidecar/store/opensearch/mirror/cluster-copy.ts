import { Engine } from '../../../engine/engine.ts';
import { searchTimedOut } from '../../errors.ts';
import type { Retention } from '../../retention.ts';
import { ChangeRunner } from '../follow/change-batch.ts';
import { IndexFollower, type RoundOptions } from '../follow/index-follower.ts';
import type { SearchParts } from '../search/search-parts.ts';
import { BasketTable } from './basket-table.ts';
import { DocumentContents } from './document-contents.ts';
import { checkMemory, memoryBudget } from './memory.ts';
import { basketSubscription, documentSubscription } from './subscriptions.ts';

/** An engine, with the followers that fill it from the cluster. Letting go of it frees all the mirror's memory. */
export class ClusterCopy {
  readonly engine: Engine;
  readonly changes: ChangeRunner;
  readonly #baskets: BasketTable;
  readonly #retention: Retention;
  readonly #followers: IndexFollower[];
  #highestCutoff = Number.NEGATIVE_INFINITY;

  constructor(parts: SearchParts) {
    const { settings, rest, documents } = parts;
    const { searchConcurrency, searchTimeoutMs } = settings;
    const sources = new DocumentContents(settings.hashKey);
    const timedOut = (): Error => searchTimedOut(searchTimeoutMs);
    this.engine = new Engine({
      sources,
      model: () => parts.learner.model,
      searchConcurrency,
      searchTimeoutMs,
      timedOut,
    });
    const budget = memoryBudget(settings);
    this.#baskets = new BasketTable(this.engine);
    this.changes = new ChangeRunner(
      () => checkMemory(this.#byteSize(), budget),
      () => this.#baskets.finishRemovals(),
    );
    this.#retention = parts.retention;
    const subscriptions = [basketSubscription(parts, this.#baskets)];
    if (documents) subscriptions.push(documentSubscription(documents, sources));
    this.#followers = subscriptions.map(
      (subscription) => new IndexFollower(rest, subscription, this.changes),
    );
  }

  /** Whether a clock that was ahead made it drop baskets that count again. */
  get hasExpiredTooMuch(): boolean {
    return this.#highestCutoff > (this.#retention.countsFrom ?? Number.POSITIVE_INFINITY);
  }

  /** Resolves once it holds all that was searchable at the call. */
  async catchUp(options: RoundOptions): Promise<void> {
    const cutoff = this.#retention.countsFrom;
    if (cutoff !== undefined) {
      this.#highestCutoff = Math.max(this.#highestCutoff, cutoff);
      this.engine.expire(cutoff);
    }
    this.#baskets.loading = options.loading;
    const failures: unknown[] = [];
    for (const follower of this.#followers)
      await follower.round(options).catch((error) => failures.push(error));
    if (failures.length > 0) throw this.changes.failure ?? failures[0];
  }

  changedSince(time: number): boolean {
    return this.#followers.some(({ changedAt }) => changedAt >= time);
  }

  #byteSize(): number {
    return this.#followers.reduce((sum, follower) => sum + follower.byteSize, this.engine.byteSize);
  }
}
