import { LRUCache } from 'lru-cache';
import { areUnchanged, type Dependencies } from '../shop/dependencies.ts';
import type { Store } from '../store/store.ts';

export interface CachedReply {
  readonly text: string;
  readonly hasResults: boolean;
}

interface Entry extends CachedReply {
  readonly dependencies: Dependencies;
}

/** An answer or a row. Without dependencies it is not to be cached. */
interface Made {
  readonly results: readonly unknown[];
  readonly dependencies: Dependencies | undefined;
}

const MAX_BYTES = 32 * 2 ** 20;

/** The text of replies about one item or one page. An entry has no time limit: it is used until what it was made from changes. */
export class ReplyCache {
  hits = 0;
  readonly #store: Store;
  readonly #entries = new LRUCache<string, Entry>({ maxSize: MAX_BYTES, maxEntrySize: MAX_BYTES / 64 });

  constructor(store: Store) {
    this.#store = store;
  }

  /** @param key the URL of a GET, or the JSON of a posted query */
  get(key: string): CachedReply | undefined {
    const entry = this.#entries.get(key);
    if (entry === undefined || !areUnchanged(entry.dependencies, this.#store)) return undefined;
    this.hits++;
    return entry;
  }

  /** Keeps the text if the answer may be cached, and returns it either way. */
  keep(key: string, { results, dependencies }: Made, text: string): CachedReply {
    const hasResults = results.length > 0;
    // During the search a cluster's mirror may have stopped, and left a part of it to the direct search.
    if (dependencies !== undefined && areUnchanged(dependencies, this.#store)) {
      const ids = dependencies.items.length + dependencies.documents.length + dependencies.products.length;
      const size = 600 + 2 * key.length + Buffer.byteLength(text) + 8 * ids;
      this.#entries.set(key, { text, hasResults, dependencies }, { size });
    }
    return { text, hasResults };
  }
}
