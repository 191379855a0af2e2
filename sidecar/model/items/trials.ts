// The questions on which a model is tuned and tested, and the test that decides whether it or a formula is to answer.
// They are those of `relateit evaluate`: an item is drawn from a basket that the model has not seen, and either it is
// asked about, or it is hidden and the rest is the cart.
import { MAX_CART } from '../../query/query.ts';
import { pairWeight } from '../../query/rankings.ts';
import { sample, seededRandom } from '../../random.ts';
import { leadsByStandardError, mean } from '../../statistics.ts';
import type { History } from '../baskets/history.ts';
import { Accumulator, rowLength, rowOf } from '../baskets/sparse.ts';
import {
  COMPARED_RANKS,
  type ComparedRank,
  type Comparison,
  type Predictor,
  type QueryKind,
} from './model.ts';
import { Candidates, type Scored, Scorer } from './scorer.ts';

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

/** What a ranking made of each basket. The trials of one basket are not independent, so they count as one. */
interface Marks {
  readonly gains: number[];
  readonly figures: number[];
}

/** The model answers only if its figure is the best, and its gain leads the better rival's by a standard error. */
export function compare(predictor: Predictor, kind: QueryKind, trials: readonly Trial[]): Comparison {
  const [scorer, rivalScorer] = [new Scorer(), new RivalScorer(predictor.history)];
  const byBasket = new Map<number, Trial[]>();
  for (const trial of trials) byBasket.set(trial.basket, [...(byBasket.get(trial.basket) ?? []), trial]);
  const marks: Record<ComparedRank, Marks> = {
    learned: noMarks(),
    weighted: noMarks(),
    frequency: noMarks(),
  };
  for (const ofBasket of byBasket.values()) {
    const answers = ofBasket.map((trial) => {
      const counted = rivalScorer.score(trial.asked);
      const learned = scorer.score(predictor, trial.asked).best(predictor.constants.mix, DEPTH);
      return { trial, learned, weighted: counted.best(0, DEPTH), frequency: counted.best(1, DEPTH) };
    });
    for (const rank of COMPARED_RANKS) {
      marks[rank].gains.push(mean(answers.map((one) => gainOf(one.trial, one[rank]))));
      marks[rank].figures.push(mean(answers.map((one) => figureOf(kind, one.trial, one[rank]))));
    }
  }
  const figure = (rank: ComparedRank): number => mean(marks[rank].figures);
  const scores = { learned: figure('learned'), weighted: figure('weighted'), frequency: figure('frequency') };
  const rival = scores.frequency > scores.weighted ? 'frequency' : 'weighted';
  const wins =
    scores.learned > scores[rival] && leadsByStandardError(marks.learned.gains, marks[rival].gains);
  return { uses: wins ? 'learned' : rival, tested: byBasket.size, scores };
}

function noMarks(): Marks {
  return { gains: [], figures: [] };
}

/** Scores a cart by `weighted` first and by `frequency` second. It reads each basket once, however much it shares. */
class RivalScorer {
  readonly #history: History;
  readonly #basketShares: Accumulator;
  readonly #basketCounts: Accumulator;
  readonly #weighted: Accumulator;
  readonly #frequency: Accumulator;
  readonly #candidates = new Candidates();

  constructor(history: History) {
    const [baskets, items] = [history.times.length, history.postings.starts.length];
    this.#history = history;
    this.#basketShares = new Accumulator().reserve(baskets);
    this.#basketCounts = new Accumulator().reserve(baskets);
    this.#weighted = new Accumulator().reserve(items);
    this.#frequency = new Accumulator().reserve(items);
  }

  score(cart: readonly number[]): Candidates {
    const { baskets, postings } = this.#history;
    const [shares, counts] = [this.#basketShares, this.#basketCounts];
    for (const item of cart) {
      shares.addRow(postings, item, 1 / rowLength(postings, item));
      counts.addRow(postings, item, 1);
    }
    counts.drain();
    for (let at = 0, end = shares.drain(); at < end; at++) {
      const basket = shares.listed[at] as number;
      const size = rowLength(baskets, basket);
      if (size === 1) continue;
      this.#weighted.addRow(baskets, basket, (shares.drained[at] as number) * pairWeight(size));
      this.#frequency.addRow(baskets, basket, counts.drained[at] as number);
    }
    this.#candidates.collect(this.#weighted, this.#frequency, cart);
    return this.#candidates;
  }
}
