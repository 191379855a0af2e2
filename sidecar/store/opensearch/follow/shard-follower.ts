// Keeps the mirror equal to what a search of one shard sees. Every write gives its document a new, higher `_seq_no`,
// so new documents are those above the last number read, and a checksum finds the ones that have gone.
// It never asks for a refresh: it looks again once the shard's statistics show that one has happened.
import { StoreFailedError } from '../../errors.ts';
import type { Hit, Rest } from '../requests/rest.ts';
import { chunks } from '../requests/scan.ts';
import type { ChangeBatch, Steps } from './change-batch.ts';
import { findDifferences } from './differences.ts';
import { HeldDocuments } from './held-documents.ts';
import type { ShardState } from './shard-list.ts';
import type { IndexContents } from './shard-reader.ts';
import { ShardReader, seqNoOf } from './shard-reader.ts';

/** How often an alias's filter is applied again if it names a time such as `now-30d`. */
const MOVING_FILTER_MS = 10_000;
/** A node that was cut off can pass for the primary for a moment. After this long, going back is believed. */
const GOING_BACK_MS = 10_000;
const MAX_COMPARISONS = 3;

export class ShardFollower {
  readonly contents: IndexContents;
  readonly #rest: Rest;
  readonly #held = new HeldDocuments();
  #seen: ShardState | undefined;
  /** Held documents up to this number were read after they had become safe from the loss of the primary. */
  #settled = -1;
  /** The shard's count of refreshes when it was last seen to have been written. */
  #refreshesAtWrite = 0;
  #readAt = 0;
  #wentBackAt: number | undefined;

  constructor(rest: Rest, contents: IndexContents) {
    this.#rest = rest;
    this.contents = contents;
  }

  get byteSize(): number {
    return 1000 + this.#held.byteSize;
  }

  mayHaveChanged(shard: ShardState): boolean {
    const seen = this.#seen;
    if (seen === undefined || this.#wasWritten(shard)) return true;
    // The first refresh after a write may have begun before it. The second has shown it, so later ones show nothing.
    if (shard.refreshes > seen.refreshes && seen.refreshes < this.#refreshesAtWrite + 2) return true;
    const moves = shard.filter !== undefined && JSON.stringify(shard.filter).includes('"now');
    return moves && performance.now() - this.#readAt > MOVING_FILTER_MS;
  }

  /** Reads what has changed into the batch. If it throws, what it has added so far is still right. */
  async catchUp(shard: ShardState, batch: ChangeBatch): Promise<void> {
    this.#checkDirection(shard);
    const reader = new ShardReader(this.#rest, shard, this.contents);
    const settled = Math.min(this.#settled, this.#held.last);
    // A new primary may have given these numbers to other documents, so they are read again.
    const unsettled = new Set(this.#held.between(settled + 1, this.#held.last));
    let position = settled;
    const readNew = async (): Promise<boolean> => {
      const from = position;
      for await (const { hits, bytes } of reader.pages(from)) {
        for (const hit of hits) unsettled.delete(seqNoOf(hit));
        position = seqNoOf(hits.at(-1) as Hit<unknown>);
        await batch.add(this.#hold(hits, Math.min(position, shard.checkpoint)), bytes);
      }
      return position > from;
    };

    await readNew();
    let { gone, missed } = await findDifferences(this.#held, reader.histogram, settled);
    // After a refresh between the two, a replaced basket would be missing until the next round.
    for (let tries = 1; gone.length > 0 && tries < MAX_COMPARISONS && (await readNew()); tries++)
      ({ gone, missed } = await findDifferences(this.#held, reader.histogram, settled));
    for (const seqNos of chunks(missed, 1000)) {
      for await (const { hits, bytes } of reader.pages(-1, { terms: { _seq_no: seqNos } }))
        await batch.add(this.#hold(hits, -1), bytes);
    }
    // Removals go first, so that a document which was written again unchanged finds its basket free to take over.
    batch.prepend(this.#releaseAll([...gone, ...unsettled]));
    await batch.add(this.#finish(shard), 8 * gone.length);
  }

  /** Takes all its documents out of the mirror. */
  *drop(): Steps {
    while (this.#held.last >= 0) {
      this.#release(this.#held.last);
      yield;
    }
    this.contents.flush?.();
  }

  #wasWritten({ node, maxSeqNo, checkpoint, refreshes }: ShardState): boolean {
    const seen = this.#seen;
    const restarted = node !== seen?.node || refreshes < seen.refreshes;
    return restarted || maxSeqNo !== seen.maxSeqNo || checkpoint !== seen.checkpoint;
  }

  #checkDirection({ index, number, maxSeqNo }: ShardState): void {
    if (maxSeqNo >= this.#settled) {
      this.#wentBackAt = undefined;
      return;
    }
    this.#wentBackAt ??= performance.now();
    if (performance.now() - this.#wentBackAt < GOING_BACK_MS)
      throw new StoreFailedError(`Shard ${number} of ${index} has fewer operations than it had.`);
    this.#settled = -1;
  }

  *#hold(hits: readonly Hit<unknown>[], settled: number): Steps {
    for (const hit of hits) {
      const seqNo = seqNoOf(hit);
      this.#release(seqNo);
      this.#held.add(seqNo, this.contents.add(hit));
      yield;
    }
    this.#settled = Math.max(this.#settled, settled);
  }

  *#releaseAll(seqNos: readonly number[]): Steps {
    for (const seqNo of seqNos) {
      this.#release(seqNo);
      yield;
    }
  }

  *#finish(shard: ShardState): Steps {
    this.contents.flush?.();
    if (this.#wasWritten(shard)) this.#refreshesAtWrite = shard.refreshes;
    this.#seen = shard;
    this.#readAt = performance.now();
    yield;
  }

  #release(seqNo: number): void {
    const handle = this.#held.remove(seqNo);
    if (handle !== undefined) this.contents.remove(handle);
  }
}
