// Answers a query from the model. The model only proposes: each proposal is checked against the baskets as they are
// now, which gives its exact frequency, and keeps out whatever was deleted since the training.

import type { ItemModel, Plan, Scoring } from '../model/items/model.ts';
import type { Scorer } from '../model/items/scorer.ts';
import { FEW, type Scored } from '../model/items/scorer.ts';
import { FIRST_PLACES } from '../model/items/trials.ts';
import { onlyItems } from '../query/eligibility.ts';
import type { Query, Result } from '../query/query.ts';
import { toTwelveDigits } from '../query/scoreboard.ts';
import type { PausableWork } from '../slicer.ts';
import type { BasketIndex } from './data/basket-index.ts';
import type { FrequencyCounter } from './frequency-counter.ts';

export interface LearnedSearch {
  readonly query: Query;
  /** The query's items, by their numbers in the index. */
  readonly cart: readonly number[];
  readonly model: ItemModel;
  readonly index: BasketIndex;
  readonly workspace: { readonly scorer: Scorer; readonly frequencies: FrequencyCounter };
  /** Answers under a ranking that is a formula. */
  readonly count: (query: Query) => PausableWork<Result[]>;
}

type Proposal = Pick<Result, 'id' | 'score'>;

const UNRESTRICTED = { exclude: [], eligibility: undefined, minFrequency: 1 };
/** How many proposals are looked at between two chances to pause. */
const STEP = 1024;

/** An item that has left every basket since the training is unknown. */
export function planFor({ items }: Query, model: ItemModel, index: BasketIndex): Plan {
  const sold = index.findItems(items).filter((item) => index.popularity.at(item) > 0);
  return model.plan(sold.map((item) => index.itemIds[item] as string));
}

export function* searchLearned(search: LearnedSearch): PausableWork<Result[]> {
  const { query, model, index, count } = search;
  const { rank, scoring } = planFor(query, model, index);
  if (scoring === undefined) return yield* count({ ...query, rank });
  const first = yield* firstPlaces(search, scoring);

  const answer = new GrowingAnswer(query);
  const barred = new Set([...query.items, ...query.exclude]);
  let batch: Proposal[] = [];
  let [batchSize, looked, lowestScore] = [query.size, 0, 1];
  for (const proposal of proposals(search, scoring, first)) {
    const { id } = proposal;
    lowestScore = proposal.score;
    if (!barred.has(id) && index.findItem(id) !== undefined && (query.eligibility?.admits(id) ?? true))
      batch.push(proposal);
    if (batch.length === batchSize) {
      answer.offerAll(batch, yield* frequenciesOf(batch, search));
      if (answer.isFull) return answer.results;
      batch = [];
      batchSize *= 4;
    }
    if (++looked % STEP === 0) yield;
  }
  if (batch.length > 0) answer.offerAll(batch, yield* frequenciesOf(batch, search));
  if (answer.isFull) return answer.results;

  // Whatever else was bought with the cart fills the answer up. Under `weighted` each of its items adds at most 1 to a
  // score, so at this scale these come after all the proposals.
  const scale = lowestScore / (2 * query.items.length);
  for (const { id, score, frequency } of yield* count({ ...query, rank: 'weighted' }))
    answer.offer(id, scale * score, frequency);
  return answer.results;
}

/** Takes results in the order of their scores, if they share a basket with the cart and are the first of their family. */
class GrowingAnswer {
  readonly results: Result[] = [];
  readonly #query: Query;
  readonly #families = new Set<string>();

  constructor(query: Query) {
    this.#query = query;
  }

  get isFull(): boolean {
    return this.results.length === this.#query.size;
  }

  offer(id: string, score: number, frequency: number): void {
    const family = this.#query.eligibility?.familyOf(id) ?? id;
    if (frequency === 0 || this.isFull || this.#families.has(family)) return;
    this.#families.add(family);
    this.results.push({ id, score: toTwelveDigits(score), frequency });
  }

  offerAll(batch: readonly Proposal[], frequencies: readonly number[]): void {
    for (const [at, { id, score }] of batch.entries()) this.offer(id, score, frequencies[at] as number);
  }
}

function* firstPlaces(
  { query, model, workspace, count }: LearnedSearch,
  { known, first }: Scoring,
): PausableWork<Proposal[]> {
  if (first === undefined) return [];
  if (typeof first === 'string')
    return yield* count({ ...query, ...UNRESTRICTED, rank: first, size: FIRST_PLACES });
  const best = workspace.scorer.score(first, known).best(first.constants.mix, FIRST_PLACES);
  return best.map(({ item, score }) => ({ id: model.idOf(item), score }));
}

/**
 * The first places, and then the predictor's candidates, scaled to come below them. The order does not depend on the
 * query's options. All the candidates are sorted only if the best few are not enough.
 */
function* proposals(
  { query, model, workspace }: LearnedSearch,
  { known, predictor }: Scoring,
  first: readonly Proposal[],
): Iterable<Proposal> {
  yield* first;
  const candidates = workspace.scorer.score(predictor, known);
  const ceiling = first.at(-1)?.score;
  let [scale, from] = [1, 0];
  for (const count of [
    Math.min(query.size + first.length + query.exclude.length, FEW),
    Number.POSITIVE_INFINITY,
  ]) {
    const best = candidates.best(predictor.constants.mix, count);
    if (ceiling !== undefined && best[0] !== undefined) scale = ceiling / (2 * best[0].score);
    for (; from < best.length; from++) {
      const { item, score } = best[from] as Scored;
      const id = model.idOf(item);
      if (!first.some((placed) => placed.id === id)) yield { id, score: scale * score };
    }
  }
}

function* frequenciesOf(
  batch: readonly Proposal[],
  { query, cart, index, workspace, count }: LearnedSearch,
): PausableWork<number[]> {
  const { minFrequency } = query;
  const ids = batch.map(({ id }) => id);
  if (minFrequency > 1 && cart.length > 1) {
    // The floor applies to each pair, so these need a full tally of each item.
    const counted = yield* count({
      ...query,
      rank: 'frequency',
      size: ids.length,
      eligibility: onlyItems(ids),
    });
    const byId = new Map(counted.map(({ id, frequency }) => [id, frequency]));
    return ids.map((id) => byId.get(id) ?? 0);
  }
  const others = index.findItems(ids);
  const frequencies = yield* workspace.frequencies.count(index, cart, others);
  return frequencies.map((frequency) => (frequency < minFrequency ? 0 : frequency));
}
