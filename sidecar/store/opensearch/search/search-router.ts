import type { Logger } from 'pino';
import type { ItemSearch, PopularQuery, Query } from '../../../query/query.ts';
import type { Settings } from '../../../settings/table.ts';
import type { Answer, MirrorStatus, Vitals } from '../../store.ts';
import type { ItemDocuments } from '../documents/item-documents.ts';
import type { Inspection } from '../indices/inspection.ts';
import type { Layout } from '../layout.ts';
import type { Rest } from '../rest.ts';
import { DirectSearch } from './direct-search.ts';
import type { MultiSearch } from './multi-search.ts';

export interface SearchParts {
  readonly settings: Settings;
  readonly log: Logger;
  readonly rest: Rest;
  readonly layout: Layout;
  readonly inspection: Inspection;
  readonly multiSearch: MultiSearch;
  readonly documents: ItemDocuments | undefined;
}

/** Answers the cluster store's searches. */
export class SearchRouter {
  readonly direct: DirectSearch;

  constructor({ settings, layout, inspection, multiSearch, documents }: SearchParts) {
    this.direct = new DirectSearch(settings, layout, inspection, multiSearch, documents);
  }

  related(query: Query): Answer {
    return this.direct.related(query);
  }

  popular(query: PopularQuery): Answer {
    return this.direct.popular(query);
  }

  items(search: ItemSearch): Answer {
    return this.direct.items(search);
  }

  count(): Promise<{ baskets: number; items: number }> {
    return this.direct.count();
  }

  lagSeconds(): number {
    return 0;
  }

  vitals(): Pick<Vitals, 'cacheHits' | 'cacheMisses'> & { mirror: MirrorStatus } {
    const { hits, misses } = this.direct.answers;
    return { cacheHits: hits, cacheMisses: misses, mirror: { state: 'off', lagSeconds: 0 } };
  }

  whyNotReady(): Promise<string | undefined> {
    return this.direct.whyNotReady();
  }

  /** Resolves once searches no longer show what was deleted and refreshed before the call. */
  async afterDelete(): Promise<void> {
    this.direct.forget();
  }

  async close(): Promise<void> {}
}
