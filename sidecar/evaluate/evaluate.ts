// Measures each ranking on a shop's own orders, by a temporal hold-out: the engine learns the earlier baskets, and is
// asked to predict the later ones. Every ranking gets the same questions, so their scores can be compared in pairs.
import type { Engine } from '../engine/engine.ts';
import type { ProductChange } from '../product/product.ts';
import { MAX_CART } from '../query/query.ts';
import { defaultMinFrequency, RANKS } from '../query/rankings.ts';
import { sample, seededRandom } from '../random.ts';
import { FEWEST_FOR_CERTAINTY, mean } from '../statistics.ts';
import { counted } from '../text/counted.ts';
import { excerpt } from '../text/excerpt.ts';
import { type PastBasket, pastShop } from './past-shop.ts';
import { catalogueOf, evaluateRows, type RowEvaluation } from './rows.ts';
import { type ComparedRank, judge, type Verdict } from './verdict.ts';

export interface EvaluationOptions {
  /** With these, rows are measured too. */
  readonly products?: Iterable<ProductChange> | undefined;
  /** What order lines call the items. */
  readonly names?: ReadonlyMap<string, string>;
  /** Learns from only this many of the earlier baskets, as a younger shop would. */
  readonly latest?: number | undefined;
  readonly onProgress?: (share: number) => void;
}

export interface Evaluation {
  readonly learned: number;
  readonly tested: number;
  /** Whether there were enough later baskets for the figures to mean anything. */
  readonly enough: boolean;
  readonly rankings: readonly { rank: ComparedRank; precisionAt4: number; cartHitRateAt10: number }[];
  readonly item: Verdict;
  readonly cart: Verdict;
  readonly rows?: RowEvaluation | undefined;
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
  { products, names, latest = Number.POSITIVE_INFINITY, onProgress }: EvaluationOptions = {},
): Promise<Evaluation> {
  const ordered = [...new Map(baskets.map((basket) => [basket.id, basket])).values()].sort(
    (a, b) => a.date - b.date,
  );
  const cut = Math.floor((ordered.length * 9) / 10);
  const random = seededRandom(SEED);
  const tests = sample(
    ordered.slice(cut).filter(({ items }) => items.length > 1),
    MAX_TESTED,
    random,
  );
  if (cut === 0 || tests.length === 0)
    throw new Error(
      `too few baskets to evaluate: the last tenth of the ${ordered.length} needs one with two items, and others before it.`,
    );

  // In a file without dates, a basket's position tells how recent it is.
  const isUndated = ordered[0]?.date === ordered.at(-1)?.date;
  const earlier = ordered
    .slice(Math.max(0, cut - latest), cut)
    .map((basket, at) => (isUndated ? { ...basket, date: at } : basket));
  const catalogue = products && catalogueOf(products);
  if (
    catalogue &&
    !ordered.some(({ items }) =>
      items.some((item) => catalogue.get(item) ?? catalogue.variantsOf(item).size > 0),
    )
  )
    throw new Error(
      `no item of the orders is among the ${counted(catalogue.size, 'product')}. They must have the same ids, such as ${excerpt(ordered[0]?.items[0] ?? '')}.`,
    );
  // The shop holds nothing of the later baskets, so the model is both tuned and trained without them.
  const { engine, source } = await pastShop(earlier, catalogue, names);
  const parts = catalogue ? 2 : 1;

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
    onProgress?.((done + 1) / tests.length / parts);
  }

  const rankings = COMPARED_RANKS.map((rank) => ({
    rank,
    precisionAt4: mean(precisions.get(rank) ?? []),
    cartHitRateAt10: mean(hitRates.get(rank) ?? []),
  }));
  return {
    learned: earlier.length,
    tested: tests.length,
    enough: tests.length >= FEWEST_FOR_CERTAINTY,
    rankings,
    item: judge(precisions),
    cart: judge(hitRates),
    rows:
      catalogue &&
      (await evaluateRows(tests, catalogue, source, (share) => onProgress?.((1 + share) / parts))),
  };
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
