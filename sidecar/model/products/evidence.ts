// What a history says of each product, as the lists that the signals read.

import { basketWeights, type History } from '../baskets/history.ts';
import { fitWeights, nearestNeighbours } from '../baskets/regression.ts';
import type { PastBaskets, Similarity } from '../baskets/similar-baskets.ts';
import { Accumulator, rowLength, rowOf, type WeightedRows } from '../baskets/sparse.ts';

/** A product's page and a cart are measured and blended apart. */
export type Ask = 'page' | 'cart';

export interface Evidence {
  readonly history: History;
  readonly pastBaskets: Readonly<Record<Ask, PastBaskets>>;
  /** For each product, those that it sells with most, and the share of its baskets that hold them. */
  readonly partners: WeightedRows;
  /** The regression's weights, in step with the partners. */
  readonly weights: Float32Array;
  readonly alike: WeightedRows;
  /** For each product, a number for each of `SALES_FEATURES`. */
  readonly sales: Float32Array;
  readonly bestSellers: Uint32Array;
}

/** The features of a product that don't depend on what is asked. */
export const SALES_FEATURES = [
  'neverSold',
  'allTime',
  'recent',
  'recentInSmallOrders',
  'age',
  'recentOfAlike',
] as const;

/** A page goes by all of its product's baskets, and a cart by the few that are most like it. */
const SIMILARITIES: Readonly<Record<Ask, Similarity>> = {
  page: { halfLife: 0.3, sizePenalty: 0.5, favoursRare: false, sharpness: 0 },
  cart: { halfLife: 0.3, sizePenalty: 1, favoursRare: true, sharpness: 1 },
};
const LEARNING_RATE = 1.2;
/** More than the regression needs, since the few baskets of a young shop are all that its products can lend. */
const PARTNERS_PER_BASKET = 16;
/** A sale counts half as recent after this share of the history, and never after fewer baskets than `least`. */
const HALF_LIFE = { share: 0.03, least: 50 };
/** Added to a number of sales before its logarithm is taken. A sale in a small order counts for a fraction of one. */
const SMOOTHING = { recent: 0.3, inSmallOrders: 0.05, age: 0.01 };
const BEST_SELLERS = 12;

export function evidenceOf(history: History, alike: WeightedRows): Evidence {
  const partners = nearestNeighbours(history, PARTNERS_PER_BASKET);
  const pastBaskets = (constants: Similarity): PastBaskets => ({
    history,
    constants,
    basketWeights: basketWeights(history, constants),
  });
  return {
    history,
    pastBaskets: { page: pastBaskets(SIMILARITIES.page), cart: pastBaskets(SIMILARITIES.cart) },
    partners,
    weights: fitWeights(history, partners, LEARNING_RATE),
    alike,
    ...salesOf(history, alike),
  };
}

function salesOf(
  { baskets, postings, times }: History,
  alike: WeightedRows,
): Pick<Evidence, 'sales' | 'bestSellers'> {
  const products = postings.starts.length;
  const halfLife = Math.max(HALF_LIFE.least, times.length * HALF_LIFE.share);
  const [recent, inSmallOrders] = [new Accumulator().reserve(products), new Accumulator().reserve(products)];
  times.forEach((time, basket) => {
    const recency = 2 ** ((time - times.length) / halfLife);
    recent.addRow(baskets, basket, recency);
    inSmallOrders.addRow(baskets, basket, recency / rowLength(baskets, basket));
  });

  const sales = new Float32Array(products * SALES_FEATURES.length);
  for (let product = 0; product < products; product++) {
    const [firstBasket] = rowOf(postings, product);
    const features = {
      neverSold: Number(firstBasket === undefined),
      allTime: Math.log1p(rowLength(postings, product)),
      recent: Math.log((recent.sums[product] as number) + SMOOTHING.recent),
      recentInSmallOrders: Math.log((inSmallOrders.sums[product] as number) + SMOOTHING.inSmallOrders),
      age: firstBasket === undefined ? 0 : Math.log(1 - firstBasket / times.length + SMOOTHING.age),
      recentOfAlike: Math.log(meanOfAlike(alike, product, recent.sums) + SMOOTHING.recent),
    };
    sales.set(
      SALES_FEATURES.map((name) => features[name]),
      product * SALES_FEATURES.length,
    );
  }
  return { sales, bestSellers: recent.heaviest(BEST_SELLERS).slice() };
}

/** The mean is drawn towards 0 where the products are only faintly alike. */
function meanOfAlike(
  { starts, ends, values, amounts }: WeightedRows,
  product: number,
  figures: Float32Array,
): number {
  let [sum, total] = [0, 0.1];
  for (let at = starts[product] as number; at < (ends[product] as number); at++) {
    sum += (amounts[at] as number) * (figures[values[at] as number] as number);
    total += amounts[at] as number;
  }
  return sum / total;
}
