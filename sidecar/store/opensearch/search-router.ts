// Sends each search to the mirror while that holds all the data, and otherwise directly to the cluster.

import type { ProductModel } from '../../model/products/model.ts';
import type { ItemSearch, PopularQuery, Query } from '../../query/query.ts';
import { type Rank, withoutModel } from '../../query/rankings.ts';
import { keyOf } from '../../settings/table.ts';
import { StoreFailedError } from '../errors.ts';
import { modelStatus } from '../learning/status.ts';
import type { ShopData } from '../learning/training-data.ts';
import type { Answer, StoreStatus } from '../store.ts';
import type { ClusterCopy } from './mirror/cluster-copy.ts';
import { Mirror } from './mirror/mirror.ts';
import { DirectSearch } from './search/direct-search.ts';
import type { SearchParts } from './search/search-parts.ts';

type Searchable = DirectSearch | ClusterCopy['engine'];

export class SearchRouter {
  readonly direct: DirectSearch;
  readonly #parts: SearchParts;
  readonly #mirror: Mirror;

  constructor(parts: SearchParts) {
    this.#parts = parts;
    this.direct = new DirectSearch(parts);
    this.#mirror = new Mirror(parts, async () => (await this.direct.whyNotReady()) === undefined);
  }

  rankFor(query: Query): Rank {
    return this.#usableCopy()?.engine.rankFor(query) ?? withoutModel(query.rank);
  }

  /** Where searches fail because of the mirror's lag or the cluster's mapping, rows must fail too. */
  model(): ProductModel | undefined {
    const { learner, inspection } = this.#parts;
    return (inspection.fault ?? this.#whyTooOld()) === undefined ? learner.model?.products : undefined;
  }

  /** The baskets for the model to learn from. Nothing while they are being loaded. */
  trainingBaskets(): Pick<ShopData, 'index'> | undefined {
    const { copy } = this.#mirror;
    return copy || this.#mirror.status().state === 'off' ? { index: copy?.engine.index } : undefined;
  }

  related(query: Query): Answer {
    return this.#ask((source) => source.related(query));
  }

  popular(query: PopularQuery): Answer {
    return this.#ask((source) => source.popular(query));
  }

  items(search: ItemSearch): Answer {
    return this.#ask((source) => source.items(search));
  }

  async count(): Promise<{ baskets: number; items: number }> {
    return this.#ask((source) => source.count());
  }

  /** The mirror's engine, if a search would be answered by it at once. */
  readyEngine(): ClusterCopy['engine'] | undefined {
    const copy = this.#usableCopy();
    return copy?.changes.busy || this.#whyTooOld() !== undefined ? undefined : copy?.engine;
  }

  lagSeconds(): number {
    return this.#mirror.lagSeconds;
  }

  status(): Pick<StoreStatus, 'cacheHits' | 'cacheMisses' | 'mirror' | 'learned' | 'rows'> {
    const { hits, misses } = this.direct.answers;
    const engine = this.#mirror.copy?.engine;
    const mirror = this.#mirror.status();
    return {
      cacheHits: hits,
      cacheMisses: misses + (engine?.searches ?? 0),
      mirror,
      ...modelStatus(this.#parts.learner, this.#parts.settings, mirror.state),
    };
  }

  async whyNotReady(): Promise<string | undefined> {
    if (this.#usableCopy()) return this.#whyTooOld();
    if (!this.#mirror.starting) return this.direct.whyNotReady();
    return this.#mirror.status().reason ?? 'The mirror is loading the baskets from the cluster.';
  }

  /** Resolves once searches no longer show what was deleted and refreshed before the call. */
  async afterDelete(): Promise<void> {
    this.direct.forget();
    await this.#mirror.lookNow();
  }

  close(): Promise<void> {
    return this.#mirror.close();
  }

  #ask<T>(search: (source: Searchable) => T | Promise<T>): T | Promise<T> {
    const copy = this.#usableCopy();
    if (copy === undefined) return search(this.direct);
    const { busy } = copy.changes;
    if (busy) return busy.then(() => this.#ask(search));
    const tooOld = this.#whyTooOld();
    return tooOld === undefined ? search(copy.engine) : Promise.reject(new StoreFailedError(tooOld));
  }

  /** With an unfit mapping or a missing alias, the direct search fails with what to mend. */
  #usableCopy(): ClusterCopy | undefined {
    return this.#parts.inspection.fault === undefined ? this.#mirror.copy : undefined;
  }

  #whyTooOld(): string | undefined {
    const limit = this.#parts.settings.mirrorMaxLagSeconds;
    if (limit === undefined || this.#mirror.lagSeconds <= limit) return undefined;
    const { lagSeconds, reason = '' } = this.#mirror.status();
    return `The mirror is ${Math.ceil(lagSeconds)} s behind the cluster, and ${keyOf('mirrorMaxLagSeconds')} allows ${limit}. ${reason}`.trim();
  }
}
