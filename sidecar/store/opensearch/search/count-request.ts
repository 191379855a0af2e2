// Spells one count as a search with a terms aggregation, and reads its reply.
import type { DateRange, Filter } from '../../../query/query.ts';
import type { Settings } from '../../../settings/table.ts';
import { StoreUnreadableError } from '../../errors.ts';
import type { Counting } from '../layout/layout.ts';
import { all, any, regexp, term, terms, within } from '../requests/clauses.ts';
import type { Json, SearchReply } from '../requests/rest.ts';

/** Which lines to count, by item. */
export interface Count extends DateRange {
  readonly filters: readonly Filter[];
  /** Only the lines with a `propertyTerm` that matches each of these Lucene regular expressions. */
  readonly termPatterns?: readonly string[];
  /** Only in the baskets that hold this item. Its own count is then meaningless. */
  readonly beside?: string;
  /** Whether to count those baskets too. */
  readonly baskets?: boolean;
  readonly weights?: boolean;
  readonly minFrequency?: number;
  /** Only these items, or those that match a Lucene regular expression. */
  readonly only?: readonly string[] | string;
}

/** Which of the counts to fetch. */
export interface Cut {
  readonly size: number;
  readonly byWeight?: boolean;
  readonly part?: { readonly partition: number; readonly num_partitions: number } | undefined;
  /** Lets a shard report only its best terms, which is exact only if there is no other shard. */
  readonly oneShard?: boolean;
}

export interface Bucket {
  readonly key: string;
  readonly doc_count: number;
  readonly weight?: { readonly value: number };
}

export interface Counted {
  readonly buckets: readonly Bucket[];
  /** The lines of the items that were cut off. */
  readonly linesLeft: number;
  /** Whether the counts can't be trusted if they were asked for with `oneShard`. */
  readonly mayBeInexact: boolean;
  /** Those that hold `beside`. */
  readonly baskets: number;
}

type Naming = Pick<Settings, 'aggregationName' | 'executionHint'>;

/**
 * By default a shard reports only its own best terms, and an item that is second everywhere comes out too low. So
 * every shard reports every term. Only the buckets of the final reply count toward `search.max_buckets`.
 */
const EVERY_TERM = 2 ** 31 - 1;

/** The body of the search. */
export function countRequest(counting: Counting, naming: Naming, count: Count, cut: Cut): Json {
  const { beside, only } = count;
  const lines = counting.lines(count.filters, count.termPatterns);
  const clauses = within(counting.dateField, count);
  let aggs = lines.enclose({
    [naming.aggregationName]: {
      terms: {
        field: lines.field,
        size: cut.size,
        shard_size: cut.oneShard ? cut.size : EVERY_TERM,
        min_doc_count: count.minFrequency,
        order: [cut.byWeight ? { weight: 'desc' } : { _count: 'desc' }, { _key: 'desc' }],
        include: only ?? cut.part,
        execution_hint: naming.executionHint,
        collect_mode: 'depth_first',
      },
      aggs: count.weights ? { weight: lines.weight } : undefined,
    },
  });
  if (beside === undefined) clauses.push(...lines.clauses);
  else {
    const others = all(counting.sharing(beside), ...lines.clauses);
    const own = term(counting.itemField, beside);
    const apart = count.baskets && JSON.stringify(own) !== JSON.stringify(others);
    clauses.push(apart ? any(others, own) : others);
    if (count.baskets) aggs = { ...aggs, [basketsName(naming)]: { filter: own } };
  }
  if (typeof only === 'string') clauses.push(regexp(counting.itemField, only));
  else if (only) clauses.push(terms(counting.itemField, only));
  return { size: 0, track_total_hits: false, query: all(...clauses), aggs };
}

function basketsName({ aggregationName }: Naming): string {
  return `${aggregationName}-baskets`;
}

export function readCounts(reply: SearchReply, naming: Naming): Counted {
  // A pattern that matches no index is answered without aggregations.
  if (reply._shards.total === 0) return { buckets: [], linesLeft: 0, mayBeInexact: false, baskets: 0 };
  type Terms = { buckets?: Bucket[]; sum_other_doc_count: number; doc_count_error_upper_bound: number };
  const { aggregations } = reply;
  const level = (aggregations?.lines as { lines?: Json } | undefined)?.lines ?? aggregations;
  const found = level?.[naming.aggregationName] as Terms | undefined;
  const buckets = found?.buckets;
  if (!found || !Array.isArray(buckets) || !buckets.every(isBucket)) {
    throw new StoreUnreadableError(`The reply to a search lacks the counts of ${naming.aggregationName}.`);
  }
  return {
    buckets,
    linesLeft: found.sum_other_doc_count,
    mayBeInexact: reply._shards.total > 1 || found.doc_count_error_upper_bound !== 0,
    baskets: (aggregations?.[basketsName(naming)] as Bucket | undefined)?.doc_count ?? 0,
  };
}

function isBucket(bucket: Bucket | undefined): boolean {
  return typeof bucket?.key === 'string' && typeof bucket.doc_count === 'number';
}
