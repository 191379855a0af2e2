// Answers searches by asking the cluster, for when the mirror is loading or off. It is exact, and far slower.

import { ClusterError, ClusterResponseError } from '../../../cluster/errors.ts';
import {
  answerKey,
  type DateRange,
  type ItemSearch,
  type PopularQuery,
  type Query,
  type Result,
} from '../../../query/query.ts';
import type { Settings } from '../../../settings/table.ts';
import { StoreFailedError } from '../../errors.ts';
import type { Retention } from '../../retention.ts';
import type { Answer } from '../../store.ts';
import type { ItemDocuments } from '../documents/item-documents.ts';
import type { Inspection } from '../indices/inspection.ts';
import type { Layout } from '../layout/layout.ts';
import type { MultiSearch } from '../requests/multi-search.ts';
import { DirectItemSearch, itemSearchKey } from './item-search.ts';
import { rankPopular, rankRelated } from './ranking.ts';
import { ResultCache } from './result-cache.ts';
import type { SearchParts } from './search-parts.ts';
import { TermCounter } from './term-counter.ts';

interface Totals {
  readonly baskets: number;
  readonly items: number;
}

function unless(kind: abstract new (...args: never[]) => Error): (error: unknown) => void {
  return (error) => {
    if (!(error instanceof kind)) throw error;
  };
}

function cacheKey(query: PopularQuery | Query): string {
  return `${query.eligibility?.version} ${answerKey(query)}`;
}

export class DirectSearch {
  readonly answers: ResultCache<readonly Result[]>;
  readonly #totals: ResultCache<Totals>;
  readonly #settings: Settings;
  readonly #retention: Retention;
  readonly #layout: Layout;
  readonly #inspection: Inspection;
  readonly #multiSearch: MultiSearch;
  readonly #counter: TermCounter;
  readonly #items: DirectItemSearch;
  readonly #documents: ItemDocuments | undefined;

  constructor({ settings, retention, layout, inspection, multiSearch, documents }: SearchParts) {
    this.answers = new ResultCache(settings);
    // These are read beside the number of pending changes, and must not be older than that.
    this.#totals = new ResultCache({ ...settings, cacheMs: 0 });
    this.#settings = settings;
    this.#retention = retention;
    this.#layout = layout;
    this.#inspection = inspection;
    this.#multiSearch = multiSearch;
    this.#counter = new TermCounter(multiSearch, layout.counting, settings);
    this.#items = new DirectItemSearch(this.#counter, { layout, multiSearch, documents });
    this.#documents = documents;
  }

  related(asked: Query): Answer {
    const query = this.#retention.narrow(asked);
    return this.#answer(cacheKey(query), query.source, (deadline) =>
      rankRelated(this.#counter, query, deadline),
    );
  }

  popular(asked: PopularQuery): Answer {
    const query = this.#retention.narrow(asked);
    return this.#answer(cacheKey(query), query.source, (deadline) =>
      rankPopular(this.#counter, query, deadline),
    );
  }

  items(asked: ItemSearch): Answer {
    const search = this.#retention.narrow<ItemSearch & DateRange>(asked);
    return this.#answer(itemSearchKey(search), true, (deadline) => this.#items.search(search, deadline));
  }

  async count(): Promise<Totals> {
    const range = this.#retention.narrow<DateRange>({});
    return this.#totals.get('', (deadline) =>
      this.#inspected(async () => {
        const baskets = await this.#counter.baskets(range, deadline);
        let items = 0;
        for await (const { buckets } of this.#counter.every({ ...range, filters: [] }, deadline))
          items += buckets.length;
        return { baskets, items };
      }),
    );
  }

  /** @throws StoreFailedError when the searched indices are mapped in a way that can't serve us */
  inspect(): Promise<void> {
    return this.#inspection.look(this.#layout.counting.target, this.#layout.specs[0]);
  }

  /** A user who may search but not read mappings is served all the same. */
  inspectIfAllowed(): Promise<void> {
    return this.inspect().catch(unless(ClusterResponseError));
  }

  async whyNotReady(): Promise<string | undefined> {
    const probe = {
      index: this.#layout.counting.target,
      body: { size: 0, track_total_hits: false },
      results: 1,
    };
    try {
      await this.inspectIfAllowed();
      await this.#multiSearch.search(probe, performance.now() + this.#settings.searchTimeoutMs);
      return undefined;
    } catch (error) {
      return (error as Error).message;
    }
  }

  /** Nothing that was read before now is used again. */
  forget(): void {
    this.answers.forget();
    this.#totals.forget();
  }

  #answer(key: string, source: boolean, rank: (deadline: number) => Promise<Result[]>): Answer {
    return this.answers.get(key, async (deadline) => {
      const results = await this.#inspected(() => rank(deadline));
      if (!source) return results;
      return (
        this.#documents?.withSources(results, deadline) ??
        results.map((result) => ({ ...result, source: {} }))
      );
    });
  }

  async #inspected<T>(search: () => Promise<T>): Promise<T> {
    if (!this.#inspection.fit) await this.inspectIfAllowed();
    try {
      return await search();
    } catch (error) {
      // If a mapping is the cause, that message says how to mend it.
      if (error instanceof StoreFailedError) await this.inspect().catch(unless(ClusterError));
      throw error;
    }
  }
}
