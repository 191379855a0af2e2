// Tests a tuned model beside `weighted` and `frequency`, and decides which of them is to answer.
import { pairWeight } from '../../query/rankings.ts';
import { leadsByStandardError, mean } from '../statistics.ts';
import { Accumulator } from './accumulator.ts';
import { Candidates } from './candidates.ts';
import type { History } from './history.ts';
import {
  COMPARED_RANKS,
  type ComparedRank,
  type Comparison,
  type Predictor,
  type QueryKind,
} from './model.ts';
import { rowLength } from './rows.ts';
import { Scorer } from './scorer.ts';
import { DEPTH, figureOf, gainOf, type Trial } from './trials.ts';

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
