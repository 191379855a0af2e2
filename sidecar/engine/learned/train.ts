// A whole training. The latest baskets are held out, and a model of the earlier ones is tuned and tested on them.
// Where it beats its rivals, it is fitted again on all the baskets, with the constants that were chosen.
import { FEWEST_FOR_CERTAINTY } from '../statistics.ts';
import { compare } from './comparison.ts';
import { type BasketCopy, earlierPart, type History, historyOf } from './history.ts';
import type { Comparison, Constants, Model, Predictor, QueryKind } from './model.ts';
import { drawTrials } from './trials.ts';
import { Fitter, tune } from './tuning.ts';

const HELD_OUT = { share: 0.2, most: 2500 };
/** A trial costs more in a shop with more order lines, so a small one gets more of them, as it needs to. */
const TRIALS = { timesLines: 5e8, least: 1500, most: 5000 };
/** For a cart, the rivals may read most of the order lines in each trial, so they get fewer. */
const CART_COMPARISON = { timesLines: 2e8, least: 400, most: 5000 };

interface Choice {
  readonly comparison: Comparison;
  readonly constants?: Constants;
}

/** @param ids by the item numbers of the copy */
export function train(copy: BasketCopy, ids: readonly string[]): Model {
  const { history, originals } = historyOf(copy, ids);
  const { item, cart } = choose(history);
  let fitter: Fitter | undefined;
  const predictorOf = ({ comparison, constants }: Choice): Predictor | undefined => {
    if (comparison.uses !== 'learned' || constants === undefined) return undefined;
    fitter ??= new Fitter(history);
    return fitter.predictor(constants);
  };
  return {
    originals,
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
