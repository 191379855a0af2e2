// Sends the direct search's requests. Those made in one turn of the event loop travel together in an `_msearch`, a
// few such requests at a time. A reply that lacks a shard is tried again, and never passed on as a short count.
import { onceATurn } from '../../../once-a-turn.ts';
import type { Settings } from '../../../settings/table.ts';
import { StoreFailedError, StoreTimeoutError, StoreUnreadableError } from '../../errors.ts';
import {
  asStoreError,
  type Cause,
  checkWhole,
  describe,
  type Json,
  type Rest,
  type SearchReply,
} from './rest.ts';

export interface Search {
  readonly index: string;
  readonly body: Json;
  /** The most buckets or hits that the reply can have. */
  readonly results: number;
}

interface QueuedSearch extends Search {
  readonly deadline: number;
  tries: number;
  resolve(reply: SearchReply): void;
  reject(error: unknown): void;
}

type ItemReply = SearchReply & { readonly error?: Cause; readonly status?: number };

const MAX_SEARCHES = 32;
/** A reply is parsed in one go, so this bounds how long it holds the event loop. */
const MAX_RESULTS = 20_000;
/** Shards fail for a moment while a node leaves or an index is made. */
const RETRY_PAUSES_MS = [25, 75, 200, 400, 800, 1000];

const NOTHING: SearchReply = { _shards: { total: 0, successful: 0 }, hits: { hits: [] } };

export class MultiSearch {
  readonly #rest: Rest;
  readonly #settings: Settings;
  readonly #queue: QueuedSearch[] = [];
  #underWay = 0;
  readonly #schedule = onceATurn(() => this.#dispatch());

  constructor(rest: Rest, settings: Settings) {
    this.#rest = rest;
    this.#settings = settings;
  }

  /** @param deadline by `performance.now()` */
  search(search: Search, deadline: number): Promise<SearchReply> {
    return new Promise((resolve, reject) =>
      this.#enqueue({ ...search, deadline, tries: 0, resolve, reject }),
    );
  }

  #enqueue(search: QueuedSearch): void {
    this.#queue.push(search);
    this.#schedule();
  }

  #dispatch(): void {
    const { searchConcurrency } = this.#settings;
    while (this.#underWay < searchConcurrency && this.#queue.length > 0) {
      // A reply waits for its slowest search, so what is queued is shared among the free places.
      const share = Math.ceil(this.#queue.length / (searchConcurrency - this.#underWay));
      const searches = take(this.#queue, Math.min(share, MAX_SEARCHES));
      if (searches.length === 0) continue;
      this.#underWay++;
      void this.#send(searches).finally(() => {
        this.#underWay--;
        this.#schedule();
      });
    }
  }

  async #send(searches: readonly QueuedSearch[]): Promise<void> {
    const { multiSearchPath, requestTimeoutMs } = this.#settings;
    const left = Math.max(...searches.map(({ deadline }) => deadline)) - performance.now();
    // A pattern would pass over a closed index without a word, and so leave its baskets out of the count.
    const lines = searches.flatMap(({ index, body }) => [{ index, expand_wildcards: 'open,closed' }, body]);
    try {
      const reply = await this.#rest.call<{ responses?: ItemReply[] } | undefined>('POST', multiSearchPath, {
        lines: lines.map((line) => `${JSON.stringify(line)}\n`).join(''),
        timeoutMs: Math.max(1, Math.min(Math.ceil(left), requestTimeoutMs)),
      });
      const responses = reply?.responses;
      if (responses?.length !== searches.length)
        throw new StoreUnreadableError('The reply to _msearch lacks responses.');
      for (const [at, search] of searches.entries()) this.#finish(search, responses[at] as ItemReply);
    } catch (error) {
      for (const search of searches) search.reject(asStoreError(error));
    }
  }

  #finish(search: QueuedSearch, reply: ItemReply): void {
    const { error, status = 500 } = reply ?? {};
    try {
      // One of our own indices is absent until its first write, but an alias that is absent is a fault.
      if (error?.type === 'index_not_found_exception' && search.index !== this.#settings.indexAlias)
        search.resolve(NOTHING);
      else if (error) throw new StoreFailedError(`The search of ${search.index} failed: ${describe(error)}`);
      else {
        checkWhole(reply);
        search.resolve(reply);
      }
    } catch (failure) {
      const pause = RETRY_PAUSES_MS[search.tries++];
      const passing = failure instanceof StoreFailedError && (!error || status >= 500 || status === 429);
      if (passing && pause !== undefined && performance.now() + 2 * pause < search.deadline)
        setTimeout(() => this.#enqueue(search), pause);
      else search.reject(failure);
    }
  }
}

/** The next searches that fit one request. Those whose time is up are failed on the way. */
function take(queue: QueuedSearch[], count: number): QueuedSearch[] {
  const now = performance.now();
  const searches: QueuedSearch[] = [];
  let results = 0;
  let taken = 0;
  for (const search of queue) {
    if (searches.length === count || (searches.length > 0 && results + search.results > MAX_RESULTS)) break;
    taken++;
    if (search.deadline <= now)
      search.reject(new StoreTimeoutError('The search waited too long for the cluster.'));
    else {
      searches.push(search);
      results += search.results;
    }
  }
  queue.splice(0, taken);
  return searches;
}
