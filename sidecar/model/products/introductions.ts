// In a shop where nearly everything has sold, a new product is never among the likeliest four, and so would never be shown.
// Each is therefore introduced on the pages of a few products that it goes with.

import { rowLength } from '../baskets/sparse.ts';
import { type Ranker, rank } from './ranking.ts';
import { Signals } from './signals.ts';

/** A newcomer comes after this many of a page's own. */
export const PLACES_BEFORE_NEWCOMER = 3;
const PAGES_EACH = 2;
/** With more unsold products than this share, the shop is young or its range is long, and the blend shows many by itself. */
const MOST_UNSOLD = 1 / 3;
/** What introductions may cost: each page sells at most this many times the mean, and all together this share. */
const BUDGET = { timesMean: 1.5, shareOfSales: 1 / 3 };

/** For each product, the number of the one that its page introduces, plus 1. Most have 0. */
export function introductionsOf(ranker: Ranker): Uint32Array {
  const { postings } = ranker.evidence.history;
  const introductions = new Uint32Array(postings.starts.length);
  const salesOf = (product: number): number => rowLength(postings, product);
  const unsold = Array.from(introductions.keys()).filter((product) => salesOf(product) === 0);
  if (unsold.length > MOST_UNSOLD * introductions.length) return introductions;

  const mostSales = (BUDGET.timesMean * postings.values.length) / (introductions.length - unsold.length);
  const isFree = (page: number): boolean =>
    introductions[page] === 0 && salesOf(page) > 0 && salesOf(page) <= mostSales;
  const signals = new Signals();
  let budget = BUDGET.shareOfSales * postings.values.length;
  for (let round = 0; round < PAGES_EACH; round++) {
    for (const newcomer of unsold) {
      if (budget <= 0) return introductions;
      const page = rank(ranker, signals, [newcomer]).find(({ product }) => isFree(product))?.product;
      if (page === undefined) continue;
      introductions[page] = newcomer + 1;
      budget -= salesOf(page);
    }
  }
  return introductions;
}
