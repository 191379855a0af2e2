// The store's way to the cluster. Requests are spelled by the official client. This adds what the store needs of
// all of them: they end when the store closes, and a read is whole, up to date and of a size that the index allows.
import type { API, Client, Types } from '@opensearch-project/opensearch';
import {
  ClusterError,
  ClusterResponseError,
  ClusterTimeoutError,
  ClusterUnreadableError,
} from '../../../cluster/errors.ts';
import type { Settings } from '../../../settings/table.ts';
import { StoreFailedError, StoreTimeoutError, StoreUnreadableError } from '../../errors.ts';
import { ClusterSetupError } from './errors.ts';

export type Json = Readonly<Record<string, unknown>>;

export type Cause = Types.Common.ErrorCause;

/** Narrower than the client's own types, which leave every part of a hit optional. */
export interface Hit<Source> {
  readonly _index: string;
  readonly _id: string;
  readonly _routing?: string;
  readonly _version?: number;
  readonly _seq_no?: number;
  readonly _primary_term?: number;
  readonly _source: Source;
  readonly fields?: Readonly<Record<string, readonly (string | number)[]>>;
  readonly sort?: readonly (string | number)[];
}

export interface SearchReply<Source = unknown> {
  readonly timed_out?: boolean;
  readonly _shards: { total: number; successful: number; failures?: readonly { reason?: Cause }[] };
  readonly _scroll_id?: string;
  readonly hits: { total?: { value: number }; hits: readonly Hit<Source>[] };
  readonly aggregations?: Json;
}

export interface SearchPage<Source> extends SearchReply<Source> {
  /** Whether it holds as many hits as a page may, so that more can follow. */
  readonly full: boolean;
}

export interface Found<Source> {
  readonly _seq_no: number;
  readonly _primary_term: number;
  readonly _source: Source;
}

interface Call {
  readonly query?: Readonly<Record<string, string | number | boolean>>;
  readonly body?: Json;
  readonly lines?: string | Buffer;
  readonly ignore?: number[];
  readonly timeoutMs?: number;
}

/** For work that no user waits on and whose time grows with the data: it must be let finish. */
const PATIENT_MS = 120_000;
export const PATIENT = { requestTimeout: PATIENT_MS };

/** Lets a search pass over closed indices. */
export const OPEN_INDICES = { expand_wildcards: 'open', ignore_unavailable: true } as const;

const NO_HITS: SearchReply<never> = { _shards: { total: 0, successful: 0 }, hits: { hits: [] } };

/** How long a lowered `index.max_result_window` is remembered. */
const WINDOW_MEMORY_MS = 60_000;

/** The cluster's REST API, with every request under way known so that closing can end it. */
export class Rest {
  /** The time by which this sidecar and the cluster go. */
  readonly clock: { now(): number };
  readonly #client: Client;
  readonly #settings: Pick<Settings, 'multiGetPath' | 'requestTimeoutMs'>;
  readonly #underWay = new Set<{ abort(): void }>();
  #closed = false;
  #knowsPrimary = true;
  #window = { size: 0, until: 0 };

  constructor(
    client: Client,
    settings: Pick<Settings, 'multiGetPath' | 'requestTimeoutMs'>,
    clock: { now(): number } = Date,
  ) {
    this.clock = clock;
    this.#client = client;
    this.#settings = settings;
  }

  /** Makes one of the official client's calls, and returns the body of its reply. */
  async send<Body>(call: (client: Client) => Promise<{ body: Body }> & { abort(): void }): Promise<Body> {
    if (this.#closed) throw new StoreFailedError('The sidecar is shutting down.');
    const request = call(this.#client);
    this.#underWay.add(request);
    try {
      return (await request).body;
    } finally {
      this.#underWay.delete(request);
    }
  }

  /** For a path that a setting gives, which the client's own calls can't take. */
  call<Reply>(method: string, path: string, call: Call = {}): Promise<Reply> {
    const { query = {}, body, lines, ignore = [], timeoutMs = this.#settings.requestTimeoutMs } = call;
    return this.send(({ transport }) =>
      transport.request(
        { method, path, querystring: query, body: body && JSON.stringify(body), bulkBody: lines },
        { ignore, requestTimeout: timeoutMs },
      ),
    ) as Promise<Reply>;
  }

  /**
   * Gives a read the `preference` for primary shards. Under segment replication a replica lags behind confirmed
   * writes, even after a refresh. A cluster that lacks this preference lacks segment replication too.
   */
  async onPrimaries<T>(read: (preference: string | undefined) => Promise<T>): Promise<T> {
    try {
      return await read(this.#knowsPrimary ? '_primary' : undefined);
    } catch (error) {
      if (!/no Preference for \[_primary\]/.test(textOf(error))) throw error;
      this.#knowsPrimary = false;
      return read(undefined);
    }
  }

  /** The last confirmed version of each document, refreshed or not, in the order of the ids. */
  getLatest<Source>(index: string, ids: readonly string[]): Promise<(Found<Source> | undefined)[]> {
    return this.onPrimaries((preference) => this.get<Source>(index, ids, PATIENT_MS, preference));
  }

  /** Each document, from any copy of its shard, in the order of the ids. */
  async get<Source>(
    index: string,
    ids: readonly string[],
    timeoutMs?: number,
    preference?: string,
  ): Promise<(Found<Source> | undefined)[]> {
    if (ids.length === 0) return [];
    const body = { docs: ids.map((_id) => ({ _index: index, _id })) };
    const { docs } = await this.call<{ docs?: (Found<Source> & { found?: boolean; error?: Cause })[] }>(
      'POST',
      this.#settings.multiGetPath,
      { body, timeoutMs, query: preference ? { preference } : {} },
    );
    if (docs?.length !== ids.length) throw new StoreUnreadableError('The reply to _mget lacks documents.');
    return docs.map((doc) => {
      if (doc.error === undefined || doc.error.type === 'index_not_found_exception')
        return doc.found ? doc : undefined;
      throw new StoreFailedError(`A document of ${index} can't be read: ${describe(doc.error)}`);
    });
  }

  /**
   * A search of primary shards. A missing index is an empty one, but a closed one is an error. If an index allows
   * fewer hits than `body.size`, the page is that much smaller: go by `full`, not by the number of hits.
   * @param params its `preference` may be `_shards:N`
   */
  async search<Source>(
    target: string,
    body: Json,
    params: API.Search_Request = {},
  ): Promise<SearchPage<Source>> {
    const ask = async (size: number, primary: string | undefined): Promise<SearchPage<Source>> => {
      const preference = [params.preference, primary].filter(Boolean).join('|') || undefined;
      const request = {
        index: target,
        expand_wildcards: ['open', 'closed'],
        ...params,
        preference,
        body: { ...body, size },
      } satisfies API.Search_Request;
      const reply = (await this.send((client) => client.search(request, PATIENT))) as SearchReply<Source>;
      checkWhole(reply);
      return { ...reply, full: reply.hits?.hits?.length === size };
    };
    try {
      return await this.withinWindow(Number(body.size ?? 10), (size) =>
        this.onPrimaries((primary) => ask(size, primary)),
      );
    } catch (error) {
      // With `ignore_unavailable` the cluster would pass over closed indices as well as missing ones.
      const cause =
        error instanceof ClusterResponseError ? (error.body as { error?: Cause } | null)?.error : undefined;
      if (cause?.type === 'index_closed_exception') throw closedIndex(cause.index);
      const names = target.split(',');
      if (cause?.type !== 'index_not_found_exception' || !names.includes(cause.index)) throw error;
      const others = names.filter((name) => name !== cause.index).join();
      return others ? this.search(others, body, params) : { ...NO_HITS, full: false };
    }
  }

  /** Reads with pages of the wanted size, or of `index.max_result_window` if the cluster says that it is lower. */
  async withinWindow<T>(wanted: number, read: (size: number) => Promise<T>): Promise<T> {
    for (;;) {
      const size = performance.now() < this.#window.until ? Math.min(wanted, this.#window.size) : wanted;
      try {
        return await read(size);
      } catch (error) {
        const window = resultWindowIn(error);
        if (!(window < size)) throw error;
        this.#window = { size: window, until: performance.now() + WINDOW_MEMORY_MS };
      }
    }
  }

  /** @throws ClusterSetupError that names a closed index, if the target has one */
  async requireOpen(target: string): Promise<void> {
    await this.search(target, { size: 0, query: { match_none: {} } });
  }

  /** Makes all that was written searchable now. */
  async refresh(index: string): Promise<void> {
    const { _shards: shards } = await this.send(({ indices }) =>
      indices.refresh({ index, ignore_unavailable: true }, PATIENT),
    );
    const cause = shards?.failures?.[0]?.reason;
    if (cause) throw new StoreFailedError(`${index} can't be refreshed: ${describe(cause)}`);
  }

  close(): void {
    this.#closed = true;
    for (const request of this.#underWay) request.abort();
  }
}

function closedIndex(index: string): ClusterSetupError {
  return new ClusterSetupError(
    `The index ${index} is closed.`,
    `Open it with POST /${index}/_open, or delete it.`,
  );
}

/** An error's message, with all that the cluster said. */
function textOf(error: unknown): string {
  return error instanceof ClusterResponseError ? JSON.stringify(error.body) : String(error);
}

/** The `index.max_result_window` that an error complains of, or NaN if it is about something else. */
export function resultWindowIn(error: unknown): number {
  return Number(/(?:window|Batch size) is too large[^[]*\[(\d+)\]/.exec(textOf(error))?.[1]);
}

export function describe(cause: Cause): string {
  if (cause.type === 'index_closed_exception') return closedIndex(cause.index).message;
  const { type, reason, caused_by } = cause.root_cause?.[0] ?? cause;
  return `${type}: ${reason}${caused_by ? ` (${describe(caused_by)})` : ''}`;
}

/** A shard with no copy on any node is not counted as failed, only missing from the successful. */
export function checkWhole(reply: SearchReply): void {
  const shards = reply?._shards;
  if (typeof shards?.total !== 'number')
    throw new StoreUnreadableError('The reply to a search names no shards.');
  if (reply.timed_out) throw new StoreTimeoutError('The search timed out in the cluster.');
  if (shards.successful === shards.total) return;
  const cause = shards.failures?.[0]?.reason;
  throw new StoreFailedError(
    `Only ${shards.successful} of ${shards.total} shards answered${cause ? `: ${describe(cause)}` : '.'}`,
  );
}

export function asStoreError(error: unknown): unknown {
  if (!(error instanceof ClusterError)) return error;
  if (error instanceof ClusterTimeoutError) return new StoreTimeoutError(error.message);
  if (error instanceof ClusterUnreadableError) return new StoreUnreadableError(error.message);
  return new StoreFailedError(error.message);
}
