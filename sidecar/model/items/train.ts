// Trains the `learned` ranking. The latest baskets are held out, and a model of the earlier ones is tuned and tested on them.
// Where it beats its rivals, it is fitted again on all the baskets, with the constants that were chosen.
import { FEWEST_FOR_CERTAINTY, leadsByStandardError, mean } from '../../statistics.ts';
import { basketWeights, earlierPart, type History } from '../baskets/history.ts';
import { fitWeights, nearestNeighbours } from '../baskets/regression.ts';
import type { Similarity } from '../baskets/similar-baskets.ts';
import type { Rows } from '../baskets/sparse.ts';
import type { Comparison, Constants, ItemPart, Predictor, QueryKind } from './model.ts';
import { Scorer } from './scorer.ts';
import { compare, DEPTH, drawTrials, gainOf, type Trial } from './trials.ts';

const HELD_OUT = { share: 0.2, most: 2500 };
/** A trial costs more in a shop with more order lines, so a small one gets more of them, as it needs to. */
const TRIALS = { timesLines: 5e8, least: 1500, most: 5000 };
/** For a cart, the rivals may read most of the order lines in each trial, so they get fewer. */
const CART_COMPARISON = { timesLines: 2e8, least: 400, most: 5000 };

interface Choice {
  readonly comparison: Comparison;
  readonly constants?: Constants;
}

export function trainItems(history: History): ItemPart {
  const { item, cart } = choose(history);
  let fitter: Fitter | undefined;
  const predictorOf = ({ comparison, constants }: Choice): Predictor | undefined => {
    if (comparison.uses !== 'learned' || constants === undefined) return undefined;
    fitter ??= new Fitter(history);
    return fitter.predictor(constants);
  };
  return {
    comparisons: { item: item.comparison, cart: cart.comparison },
    predictors: { item: predictorOf(item), cart: predictorOf(cart) },
  };
}

function choose(history: History): Record<QueryKind, Choice> {
  const baskets = history.times.length;
  const earlier = earlierPart(
    history,
    baskets - Math.min(Math.floor(baskets * HELD_OUT.share), HELD_OUT.most),
  );
  const fitter = new Fitter(earlier);
  const countOf = ({ timesLines, least, most }: typeof TRIALS): number =>
    Math.min(Math.max(Math.floor(timesLines / history.baskets.values.length), least), most);
  const choiceFor = (kind: QueryKind): Choice => {
    const trials = drawTrials(history, earlier, kind, countOf(TRIALS));
    if (new Set(trials.map(({ basket }) => basket)).size < FEWEST_FOR_CERTAINTY)
      return { comparison: { uses: 'weighted', tested: 0 } };
    const predictor = tune(fitter, kind, trials);
    const compared = kind === 'cart' ? trials.slice(0, countOf(CART_COMPARISON)) : trials;
    return { comparison: compare(predictor, kind, compared), constants: predictor.constants };
  };
  return { item: choiceFor('item'), cart: choiceFor('cart') };
}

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
class Fitter {
  readonly #history: History;
  readonly #neighbours: Rows;
  readonly #weightsByRate = new Map<number, Float32Array>();

  constructor(history: History) {
    this.#history = history;
    const { starts, ends, values } = nearestNeighbours(history);
    this.#neighbours = { starts, ends, values };
  }

  predictor(constants: Constants): Predictor {
    const [history, neighbours] = [this.#history, this.#neighbours];
    const weights =
      this.#weightsByRate.get(constants.rate) ?? fitWeights(history, neighbours, constants.rate);
    this.#weightsByRate.set(constants.rate, weights);
    return { history, constants, neighbours, weights, basketWeights: basketWeights(history, constants) };
  }
}

/** Chooses a shop's constants by coordinate search: one at a time, each by how well it predicts the latest baskets. */
function tune(fitter: Fitter, kind: QueryKind, trials: readonly Trial[]): Predictor {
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
