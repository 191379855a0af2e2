// What a training makes. It is plain data, so that it can be moved from one thread to another.
import type { History, Weighting } from './history.ts';
import type { Rows } from './rows.ts';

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
