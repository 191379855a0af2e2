// Chooses a shop's constants by coordinate search: one at a time, each by how well it predicts the latest baskets.
import { leadsByStandardError, mean } from '../statistics.ts';
import { basketWeights, type History } from './history.ts';
import type { Constants, Predictor, QueryKind, Similarity } from './model.ts';
import { fitWeights, nearestNeighbours } from './regression.ts';
import type { Rows } from './rows.ts';
import { Scorer } from './scorer.ts';
import { DEPTH, gainOf, type Trial } from './trials.ts';

const RATES = [0.2, 0.6, 1.8];
const START = { halfLife: 1, sizePenalty: 1, sharpness: 0, favoursRare: false } as const;

interface Grid {
  readonly mixes: readonly number[];
  readonly sharpnesses: readonly Similarity['sharpness'][];
  /** Each is then tried on top of the best so far, and has to lead it by more than luck would. */
  readonly changes: readonly Partial<Similarity>[];
}

const GRIDS: Record<QueryKind, Grid> = {
  item: { mixes: [0.5, 0.75, 0.95], sharpnesses: [0], changes: [{ sizePenalty: 0.5 }, { halfLife: 0.2 }] },
  cart: {
    mixes: [0.2, 0.35, 0.5, 0.75],
    sharpnesses: [0, 1, 2],
    changes: [{ favoursRare: true }, { halfLife: 0.2 }],
  },
};

interface Outcome {
  readonly predictor: Predictor;
  /** One for each trial. */
  readonly gains: number[];
}

/** Makes predictors from one history, and keeps the costly parts that they share. */
export class Fitter {
  readonly #history: History;
  readonly #neighbours: Rows;
  readonly #weightsByRate = new Map<number, Float32Array>();

  constructor(history: History) {
    this.#history = history;
    this.#neighbours = nearestNeighbours(history);
  }

  predictor(constants: Constants): Predictor {
    const [history, neighbours] = [this.#history, this.#neighbours];
    const weights =
      this.#weightsByRate.get(constants.rate) ?? fitWeights(history, neighbours, constants.rate);
    this.#weightsByRate.set(constants.rate, weights);
    return { history, constants, neighbours, weights, basketWeights: basketWeights(history, constants) };
  }
}

export function tune(fitter: Fitter, kind: QueryKind, trials: readonly Trial[]): Predictor {
  const scorer = new Scorer();
  /** The outcome with the best of the mixes, which all need the same parts and so are tried together. */
  const attempt = (constants: Omit<Constants, 'mix'>, mixes: readonly number[]): Outcome => {
    const predictor = fitter.predictor({ ...constants, mix: mixes[0] as number });
    const outcomes = mixes.map(
      (mix): Outcome => ({ predictor: { ...predictor, constants: { ...constants, mix } }, gains: [] }),
    );
    for (const trial of trials) {
      const candidates = scorer.score(predictor, trial.asked);
      for (const outcome of outcomes)
        outcome.gains.push(gainOf(trial, candidates.best(outcome.predictor.constants.mix, DEPTH)));
    }
    return outcomes.reduce(better);
  };

  const { mixes, sharpnesses, changes } = GRIDS[kind];
  const { constants } = RATES.map((rate) => attempt({ ...START, rate }, [0])).reduce(better).predictor;
  let best = sharpnesses.map((sharpness) => attempt({ ...constants, sharpness }, mixes)).reduce(better);
  for (const change of changes) {
    const changed = attempt({ ...best.predictor.constants, ...change }, mixes);
    if (leadsByStandardError(changed.gains, best.gains)) best = changed;
  }
  return best.predictor;
}

function better(a: Outcome, b: Outcome): Outcome {
  return mean(b.gains) > mean(a.gains) ? b : a;
}
