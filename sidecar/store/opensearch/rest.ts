import type { Client } from '@opensearch-project/opensearch';
import { ClusterError, ClusterTimeoutError, ClusterUnreadableError } from '../../cluster/errors.ts';
import type { Settings } from '../../settings/table.ts';
import { StoreFailedError, StoreTimeoutError, StoreUnreadableError } from '../errors.ts';

export type Json = Readonly<Record<string, unknown>>;

export interface Cause {
  readonly type?: string;
  readonly reason?: string;
  readonly caused_by?: Cause;
  readonly root_cause?: readonly Cause[];
}

export interface Hit<Source> {
  readonly _index: string;
  readonly _id: string;
  readonly _version?: number;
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
export const PATIENT_MS = 120_000;

/** The cluster's REST API, with every request under way known so that closing can end it. */
export class Rest {
  readonly #client: Client;
  readonly #settings: Pick<Settings, 'multiGetPath' | 'requestTimeoutMs'>;
  readonly #underWay = new Set<{ abort(): void }>();
  #closed = false;

  constructor(client: Client, settings: Pick<Settings, 'multiGetPath' | 'requestTimeoutMs'>) {
    this.#client = client;
    this.#settings = settings;
  }

  async call<Reply>(method: string, path: string, call: Call = {}): Promise<Reply> {
    if (this.#closed) throw new StoreFailedError('The sidecar is shutting down.');
    const { query = {}, body, lines, ignore = [], timeoutMs = this.#settings.requestTimeoutMs } = call;
    const request = this.#client.transport.request(
      { method, path, querystring: query, body: body && JSON.stringify(body), bulkBody: lines },
      { ignore, requestTimeout: timeoutMs },
    );
    this.#underWay.add(request);
    try {
      return (await request).body as Reply;
    } finally {
      this.#underWay.delete(request);
    }
  }

  /** The latest version of each document, refreshed or not, in the order of the ids. */
  async get<Source>(
    index: string,
    ids: readonly string[],
    timeoutMs?: number,
  ): Promise<(Found<Source> | undefined)[]> {
    if (ids.length === 0) return [];
    const body = { docs: ids.map((_id) => ({ _index: index, _id })) };
    const { docs } = await this.call<{ docs?: (Found<Source> & { found?: boolean; error?: Cause })[] }>(
      'POST',
      this.#settings.multiGetPath,
      { body, timeoutMs },
    );
    if (docs?.length !== ids.length) throw new StoreUnreadableError('The reply to _mget lacks documents.');
    return docs.map((doc) => {
      if (doc.error === undefined || doc.error.type === 'index_not_found_exception')
        return doc.found ? doc : undefined;
      throw new StoreFailedError(`A document of ${index} can't be read: ${describe(doc.error)}`);
    });
  }

  /** A search for housekeeping, to which a missing index is an empty one. */
  async search<Source>(index: string, body: Json, query: Call['query'] = {}): Promise<SearchReply<Source>> {
    const reply = await this.call<SearchReply<Source>>('POST', pathOf(index, '_search'), {
      body,
      query: { ...query, ignore_unavailable: true },
      timeoutMs: PATIENT_MS,
    });
    checkWhole(reply);
    return reply;
  }

  /** Makes all that was written searchable now. */
  async refresh(index: string): Promise<void> {
    const query = { ignore_unavailable: true };
    await this.call('POST', pathOf(index, '_refresh'), { query, timeoutMs: PATIENT_MS });
  }

  close(): void {
    this.#closed = true;
    for (const request of this.#underWay) request.abort();
  }
}

export function pathOf(index: string, endpoint = ''): string {
  return `/${encodeURIComponent(index)}${endpoint && `/${endpoint}`}`;
}

export function describe(cause: Cause): string {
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
