// What a training makes, which is plain data so that it can move from one thread to another, and how searches use it.

import { compareUtf8 } from '../../query/order.ts';
import type { BasketIndex } from '../data/basket-index.ts';
import type { History, Weighting } from './history.ts';
import type { Rows } from './sparse.ts';

/** One item and a cart are tuned apart. */
export type QueryKind = 'item' | 'cart';

/** The model, and its two rivals: the rankings that it has to beat, or else leaves the answer to. */
export const COMPARED_RANKS = ['learned', 'weighted', 'frequency'] as const;
export type ComparedRank = (typeof COMPARED_RANKS)[number];

/** How past baskets are compared with a cart. */
export interface Similarity extends Weighting {
  /** Whether sharing a rare item says more than sharing a best-seller, by its inverse document frequency. */
  readonly favoursRare: boolean;
  /** The higher, the more of the say goes to the few closest baskets. */
  readonly sharpness: 0 | 1 | 2;
}

/** The constants that tuning chooses. */
export interface Constants extends Similarity {
  /** The regression's learning rate. */
  readonly rate: number;
  /** The share of a score that comes from similar baskets. The rest comes from the regression. */
  readonly mix: number;
}

/** All that it takes to score a cart. */
export interface Predictor {
  readonly history: History;
  readonly constants: Constants;
  readonly neighbours: Rows;
  /** The regression's, in step with the neighbours. */
  readonly weights: Float32Array;
  readonly basketWeights: Float32Array;
}

/** How the model did beside its rivals on the latest baskets. */
export interface Comparison {
  readonly uses: ComparedRank;
  /** How many baskets it was tested on. */
  readonly tested: number;
  /** Precision at 4 for one item, and the hit rate at 10 for a cart. Absent if there were too few baskets to test. */
  readonly scores?: Readonly<Record<ComparedRank, number>>;
}

export interface Model {
  /** For each of the model's items, its number in the index that was copied. They are in the order of their ids. */
  readonly originals: Uint32Array;
  readonly comparisons: Readonly<Record<QueryKind, Comparison>>;
  /** There is none for a kind of query that is left to a rival. */
  readonly predictors: Readonly<Partial<Record<QueryKind, Predictor>>>;
}

/** The memory of every typed array in a value. Naming it in `postMessage` moves it to the other thread, with no copy. */
export function buffersIn(value: unknown): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) return [value.buffer as ArrayBuffer];
  if (typeof value !== 'object' || value === null) return [];
  return [...new Set(Object.values(value).flatMap(buffersIn))];
}

export interface Scoring {
  /** The model's numbers for the asked items that it knows, in rising order. */
  readonly known: readonly number[];
  readonly predictor: Predictor;
  /** What fills the first places before that, if anything does: another predictor, or a rival. */
  readonly first?: Predictor | ComparedRank;
}

/** How a query is to be answered. A rival answers where it did as well, and `weighted` if all the items are new. */
export interface Plan {
  readonly rank: ComparedRank;
  /** Absent if a rival answers alone. */
  readonly scoring?: Scoring;
}

let models = 0;

/** A model as searches use it. It knows items by their ids, so it outlives a rebuild of the index. */
export class TrainedModel {
  /** Tells it from other models, without keeping it in memory. */
  readonly number = ++models;
  readonly #model: Model;
  readonly #ids: readonly string[];

  /** @param ids by the item numbers of the index that was copied for the training */
  constructor(model: Model, ids: readonly string[]) {
    this.#model = model;
    this.#ids = ids;
  }

  plan(items: readonly string[], index: BasketIndex): Plan {
    const { comparisons, predictors } = this.#model;
    const known = items.map((id) => this.#numberOf(id, index)).filter((item) => item !== undefined);
    if (known.length === 0) return { rank: 'weighted' };
    known.sort((a, b) => a - b);
    const { item, cart } = predictors;
    if (known.length > 1)
      return cart === undefined
        ? { rank: comparisons.cart.uses }
        : { rank: 'learned', scoring: { known, predictor: cart } };
    // One item is asked about by a product page, which shows the first few results, and by a cart of one.
    if (cart !== undefined)
      return { rank: 'learned', scoring: { known, predictor: cart, first: item ?? comparisons.item.uses } };
    return item === undefined
      ? { rank: comparisons.item.uses }
      : { rank: 'learned', scoring: { known, predictor: item } };
  }

  idOf(item: number): string {
    return this.#ids[this.#model.originals[item] as number] as string;
  }

  /** An item that has since left every basket is unknown. */
  #numberOf(id: string, index: BasketIndex): number | undefined {
    const live = index.findItem(id);
    if (live === undefined || index.popularity.at(live) === 0) return undefined;
    for (let low = 0, high = this.#model.originals.length; low < high; ) {
      const middle = (low + high) >>> 1;
      const order = compareUtf8(this.idOf(middle), id);
      if (order === 0) return middle;
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return undefined;
  }
}
