// A document that is deleted or overwritten leaves nothing to read, so the mirror finds it by range-based set
// reconciliation. It compares the count and the sum of the sequence numbers in a few wide ranges with the shard's,
// and splits only the ranges that differ, until they are single numbers.
import { chunks } from '../requests/scan.ts';
import type { HeldDocuments } from './held-documents.ts';

export interface Checksum {
  readonly count: number;
  readonly sum: number;
}

/** From the first sequence number to the last, both included. */
export type SeqNoRange = readonly [first: number, last: number];

/** The shard's checksums within the ranges, for each multiple of `width` that starts a part with documents. */
export type Histogram = (ranges: readonly SeqNoRange[], width: number) => Promise<Map<number, Checksum>>;

export interface Differences {
  /** Held, and no longer in the shard. */
  readonly gone: number[];
  /** In the shard and not held, such as a document that became searchable after one with a higher number. */
  readonly missed: number[];
}

const PARTS = 32;
/** With `PARTS`, this keeps a reply under the 10,000 buckets that older clusters allow. */
const RANGES_PER_REQUEST = 200;

/** Compares the sequence numbers up to `upTo`. When nothing differs, that takes one request. */
export async function findDifferences(
  held: HeldDocuments,
  histogram: Histogram,
  upTo: number,
): Promise<Differences> {
  const differences: Differences = { gone: [], missed: [] };

  async function compare(ranges: readonly SeqNoRange[], width: number): Promise<void> {
    const theirs = await histogram(ranges, width);
    const differing: SeqNoRange[] = [];
    for (const [first, last] of ranges.flatMap((range) => partsOf(range, width))) {
      const { count, sum } = held.checksum(first, last);
      const their = theirs.get(first);
      if (their === undefined) for (const seqNo of held.between(first, last)) differences.gone.push(seqNo);
      else if (their.count === count && their.sum === sum) continue;
      else if (width === 1) differences.missed.push(first);
      else differing.push([first, last]);
    }
    for (const some of chunks(differing, RANGES_PER_REQUEST)) await compare(some, width / PARTS);
  }

  let width = 1;
  while (width * PARTS <= upTo) width *= PARTS;
  if (upTo >= 0) await compare([[0, upTo]], width);
  return differences;
}

function partsOf([first, last]: SeqNoRange, width: number): SeqNoRange[] {
  const parts: SeqNoRange[] = [];
  for (let start = first; start <= last; start += width)
    parts.push([start, Math.min(start + width - 1, last)]);
  return parts;
}
