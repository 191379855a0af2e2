// Measures each ranking on a shop's own orders, by a temporal hold-out: the engine learns the earlier baskets, and is
// asked to predict the later ones. Every ranking gets the same questions, so their scores can be compared in pairs.
import { NO_PROPERTIES } from '../basket/basket.ts';
import { Engine } from '../engine/engine.ts';
import { MAX_CART } from '../query/query.ts';
import { defaultMinFrequency, RANKS } from '../query/rankings.ts';
import { sample, seededRandom } from '../random.ts';
import { mean } from '../statistics.ts';
import { type ComparedRank, judge, type Verdict } from './verdict.ts';

export interface PastBasket {
  readonly id: string;
  readonly date: number;
  readonly items: readonly string[];
}

export interface Evaluation {
  readonly learned: number;
  readonly tested: number;
  readonly rankings: readonly { rank: ComparedRank; precisionAt4: number; cartHitRateAt10: number }[];
  readonly item: Verdict;
  readonly cart: Verdict;
}

/** Two questions about one basket: what goes with `item`, and does the `cart` of the others lead to it? */
interface Trial {
  readonly item: string;
  readonly cart: readonly string[];
}

const COMPARED_RANKS: readonly ComparedRank[] = ['popular', ...RANKS];
const MAX_TESTED = 3000;
/** A small file's baskets are each asked about several times, which takes out the luck of the draw. */
const TRIALS = MAX_TESTED;
const SEED = 48_151_623;

/** Learns from the first nine tenths by date, and predicts the rest. Equal dates keep their order. */
export async function evaluate(
  baskets: readonly PastBasket[],
  onProgress?: (share: number) => void,
): Promise<Evaluation> {
  const ordered = [...new Map(baskets.map((basket) => [basket.id, basket])).values()].sort(
    (a, b) => a.date - b.date,
  );
  const learned = Math.floor((ordered.length * 9) / 10);
  const random = seededRandom(SEED);
  const tests = sample(
    ordered.slice(learned).filter(({ items }) => items.length > 1),
    MAX_TESTED,
    random,
  );
  if (learned === 0 || tests.length === 0)
    throw new Error(
      `too few baskets to evaluate: the last tenth of the ${ordered.length} needs one with two items, and others before it.`,
    );

  // Nobody waits for a single answer here, so a busy machine is no reason to give one up.
  const engine = new Engine({
    sources: { version: 0, changedAt: () => 0, sourceOf: () => ({}), textsOf: () => [] },
    searchConcurrency: 1,
    searchTimeoutMs: Number.POSITIVE_INFINITY,
    timedOut: () => new Error('A search timed out.'),
  });
  // In a file without dates, a basket's position tells how recent it is.
  const isUndated = ordered[0]?.date === ordered.at(-1)?.date;
  for (const [at, { id, date, items }] of ordered.slice(0, learned).entries()) {
    const lines = items.map((item) => ({ id: item, properties: NO_PROPERTIES }));
    engine.add({ id, date: isUndated ? at : date, properties: NO_PROPERTIES, items: lines }, at + 1);
  }
  // The engine holds nothing of the later baskets, so the model is both tuned and trained without them.
  await engine.learner.trainNow();

  const scoresOf = (): Map<ComparedRank, number[]> => new Map(COMPARED_RANKS.map((rank) => [rank, []]));
  const [precisions, hitRates] = [scoresOf(), scoresOf()];
  for (const [done, { items }] of tests.entries()) {
    const trials = trialsOf(items, Math.floor(TRIALS / tests.length), random);
    for (const rank of COMPARED_RANKS) {
      const [precise, hits]: [number[], number[]] = [[], []];
      for (const { item, cart } of trials) {
        precise.push((await ask(engine, rank, [item], 4)).filter((id) => items.includes(id)).length / 4);
        hits.push(Number((await ask(engine, rank, cart, 10)).includes(item)));
      }
      precisions.get(rank)?.push(mean(precise));
      hitRates.get(rank)?.push(mean(hits));
    }
    onProgress?.((done + 1) / tests.length);
  }

  const rankings = COMPARED_RANKS.map((rank) => ({
    rank,
    precisionAt4: mean(precisions.get(rank) ?? []),
    cartHitRateAt10: mean(hitRates.get(rank) ?? []),
  }));
  return { learned, tested: tests.length, rankings, item: judge(precisions), cart: judge(hitRates) };
}

function trialsOf(items: readonly string[], count: number, random: () => number): Trial[] {
  // Sorted, so that the order of a file's rows has no say.
  const sorted = items.toSorted();
  return sample(sorted, count, random).map((item) => ({
    item,
    cart: sample(
      sorted.filter((other) => other !== item),
      MAX_CART,
      random,
    ),
  }));
}

async function ask(
  engine: Engine,
  rank: ComparedRank,
  items: readonly string[],
  size: number,
): Promise<string[]> {
  const query = { size, filters: [], source: false };
  const results = await (rank === 'popular'
    ? engine.popular({ ...query, exclude: items })
    : engine.related({
        ...query,
        exclude: [],
        items,
        rank,
        minFrequency: defaultMinFrequency(rank),
      }));
  return results.map(({ id }) => id);
}
