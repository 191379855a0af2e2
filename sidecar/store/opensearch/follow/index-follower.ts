import { isBusy, isPassing } from '../requests/errors.ts';
import type { Rest } from '../requests/rest.ts';
import { ChangeBatch, type ChangeRunner, type Steps } from './change-batch.ts';
import { ShardFollower } from './shard-follower.ts';
import { ShardLister, type ShardListing, type ShardState } from './shard-list.ts';
import type { IndexContents } from './shard-reader.ts';

/** Which indices to follow, and what to make of their documents. */
export interface Subscription {
  /** What searches read, and the name or pattern of our own indices. */
  names(): Promise<{ target: string; own: string }>;
  /**
   * Called before any shard joins or leaves, with one shard of each index that joins.
   * @returns the contents of each, in the same order
   */
  open(indices: readonly ShardState[]): Promise<IndexContents[]>;
  /**
   * Of indices that nobody is writing, those whose baskets lack some of their documents. They are opened again as
   * `narrowed`.
   */
  findIncomplete?(indices: readonly string[]): Promise<string[]>;
}

export interface RoundOptions {
  /** Whether nobody searches the mirror, so that changes need not wait for one another. */
  readonly loading: boolean;
  /** Called when the mirror is about to hold only part of an index. */
  readonly onPartial: () => void;
}

/** The most requests that one sidecar has under way, however much it has to load. */
const CONCURRENCY = 3;
/** An index that has not changed for this long is not in the middle of a basket. */
const QUIET_MS = 3000;

interface Followed {
  readonly follower: ShardFollower;
  readonly shard: ShardState;
}

type Reading = () => Promise<void>;

export class IndexFollower {
  /** When it last found a shard that may have changed, by `performance.now`. */
  changedAt = 0;
  readonly #rest: Rest;
  readonly #subscription: Subscription;
  readonly #runner: ChangeRunner;
  readonly #lister: ShardLister;
  /** By `shardKey`. */
  readonly #followed = new Map<string, Followed>();
  /** The names of the indices that have been read since they were last checked for incomplete baskets. */
  readonly #unchecked = new Map<string, number>();
  /** By index UUID. */
  readonly #incomplete = new Set<string>();

  constructor(rest: Rest, subscription: Subscription, runner: ChangeRunner) {
    this.#rest = rest;
    this.#subscription = subscription;
    this.#runner = runner;
    this.#lister = new ShardLister(rest);
  }

  get byteSize(): number {
    const contents = new Set<IndexContents>();
    let bytes = 0;
    for (const { follower } of this.#followed.values()) {
      bytes += follower.byteSize;
      contents.add(follower.contents);
    }
    for (const { byteSize } of contents) bytes += byteSize;
    return bytes;
  }

  /**
   * Resolves once the mirror holds all that was searchable at the call. If it can't, it takes in what it can and
   * throws.
   */
  async round({ loading, onPartial }: RoundOptions): Promise<void> {
    const { target, own } = await this.#subscription.names();
    const listing = await this.#lister.list(target, own);
    const listed = new Map<string, ShardState>();
    for (const shard of listing.shards) {
      const state = this.#incomplete.has(shard.indexUuid) ? { ...shard, narrowed: true } : shard;
      listed.set(shardKey(state), state);
    }

    const updates = new ChangeBatch(this.#runner, { atOnce: loading });
    const updateProblems = await readAll(
      [...listed].flatMap(([key, shard]) => {
        const follower = this.#followed.get(key)?.follower;
        return follower?.mayHaveChanged(shard) ? [() => this.#read(follower, shard, updates)] : [];
      }),
    );
    await this.#runner.run(updates.take());

    await this.#joinAndLeave(
      listed,
      listing,
      new ChangeBatch(this.#runner, { atOnce: loading, onSpill: onPartial }),
    );
    const problem = listing.problem ?? updateProblems[0];
    if (problem) throw problem;
    await this.#checkQuietIndices(listing.shards);
  }

  /** All or nothing, unless there is too much to keep waiting. */
  async #joinAndLeave(
    listed: ReadonlyMap<string, ShardState>,
    { aliased, problem }: ShardListing,
    batch: ChangeBatch,
  ): Promise<void> {
    let leaving = [...this.#followed].filter(([key]) => !listed.has(key));
    let joining = [...listed].filter(([key]) => !this.#followed.has(key));
    if (problem) {
      // What is missing from such a list may only be out of reach. It stays, and nothing may come in its place.
      const doubtful = new Set(leaving.map(([, { shard }]) => shard.index));
      joining = aliased ? [] : joining.filter(([, { index }]) => !doubtful.has(index));
      leaving = [];
    }
    if (joining.length + leaving.length === 0) return;

    const contents = await this.#contentsFor(joining.map(([, shard]) => shard));
    for (const [key, { follower }] of leaving) await batch.add(this.#leave(key, follower));
    const readings: Reading[] = [];
    for (const [key, shard] of joining) {
      const follower = new ShardFollower(this.#rest, contents.get(indexKey(shard)) as IndexContents);
      await batch.add(this.#join(key, { follower, shard }));
      readings.push(() => this.#read(follower, shard, batch));
    }
    const [failure] = await readAll(readings);
    if (failure) throw failure;
    await this.#runner.run(batch.take());
  }

  /** By `indexKey`. The shards of an index share their contents, since a basket's documents are spread over them. */
  async #contentsFor(joining: readonly ShardState[]): Promise<Map<string, IndexContents>> {
    const contents = new Map<string, IndexContents>();
    for (const { shard, follower } of this.#followed.values())
      contents.set(indexKey(shard), follower.contents);
    const indices = [...new Map(joining.map((shard) => [indexKey(shard), shard]))].filter(
      ([key]) => !contents.has(key),
    );
    const opened = await this.#subscription.open(indices.map(([, shard]) => shard));
    for (const [at, [key]] of indices.entries()) contents.set(key, opened[at] as IndexContents);
    return contents;
  }

  *#join(key: string, followed: Followed): Steps {
    this.#followed.set(key, followed);
    yield;
  }

  *#leave(key: string, follower: ShardFollower): Steps {
    yield* follower.drop();
    this.#followed.delete(key);
  }

  async #read(follower: ShardFollower, shard: ShardState, batch: ChangeBatch): Promise<void> {
    this.changedAt = performance.now();
    if (!shard.narrowed) this.#unchecked.set(shard.index, this.changedAt);
    await follower.catchUp(shard, batch);
  }

  async #checkQuietIndices(shards: readonly ShardState[]): Promise<void> {
    const quiet = [...this.#unchecked].flatMap(([index, at]) =>
      performance.now() - at > QUIET_MS ? [index] : [],
    );
    if (quiet.length === 0) return;
    const incomplete = new Set(await this.#subscription.findIncomplete?.(quiet));
    for (const index of quiet) this.#unchecked.delete(index);
    for (const { index, indexUuid } of shards) if (incomplete.has(index)) this.#incomplete.add(indexUuid);
  }
}

function indexKey({ indexUuid, filter, narrowed }: ShardState): string {
  return narrowed ? `${indexUuid} narrowed ${JSON.stringify(filter)}` : indexUuid;
}

function shardKey(shard: ShardState): string {
  return `${indexKey(shard)} ${shard.number} ${shard.historyUuid}`;
}

/** Returns the failures, the gravest first. One shard's fault lets the others go on; any other ends the work. */
async function readAll(readings: readonly Reading[]): Promise<Error[]> {
  const waiting = readings.toReversed();
  const failures: Error[] = [];
  const work = async (): Promise<void> => {
    for (let read = waiting.pop(); read !== undefined; read = waiting.pop()) {
      await read().catch((error: Error) => {
        if (isPassing(error)) failures.push(error);
        else failures.unshift(error);
        if (isBusy(error) || !isPassing(error)) waiting.length = 0;
      });
    }
  };
  await Promise.all(Array.from({ length: CONCURRENCY }, work));
  return failures;
}
