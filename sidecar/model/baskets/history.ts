// Puts baskets into a form that depends only on their dates and items. Whatever their order of arrival, and whichever
// store held them, training then sees the very same numbers, and so makes the very same model.
import { compareUtf8 } from '../../query/order.ts';
import { sample, seededRandom } from '../../random.ts';
import { packedRows, type Rows, rowLength, rowOf, transposed } from './sparse.ts';

/** The live baskets of an index, in its order and with its item numbers. */
export interface BasketCopy {
  readonly baskets: Rows;
  readonly dates: Float64Array;
}

/** Baskets are numbered from the oldest, and items in the order of their ids. */
export interface History {
  /** Each basket's items. */
  readonly baskets: Rows;
  /** Each item's baskets, oldest first. */
  readonly postings: Rows;
  /** By basket: how many have its date or an earlier one. This is the clock by which baskets age. */
  readonly times: Uint32Array;
}

const SEED = 20_190_513;

/**
 * Uses up the copy's memory.
 * @param ids by the item numbers of the copy
 * @returns the history, the ids of its items, and the dates of its baskets
 */
export function historyOf(
  copy: BasketCopy,
  ids: readonly string[],
): { history: History; ids: string[]; dates: Float64Array } {
  const originals = renumberItems(copy.baskets, ids);
  const { order, times } = orderInTime(copy);
  const bounds = new Uint32Array(order.length + 1);
  const values = new Uint32Array(copy.baskets.values.length);
  order.forEach((basket, at) => {
    values.set(rowOf(copy.baskets, basket), bounds[at]);
    bounds[at + 1] = (bounds[at] as number) + rowLength(copy.baskets, basket);
  });
  const baskets = packedRows(bounds, values);
  const postings = transposed(baskets, originals.length, copy.baskets.values);
  const dates = Float64Array.from(order, (basket) => copy.dates[basket] as number);
  return {
    history: { baskets, postings, times },
    ids: Array.from(originals, (item) => ids[item] as string),
    dates,
  };
}

/** The same baskets with each item replaced by its group, of which there are `count`. */
export function groupedHistory({ baskets, times }: History, groupOf: Uint32Array, count: number): History {
  const bounds = new Uint32Array(times.length + 1);
  const values = new Uint32Array(baskets.values.length);
  let length = 0;
  for (let basket = 0; basket < times.length; basket++) {
    let last = -1;
    for (const group of rowOf(baskets, basket)
      .map((item) => groupOf[item] as number)
      .sort()) {
      if (group !== last) values[length++] = group;
      last = group;
    }
    bounds[basket + 1] = length;
  }
  const grouped = packedRows(bounds, values.subarray(0, length));
  return { baskets: grouped, postings: transposed(grouped, count, new Uint32Array(length)), times };
}

/** The history as it was when it had this many baskets. It shares the memory of the whole one. */
export function earlierPart({ baskets, postings, times }: History, count: number): History {
  const ends = postings.ends.slice();
  for (let basket = count; basket < times.length; basket++)
    for (const item of rowOf(baskets, basket)) (ends[item] as number)--;
  return {
    baskets: { ...baskets, starts: baskets.starts.subarray(0, count), ends: baskets.ends.subarray(0, count) },
    postings: { ...postings, ends },
    times: times.slice(0, count).map((time) => Math.min(time, count)),
  };
}

export interface Weighting {
  /** The share of the history after which a basket's weight has halved. */
  readonly halfLife: number;
  /** A basket's weight is divided by its size to this power. */
  readonly sizePenalty: number;
}

/** What each basket counts for. One with a single item says nothing about pairs, so it has 0. */
export function basketWeights(
  { baskets, times }: History,
  { halfLife, sizePenalty }: Weighting,
): Float32Array {
  return new Float32Array(times.length).map((_, basket) => {
    const size = rowLength(baskets, basket);
    const age = 1 - (times[basket] as number) / times.length;
    return size < 2 ? 0 : 2 ** (-age / halfLife) / size ** sizePenalty;
  });
}

/** Numbers the items that are in use by their ids, and sorts each basket. Returns each one's earlier number. */
function renumberItems(baskets: Rows, ids: readonly string[]): Uint32Array {
  const { values } = baskets;
  const numbers = new Uint32Array(ids.length);
  for (let at = 0; at < values.length; at++) numbers[values[at] as number] = 1;
  const originals = Uint32Array.from(ids.keys())
    .filter((item) => numbers[item] === 1)
    .sort((a, b) => compareUtf8(ids[a] as string, ids[b] as string));
  originals.forEach((original, item) => {
    numbers[original] = item;
  });
  for (let at = 0; at < values.length; at++) values[at] = numbers[values[at] as number] as number;
  for (let basket = 0; basket < baskets.starts.length; basket++) rowOf(baskets, basket).sort();
  return originals;
}

/**
 * Undated baskets come first. Those of one date are sorted by their items, so that their arrival has no say, and then
 * shuffled, so that the latest of them are a fair sample.
 */
function orderInTime({ baskets, dates }: BasketCopy): { order: Uint32Array; times: Uint32Array } {
  const dateOf = dates.map((date) => (Number.isNaN(date) ? -Number.MAX_VALUE : date));
  const order = Uint32Array.from(dates.keys()).sort(
    (a, b) => (dateOf[a] as number) - (dateOf[b] as number) || compareItems(baskets, a, b),
  );
  const times = new Uint32Array(order.length);
  const random = seededRandom(SEED);
  for (let start = 0, end = 1; start < order.length; end++) {
    if (end < order.length && dateOf[order[end] as number] === dateOf[order[start] as number]) continue;
    if (end - start > 1) order.set(sample(order.subarray(start, end), end - start, random), start);
    times.fill(end, start, end);
    start = end;
  }
  return { order, times };
}

function compareItems(baskets: Rows, a: number, b: number): number {
  const { starts, values } = baskets;
  const size = rowLength(baskets, a);
  let difference = size - rowLength(baskets, b);
  for (let at = 0; difference === 0 && at < size; at++)
    difference =
      (values[(starts[a] as number) + at] as number) - (values[(starts[b] as number) + at] as number);
  return difference;
}
