// Finds out which shards a search would read, and how far each has got. One call of the index statistics gives both.
// It leaves out a shard that has no node just as it does one that was dropped, so a trial search tells those apart.
import { StoreFailedError } from '../../errors.ts';
import type { Json, Rest } from '../requests/rest.ts';

/** The primary copy of one shard. */
export interface ShardState {
  readonly index: string;
  readonly indexUuid: string;
  readonly number: number;
  /** Changes when the shard is restored, after which its sequence numbers stand for other documents. */
  readonly historyUuid: string | undefined;
  readonly node: string;
  readonly maxSeqNo: number;
  /** The global checkpoint: operations up to it are on every copy, and outlive the loss of this one. */
  readonly checkpoint: number;
  /** How often it has made new operations searchable. */
  readonly refreshes: number;
  /** The filter of the alias through which it is searched. */
  readonly filter: Json | undefined;
  /** Whether the alias hides some of the index, by a filter or by routing. */
  readonly narrowed: boolean;
}

export interface ShardListing {
  readonly shards: readonly ShardState[];
  readonly aliased: boolean;
  /** Why shards may be missing from the list. */
  readonly problem: Error | undefined;
}

interface CopyStats {
  readonly routing: { primary: boolean; state: string; node: string };
  readonly seq_no?: { max_seq_no: number; global_checkpoint: number };
  readonly refresh?: { external_total: number };
  readonly commit?: { user_data?: { history_uuid?: string } };
}

interface IndexStats {
  readonly _shards: { total: number };
  readonly error?: { type?: string };
  readonly indices?: Record<string, { uuid: string; shards?: Record<string, CopyStats[]> }>;
}

const SHARD_FIELDS = [
  'routing.primary',
  'routing.state',
  'routing.node',
  'seq_no.max_seq_no',
  'seq_no.global_checkpoint',
  'refresh.external_total',
  'commit.user_data.history_uuid',
];
const STATS_FIELDS = [
  'error.type',
  '_shards.total',
  'indices.*.uuid',
  ...SHARD_FIELDS.map((f) => `indices.*.shards.*.${f}`),
];

/** How long a list that stays the same is trusted to be complete. */
const TRUST_MS = 60_000;

export class ShardLister {
  readonly #rest: Rest;
  #verified = { names: '', until: 0 };

  constructor(rest: Rest) {
    this.#rest = rest;
  }

  /** @param own the name or pattern of our own indices; any other index is reached through an alias */
  async list(target: string, own: string): Promise<ShardListing> {
    const stats = (await this.#rest.send((client) =>
      client.indices.stats(
        {
          index: target,
          metric: 'refresh',
          level: 'shards',
          expand_wildcards: ['open', 'closed'],
          forbid_closed_indices: false,
          filter_path: STATS_FIELDS,
        },
        { ignore: [404] },
      ),
    )) as unknown as Partial<IndexStats>;
    if (stats.error?.type === 'index_not_found_exception')
      return { shards: [], aliased: target !== own, problem: undefined };
    let shards = primariesIn(stats.indices ?? {});
    const isOwn = ({ index }: ShardState): boolean =>
      own.endsWith('*') ? index.startsWith(own.slice(0, -1)) : index === own;
    const aliased = target !== own || !shards.every(isOwn);
    if (aliased && shards.length > 0) shards = await this.#throughAlias(target, shards);

    const names = `${stats._shards?.total} ${shards.map((shard) => `${shard.indexUuid}/${shard.number}`).sort()}`;
    if (shards.length === 0 || names !== this.#verified.names || performance.now() > this.#verified.until) {
      try {
        await this.#verify(target, shards.length);
        this.#verified = { names, until: performance.now() + TRUST_MS };
      } catch (error) {
        this.#verified.until = 0;
        return { shards, aliased, problem: error as Error };
      }
    }
    return { shards, aliased, problem: undefined };
  }

  async #throughAlias(target: string, shards: readonly ShardState[]): Promise<ShardState[]> {
    const reply = await this.#rest.send((client) =>
      client.searchShards({
        index: target,
        filter_path: ['indices.*.filter', 'shards.index', 'shards.shard'],
      }),
    );
    const searched = new Set(reply.shards?.flat().map(({ index, shard }) => `${index}/${shard}`));
    const isSearched = ({ index, number }: ShardState): boolean => searched.has(`${index}/${number}`);
    const routed = new Set(shards.filter((shard) => !isSearched(shard)).map(({ index }) => index));
    return shards.filter(isSearched).map((shard) => {
      const filter = reply.indices?.[shard.index]?.filter as Json | undefined;
      return { ...shard, filter, narrowed: filter !== undefined || routed.has(shard.index) };
    });
  }

  async #verify(target: string, listed: number): Promise<void> {
    const searched = (await this.#rest.search(target, { size: 0, track_total_hits: false }))._shards.total;
    if (searched !== listed)
      throw new StoreFailedError(
        `${target} has ${searched} shards, and the statistics show ${listed} primaries.`,
      );
  }
}

function primariesIn(indices: NonNullable<IndexStats['indices']>): ShardState[] {
  const primaries: ShardState[] = [];
  for (const [index, { uuid, shards = {} }] of Object.entries(indices)) {
    for (const [number, copies] of Object.entries(shards)) {
      // While a primary moves, the copy that is being filled calls itself the primary too.
      const copy = copies.find(({ routing }) => routing.primary && routing.state !== 'INITIALIZING');
      if (copy?.seq_no === undefined) continue;
      primaries.push({
        index,
        indexUuid: uuid,
        number: Number(number),
        historyUuid: copy.commit?.user_data?.history_uuid,
        node: copy.routing.node,
        maxSeqNo: copy.seq_no.max_seq_no,
        checkpoint: copy.seq_no.global_checkpoint,
        refreshes: copy.refresh?.external_total ?? 0,
        filter: undefined,
        narrowed: false,
      });
    }
  }
  return primaries;
}
