// What a history says of each product, as the lists that the signals read.

import { basketWeights, type History } from '../baskets/history.ts';
import { fitWeights, nearestNeighbours } from '../baskets/regression.ts';
import type { PastBaskets, Similarity } from '../baskets/similar-baskets.ts';
import { Accumulator, rowLength, rowOf, type WeightedRows } from '../baskets/sparse.ts';
import type { Likeness } from './likeness.ts';
import { loyaltiesOf } from './traits.ts';

/** A product's page, a cart, and the page of a product that has never sold are blended apart. */
export type Ask = 'page' | 'cart' | 'newcomer';

export interface Evidence extends Likeness {
  readonly history: History;
  readonly pastBaskets: Readonly<Record<'page' | 'cart', PastBaskets>>;
  /** For each product, those that it sells with most, and the share of its baskets that hold them. */
  readonly partners: WeightedRows;
  /** The regression's weights, in step with the partners. */
  readonly weights: Float32Array;
  /** For each trait, how much orders keep to it. */
  readonly loyalties: Float32Array;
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
const SIMILARITIES = {
  page: { halfLife: 0.3, sizePenalty: 0.5, favoursRare: false, sharpness: 0 },
  cart: { halfLife: 1, sizePenalty: 0.5, favoursRare: true, sharpness: 2 },
} as const;
const LEARNING_RATE = 1.2;
/** More than the regression needs, since the few baskets of a young shop are all that its products can lend. */
const PARTNERS_PER_BASKET = 16;
/** A basket counts half after this share of the history. A few dozen orders show no fashion, so it is never less than `baskets`. */
const HALF_LIFE = { partners: 0.3, sales: 0.03, baskets: 200 };
/** Added to a number of sales before its logarithm is taken. A sale in a small order counts for a fraction of one. */
const SMOOTHING = { recent: 0.3, inSmallOrders: 0.05 };
const BEST_SELLERS = 12;

export function evidenceOf(history: History, { alike, traits }: Likeness): Evidence {
  const halfLifeOf = (share: number): number =>
    Math.max(share, HALF_LIFE.baskets / Math.max(1, history.times.length));
  const partners = nearestNeighbours(history, {
    perBasket: PARTNERS_PER_BASKET,
    halfLife: halfLifeOf(HALF_LIFE.partners),
  });
  const pastBaskets = (similarity: Similarity): PastBaskets => {
    const constants = { ...similarity, halfLife: halfLifeOf(similarity.halfLife) };
    return { history, constants, basketWeights: basketWeights(history, constants) };
  };
  return {
    history,
    pastBaskets: { page: pastBaskets(SIMILARITIES.page), cart: pastBaskets(SIMILARITIES.cart) },
    partners,
    weights: fitWeights(history, partners, LEARNING_RATE),
    alike,
    traits,
    loyalties: loyaltiesOf(history, traits),
    ...salesOf(history, alike),
  };
}

function salesOf(
  { baskets, postings, times }: History,
  alike: WeightedRows,
): Pick<Evidence, 'sales' | 'bestSellers'> {
  const products = postings.starts.length;
  const halfLife = Math.max(HALF_LIFE.baskets, times.length * HALF_LIFE.sales);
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
      age: firstBasket === undefined ? 0 : Math.log(1 - firstBasket / (times.length + HALF_LIFE.baskets)),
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
