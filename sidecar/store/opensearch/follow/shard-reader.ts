// The searches by which the mirror reads one shard. They all go to the primary's node: a replica refreshes at other
// times, and under segment replication it lags behind the writes that it has confirmed.
import { StoreFailedError } from '../../errors.ts';
import { all, any } from '../requests/clauses.ts';
import { checkWhole, type Hit, type Json, type Rest, type SearchReply } from '../requests/rest.ts';
import type { Histogram } from './differences.ts';
import type { ShardState } from './shard-list.ts';

export interface DocumentPage {
  readonly hits: readonly Hit<unknown>[];
  readonly bytes: number;
}

const FIRST_PAGE = 150;
const MAX_PAGE = 1000;
/** A reply is parsed in one go, so its size decides how long other requests wait. */
const USUAL_PAGE_BYTES = 2 ** 20;
/** A page stays below this even if all its baskets are as long as the shard's longest. */
const MAX_PAGE_BYTES = 32 * 2 ** 20;

export function seqNoOf(hit: Hit<unknown>): number {
  return hit.sort?.[0] as number;
}

export class ShardReader {
  readonly #rest: Rest;
  readonly #shard: ShardState;
  readonly #contents: IndexContents;

  constructor(rest: Rest, shard: ShardState, contents: IndexContents) {
    this.#rest = rest;
    this.#shard = shard;
    this.#contents = contents;
  }

  /** The wanted documents above a sequence number that match the clauses, in order. */
  async *pages(above: number, ...clauses: Json[]): AsyncIterable<DocumentPage> {
    const aggs = { longest: { max: { field: 'relateit.length' } } };
    let { reply, size } = await this.#page(above, clauses, FIRST_PAGE, aggs);
    const longest = (reply.aggregations?.longest as { value: number | null } | undefined)?.value ?? 0;
    while (reply.hits.hits.length > 0) {
      const { hits } = reply.hits;
      const bytes = hits.reduce((sum, hit) => sum + this.#contents.sizeOf(hit), 0);
      const wanted = Math.min(
        (size * USUAL_PAGE_BYTES) / bytes,
        MAX_PAGE_BYTES / longest,
        4 * size,
        MAX_PAGE,
      );
      // The node fetches the next page while this one is taken in. A failure is met where that page is awaited.
      const next =
        hits.length < size
          ? undefined
          : this.#page(seqNoOf(hits.at(-1) as Hit<unknown>), clauses, Math.ceil(wanted));
      next?.catch(() => {});
      yield { hits, bytes };
      if (next === undefined) return;
      ({ reply, size } = await next);
    }
  }

  readonly histogram: Histogram = async (ranges, interval) => {
    const within = any(...ranges.map(([gte, lte]) => ({ range: { _seq_no: { gte, lte } } })));
    const parts = {
      histogram: { field: '_seq_no', interval, min_doc_count: 1 },
      aggs: { sum: { sum: { field: '_seq_no' } } },
    };
    const { aggregations } = await this.#search([within], { size: 0, aggs: { parts } });
    type Bucket = { key: number; doc_count: number; sum: { value: number } };
    const buckets = (aggregations?.parts as { buckets?: Bucket[] } | undefined)?.buckets;
    if (buckets === undefined)
      throw new StoreFailedError(`The reply from ${this.#shard.index} lacks its counts.`);
    return new Map(buckets.map(({ key, doc_count, sum }) => [key, { count: doc_count, sum: sum.value }]));
  };

  /** Returns also the size of the page, which the index may have lowered. */
  async #page(
    above: number,
    clauses: readonly Json[],
    wanted: number,
    aggs?: Json,
  ): Promise<{ reply: SearchReply; size: number }> {
    const { projection } = this.#contents;
    const page = await this.#rest.withinWindow(wanted, async (size) => {
      const body = { size, sort: '_seq_no', ...projection, aggs };
      return { size, reply: await this.#search([{ range: { _seq_no: { gt: above } } }, ...clauses], body) };
    });
    const widened = this.#contents.widenFor?.(page.reply.hits.hits, projection);
    return widened ? this.#page(above, clauses, wanted, aggs) : page;
  }

  async #search(clauses: readonly Json[], body: Json): Promise<SearchReply> {
    const { index, number, node, filter } = this.#shard;
    const query = all(this.#contents.wanted, ...clauses, ...(filter ? [filter] : []));
    const reply = (await this.#rest.send((client) =>
      client.search({
        index,
        preference: `_shards:${number}|_only_nodes:${node}`,
        body: { ...body, query, track_total_hits: false },
      }),
    )) as SearchReply<unknown>;
    checkWhole(reply);
    // An index that was made anew may have fewer shards, and a shard that is not there would pass for an empty one.
    if (reply._shards.total !== 1) throw new StoreFailedError(`${index} has no shard ${number} any more.`);
    return reply;
  }
}

/** The part of a search's body that says what to return of each hit. */
export interface Projection {
  readonly _source?: readonly string[];
  readonly docvalue_fields?: readonly (string | Json)[];
}

/** What the mirror makes of the documents of one index. */
export interface IndexContents<Source = unknown> {
  /** Which documents it wants. */
  readonly wanted: Json;
  /** What it wants of each. */
  readonly projection: Projection;
  /** The memory that it takes outside the engine. */
  readonly byteSize: number;
  /** Whether these hits lack something because of how they were read. `projection` then asks for more. */
  widenFor?(hits: readonly Hit<Source>[], readWith: Projection): boolean;
  /** Roughly, the bytes of the hit's JSON. */
  sizeOf(hit: Hit<Source>): number;
  /** Returns the handle for `remove`. */
  add(hit: Hit<Source>): number;
  remove(handle: number): void;
  /** Searches may miss what was added or removed until this is called. */
  flush?(): void;
}
