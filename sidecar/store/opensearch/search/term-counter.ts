// Gets exact counts of items from the cluster, by terms aggregations. When there are more items than fit one reply, it
// splits them into partitions by the hash of their ids, and asks for one partition at a time.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { DateRange } from '../../../query/query.ts';
import type { Settings } from '../../../settings/table.ts';
import { StoreUnreadableError } from '../../errors.ts';
import type { Counting } from '../layout/layout.ts';
import { all, within } from '../requests/clauses.ts';
import type { MultiSearch } from '../requests/multi-search.ts';
import { type Count, type Counted, type Cut, countRequest, readCounts } from './count-request.ts';

/** The most buckets in one reply. */
export const PAGE = 10_000;
const FEW = 200;

export class TermCounter {
  readonly #multiSearch: MultiSearch;
  readonly #counting: Counting;
  readonly #settings: Settings;
  /** Whether the last reply came whole from a single shard. */
  #oneShard = false;
  #turn: Promise<void> = Promise.resolve();

  constructor(multiSearch: MultiSearch, counting: Counting, settings: Settings) {
    this.#multiSearch = multiSearch;
    this.#counting = counting;
    this.#settings = settings;
  }

  /** The greatest counts, or weights, with ties in descending order of id. */
  async best(count: Count, cut: Pick<Cut, 'size' | 'byWeight'>, deadline: number): Promise<Counted> {
    // The cluster can't tell how wrong a cut by weight may be, so that one is never left to the shard.
    if (cut.byWeight) return this.#fetch(count, cut, deadline);
    // A lone shard can pick the winners itself, which is about five times as fast as reporting every term.
    if (this.#oneShard) {
      const counted = await this.#fetch(count, { ...cut, oneShard: true }, deadline);
      if (!counted.mayBeInexact) return counted;
    }
    const counted = await this.#fetch(count, cut, deadline);
    this.#oneShard = !counted.mayBeInexact;
    return counted;
  }

  /** Every count, in pages with no item twice. `count.only` must be absent. */
  async *every(count: Count, deadline: number): AsyncIterable<Counted> {
    const parts: Cut['part'][] = [undefined];
    while (parts.length > 0) {
      const part = parts.pop();
      const counted = await this.#fetch(count, { size: PAGE, part }, deadline);
      if (counted.buckets.length < PAGE || counted.linesLeft === 0) {
        yield counted;
        continue;
      }
      // Items fall into parts by a hash modulo their number, so a part splits into those of a multiple.
      const { partition = 0, num_partitions = 1 } = part ?? {};
      const lowest = counted.buckets.at(-1)?.doc_count ?? 1;
      const ways = Math.min(16, Math.ceil((PAGE + counted.linesLeft / lowest) / (0.8 * PAGE)));
      for (let way = 0; way < ways; way++) {
        parts.push({ partition: partition + way * num_partitions, num_partitions: ways * num_partitions });
      }
    }
  }

  /** How many baskets there are. */
  async baskets(range: DateRange, deadline: number): Promise<number> {
    const { target: index, dateField, basketCounts: aggs } = this.#counting;
    const body = { size: 0, track_total_hits: false, query: all(...within(dateField, range)), aggs };
    const { aggregations, _shards } = await this.#multiSearch.search({ index, body, results: 1 }, deadline);
    if (_shards.total === 0) return 0;
    if (!aggregations) throw new StoreUnreadableError('The reply to a search lacks the count of baskets.');
    const counts = Object.values(aggregations) as { doc_count: number; baskets?: { value: number } }[];
    // A basket of which another program wrote only a part is still one.
    return counts.reduce(
      (sum, { doc_count, baskets }) => sum + Math.ceil((baskets?.value ?? doc_count) - 1e-6),
      0,
    );
  }

  async #fetch(count: Count, cut: Cut, deadline: number): Promise<Counted> {
    const body = countRequest(this.#counting, this.#settings, count, cut);
    const search = { index: this.#counting.target, body, results: cut.size };
    const reply = await this.#multiSearch.search(search, deadline);
    if (cut.size > FEW) {
      // A hundred queries may share one long reply, so each works through it in a turn of the event loop of its own.
      this.#turn = this.#turn.then(() => nextTurn());
      await this.#turn;
    }
    return readCounts(reply, this.#settings);
  }
}
