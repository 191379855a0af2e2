// The questions on which a model is tuned and tested. They are those of `relateit evaluate`: an item is drawn from a
// basket that the model has not seen, and either it is asked about, or it is hidden and the rest is the cart.
import { MAX_CART } from '../../query/query.ts';
import { sample, seededRandom } from '../random.ts';
import type { Scored } from './candidates.ts';
import type { History } from './history.ts';
import type { QueryKind } from './model.ts';
import { rowLength, rowOf } from './rows.ts';

export interface Trial {
  readonly basket: number;
  /** In rising order, and without the items that the earlier baskets don't have. */
  readonly asked: readonly number[];
  /** The right answers. */
  readonly wanted: ReadonlySet<number>;
}

const SEED = 27_182_818;
/** More trials from one basket would add time, and little certainty. */
const MAX_PER_BASKET = 4;

/**
 * Up to `count` trials from the baskets that `earlier` lacks, and no more from a basket than it has items.
 * Each basket has one before any has a second, so the first few are a fair sample too.
 */
export function drawTrials(history: History, earlier: History, kind: QueryKind, count: number): Trial[] {
  const random = seededRandom(SEED);
  const from = earlier.times.length;
  const later = Array.from({ length: history.times.length - from }, (_, at) => from + at);
  const usable = later.filter((basket) => rowLength(history.baskets, basket) > 1);
  const rounds = Math.min(Math.ceil(count / usable.length), MAX_PER_BASKET);
  const draws = sample(usable, count, random).map((basket) => {
    const items = rowOf(history.baskets, basket);
    return { basket, items, drawn: sample(items, rounds, random) };
  });
  const trials: Trial[] = [];
  for (let round = 0; round < rounds; round++) {
    for (const { basket, items, drawn } of draws) {
      const item = drawn[round];
      if (item === undefined) continue;
      const others = items.filter((other) => other !== item);
      const [asked, wanted] = kind === 'item' ? [[item], others] : [others, [item]];
      const known = sample(asked, MAX_CART, random).filter((one) => rowLength(earlier.postings, one) > 0);
      trials.push({ basket, asked: known.sort((a, b) => a - b), wanted: new Set(wanted) });
    }
  }
  return trials.slice(0, count);
}

/** How many results a product page shows. */
export const FIRST_PLACES = 4;
/** How many results are looked at. */
export const DEPTH = 10;

/** The figure that is reported: precision at 4 for one item, and the hit rate at 10 for a cart. */
export function figureOf(kind: QueryKind, { wanted }: Trial, best: readonly Scored[]): number {
  const hitsIn = (count: number): number =>
    best.slice(0, count).filter(({ item }) => wanted.has(item)).length;
  return kind === 'item' ? hitsIn(FIRST_PLACES) / FIRST_PLACES : hitsIn(DEPTH);
}

/** Discounted cumulative gain. It tells close rankings apart better than a hit or a miss does. */
export function gainOf({ wanted }: Trial, best: readonly Scored[]): number {
  return best.reduce(
    (gain, { item }, place) => (wanted.has(item) ? gain + 1 / Math.log2(place + 2) : gain),
    0,
  );
}
