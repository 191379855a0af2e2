// A linear regression that predicts each item of a basket from the others, as SLIM (Ning
// and Karypis, 2011) and EASE (Steck, 2019) do. Adding up a cart's pair counts takes the same evidence many times
// over, and a regression doesn't. Each item has weights for its nearest neighbours only, and they are fitted in one
// pass over the baskets, so no matrix of all pairs is ever held.

import { basketWeights, type History } from './history.ts';
import {
  Accumulator,
  keepHeaviest,
  type Rows,
  RowWriter,
  rowLength,
  rowOf,
  type WeightedRows,
} from './sparse.ts';

const MAX_NEIGHBOURS = 64;
/** A rare item has too few baskets to fit many weights. This also keeps the model's size in step with the data's. */
const USUAL = { perBasket: 4, halfLife: 0.25 };
const SIZE_PENALTY = 0.5;
/** A cosine has 0.5. Less lets more best-sellers be neighbours, and those are what is most often to be predicted. */
const POPULARITY_DISCOUNT = 0.4;
/** An item's first steps are as short as if it had already been in this many baskets. */
const PRIOR_BASKETS = 5;

/**
 * For each item, the items that it may predict: those with which it shares most baskets, for their popularity. The
 * amounts are the shares of its baskets that hold them, where recent and small baskets count for more.
 */
export function nearestNeighbours(
  history: History,
  { perBasket, halfLife }: typeof USUAL = USUAL,
): WeightedRows {
  const { baskets, postings } = history;
  const items = postings.starts.length;
  const weights = basketWeights(history, { halfLife, sizePenalty: SIZE_PENALTY });
  const totals = new Float64Array(items).map((_, item) =>
    rowOf(postings, item).reduce((sum, basket) => sum + (weights[basket] as number), 0),
  );
  const discounts = Float32Array.from(totals, (total) => total ** -POPULARITY_DISCOUNT);
  const neighbours = new RowWriter();
  const together = new Float32Array(items);
  const shared = new Accumulator().reserve(items);
  const costs = new Uint32Array(items).fill(1);
  const { listed, drained: nearness } = shared;
  for (let item = 0; item < items; item++) {
    for (const basket of rowOf(postings, item))
      if (weights[basket] !== 0) shared.addRow(baskets, basket, weights[basket] as number);
    let others = 0;
    for (let at = 0, end = shared.drain(); at < end; at++) {
      const other = listed[at] as number;
      if (other === item) continue;
      together[other] = nearness[at] as number;
      listed[others] = other;
      nearness[others++] = (nearness[at] as number) * (discounts[other] as number);
    }
    const kept = keepHeaviest(
      { entries: listed, weights: nearness, costs, length: others },
      Math.min(MAX_NEIGHBOURS, perBasket * rowLength(postings, item)),
    );
    for (const other of listed.subarray(0, kept).sort())
      neighbours.add(other, (together[other] as number) / (totals[item] as number));
    neighbours.endRow();
  }
  return neighbours.finish();
}

/**
 * Fits a weight for each neighbour, by stochastic gradient descent on the squared error from the oldest basket to the
 * latest. An item is not its own neighbour, so one sum over a basket predicts each of its items from all the others.
 * @param rate A low one keeps the weights small, as a ridge penalty does. A high one lets recent baskets count more.
 */
export function fitWeights(history: History, neighbours: Rows, rate: number): Float32Array {
  const fit = new Fit(neighbours, rate);
  for (let basket = 0; basket < history.times.length; basket++)
    if (rowLength(history.baskets, basket) > 1) fit.learnFrom(rowOf(history.baskets, basket));
  return fit.weights;
}

class Fit {
  readonly weights: Float32Array;
  readonly #neighbours: Rows;
  readonly #rate: number;
  // By item.
  /** The weight of the baskets in which it has been so far. Its steps get shorter as this grows. */
  readonly #seen: Float32Array;
  /** For the basket at hand: 1 if it holds the item, less what the weights predict. Otherwise 0. */
  readonly #errors: Float32Array;
  /** For the basket at hand: the steps of the weights that predict the item, added up. Otherwise 0. */
  readonly #steps: Float32Array;

  constructor(neighbours: Rows, rate: number) {
    const items = neighbours.starts.length;
    this.weights = new Float32Array(neighbours.values.length);
    this.#neighbours = neighbours;
    this.#rate = rate;
    this.#seen = new Float32Array(items).fill(PRIOR_BASKETS);
    this.#errors = new Float32Array(items);
    this.#steps = new Float32Array(items);
  }

  learnFrom(items: Uint32Array): void {
    const { weights } = this;
    const { starts, ends, values } = this.#neighbours;
    const seen = this.#seen;
    const errors = this.#errors;
    const steps = this.#steps;
    const basketWeight = 1 / Math.sqrt(items.length);
    const rate = this.#rate * basketWeight;
    for (let line = 0; line < items.length; line++) {
      const item = items[line] as number;
      (errors[item] as number) += 1;
      (seen[item] as number) += basketWeight;
      const step = rate / (seen[item] as number);
      for (let at = (starts[item] as number) | 0, end = (ends[item] as number) | 0; at < end; at++) {
        const other = values[at] as number;
        (errors[other] as number) -= weights[at] as number;
        (steps[other] as number) += step;
      }
    }
    for (let line = 0; line < items.length; line++) {
      const item = items[line] as number;
      const step = rate / (seen[item] as number);
      for (let at = (starts[item] as number) | 0, end = (ends[item] as number) | 0; at < end; at++) {
        const other = values[at] as number;
        // The division makes the step implicit: however many weights move, together they never overshoot.
        const weight =
          (weights[at] as number) + (step * (errors[other] as number)) / (1 + (steps[other] as number));
        // Negative weights become 0, without a branch.
        weights[at] = (weight + Math.abs(weight)) / 2;
      }
    }
    for (let line = 0; line < items.length; line++) {
      const item = items[line] as number;
      errors[item] = 0;
      for (let at = (starts[item] as number) | 0, end = (ends[item] as number) | 0; at < end; at++) {
        const other = values[at] as number;
        errors[other] = 0;
        steps[other] = 0;
      }
    }
  }
}
