// The part of the model behind the `learned` ranking, which goes by item, and how searches use it.

import { positionOf } from '../../query/order.ts';
import type { History } from '../baskets/history.ts';
import type { Similarity } from '../baskets/similar-baskets.ts';
import type { Rows } from '../baskets/sparse.ts';

/** With fewer, the share that is held out would be too small to test a model on. */
export const FEWEST_BASKETS = 150;

/** One item and a cart are tuned apart. */
export type QueryKind = 'item' | 'cart';

/** The model, and its two rivals: the rankings that it has to beat, or else leaves the answer to. */
export const COMPARED_RANKS = ['learned', 'weighted', 'frequency'] as const;
export type ComparedRank = (typeof COMPARED_RANKS)[number];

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

/** Plain data. Items are numbered in the order of their ids. */
export interface ItemPart {
  readonly comparisons: Readonly<Record<QueryKind, Comparison>>;
  /** There is none for a kind of query that is left to a rival. */
  readonly predictors: Readonly<Partial<Record<QueryKind, Predictor>>>;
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

/** It knows items by their ids, so it outlives a rebuild of the engine's index. */
export class ItemModel {
  readonly #part: ItemPart;
  readonly #ids: readonly string[];

  constructor(part: ItemPart, ids: readonly string[]) {
    this.#part = part;
    this.#ids = ids;
  }

  /** @param items those of the query that are still in some basket */
  plan(items: readonly string[]): Plan {
    const { comparisons, predictors } = this.#part;
    const known = items.map((id) => positionOf(this.#ids, id)).filter((item) => item !== undefined);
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
    return this.#ids[item] as string;
  }
}
