// Puts the proposals for an ask in their order. The blend says how likely each is to be bought. Two rules then do what a
// merchandiser would, since the likeliest four are often four of a kind, or the shop's best sellers.

import { rowLength } from '../baskets/sparse.ts';
import { scoreOf } from './blend.ts';
import { type Ask, type Evidence, SALES_FEATURES } from './evidence.ts';
import { FEATURE_NAMES, FEATURES, isOnlyAlike, type Signals, trustIn } from './signals.ts';

export interface Ranker {
  readonly evidence: Evidence;
  /** A weight for each feature. */
  readonly blends: Readonly<Record<Ask, readonly number[]>>;
  /** By product: a number for its categories, or 0 if it has none. */
  readonly kinds: Uint32Array;
}

export interface Ranked {
  readonly product: number;
  score: number;
  readonly onlyAlike: boolean;
}

/** All but the best product of a kind count as half as likely, unless words are all that is known of them. */
const REPEAT_PENALTY = Math.LN2;
/** The share of their weights that sales keep on the page of the rarest product. */
const LEAST_SAY = 0.25;
/** A signal whose weight is below this changes next to nothing. */
const NO_SAY = 0.05;
const LENDING = (['borrowed', 'lent'] as const).map((signal) => FEATURE_NAMES.indexOf(signal));

/**
 * @param asked in rising order
 * @param each how many proposals each signal makes, if more than usual
 */
export function rank(ranker: Ranker, signals: Signals, asked: readonly number[], each?: number): Ranked[] {
  const { evidence, kinds } = ranker;
  const weights = asked.length > 1 ? ranker.blends.cart : pageWeights(ranker, asked[0] as number);
  // Lending is a quarter of a cart's cost, and some shops' blends give it no say.
  const withoutLending =
    asked.length > 1 && each === undefined && LENDING.every((at) => (weights[at] as number) < NO_SAY);
  const proposals = signals.propose(evidence, asked, { each, withoutLending });
  const ranked = proposals.products
    .map((product, at) => ({
      product,
      score: scoreOf(weights, proposals.features, at),
      onlyAlike: isOnlyAlike(proposals, at),
    }))
    .sort(byScore);

  const seen = new Set<number>();
  for (const one of ranked) {
    const kind = kinds[one.product] as number;
    if (seen.has(kind) && !one.onlyAlike) one.score -= REPEAT_PENALTY;
    if (kind !== 0) seen.add(kind);
  }
  return seen.size > 0 ? ranked.sort(byScore) : ranked;
}

/**
 * A page goes from a newcomer's blend to the usual one as its product sells. Little is known of a product that seldom
 * sells, so its likeliest companions are the best sellers, whatever it is. The further its sales are below the mean, the
 * less its page goes by sales.
 */
function pageWeights({ evidence, blends }: Ranker, product: number): number[] {
  const { postings } = evidence.history;
  const mean = postings.values.length / postings.starts.length;
  const sayOfSales = Math.min(
    1,
    Math.max(LEAST_SAY, Math.sqrt((rowLength(postings, product) + 1) / (mean + 1))),
  );
  const [trust, firstOfSales] = [trustIn(product, evidence), FEATURES - SALES_FEATURES.length];
  return blends.page.map((usual, feature) => {
    const weight = trust * usual + (1 - trust) * (blends.newcomer[feature] as number);
    return feature < firstOfSales ? weight : sayOfSales * weight;
  });
}

function byScore(a: Ranked, b: Ranked): number {
  return b.score - a.score || b.product - a.product;
}
