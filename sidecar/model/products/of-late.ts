// What sells of late, and what sells clearly faster than it used to. Time is measured back from the shop's latest order,
// so the lists stay the same while no order comes.

import { OF_LATE_MS } from '../../api/rows.ts';
import type { History } from '../baskets/history.ts';
import { rowLength, rowOf } from '../baskets/sparse.ts';

/** The baskets from `start` up to `end`. */
export interface Period {
  readonly start: number;
  readonly end: number;
}

export interface OfLate {
  readonly late: Period;
  /** Every product that has sold, the best seller of late first. */
  readonly popular: Uint32Array;
  /** The two periods that a trend is between. */
  readonly rise: { readonly from: Period; readonly to: Period };
  /** The one that has gained most sales comes first. */
  readonly trending: Uint32Array;
}

/** A quiet shop's "of late" reaches back this many orders. So one order with a wrong date does no harm either. */
const FEWEST_LATE = 100;
/** A trend is measured on at most this share of the orders, against up to so many times as many before them. */
const TREND = { mostLate: 1 / 3, earlierTimes: 6 };
/** A product's share of the sales must have grown by more than this. */
const LEAST_RISE = 1.5;
/** The chance that a shop whose products rise by less has any trend. */
const FALSE_ALARMS = 0.05;
const FEWEST_SALES = 5;

/** @param dates of the history's baskets, where an undated one has NaN */
export function ofLate(history: History, dates: Float64Array): OfLate {
  const end = dates.length;
  const since = (dates[end - 1] as number) - OF_LATE_MS;
  const count = Math.min(end, Math.max(FEWEST_LATE, dates.filter((date) => date > since).length));
  const late = { start: end - count, end };
  const lately = salesIn(history, late);
  const allTime = (product: number): number => rowLength(history.postings, product);
  const popular = Uint32Array.from(lately.keys())
    .filter((product) => allTime(product) > 0)
    .sort((a, b) => (lately[b] as number) - (lately[a] as number) || allTime(b) - allTime(a) || b - a);

  const turn = end - Math.min(count, Math.floor(end * TREND.mostLate));
  const rise = {
    from: { start: Math.max(0, turn - TREND.earlierTimes * (end - turn)), end: turn },
    to: { start: turn, end },
  };
  return { late, popular, rise, trending: trendsOf(salesIn(history, rise.from), salesIn(history, rise.to)) };
}

/**
 * If a product's share of the sales had grown by just `LEAST_RISE`, each of its sales would be a late one with a known
 * chance. Chernoff's bound says how unlikely its late sales then are, and Bonferroni's correction allows for trying every
 * product. A shop that grows as a whole has no trends.
 */
function trendsOf(before: Uint32Array, after: Uint32Array): Uint32Array {
  const total = (sales: Uint32Array): number => sales.reduce((sum, count) => sum + count, 0);
  const growth = total(after) / total(before);
  const gainOf = (product: number): number =>
    (after[product] as number) - growth * (before[product] as number);
  const chance = 1 / (1 + 1 / (LEAST_RISE * growth));
  const surprises = Float64Array.from(after, (late, product) => {
    const early = before[product] as number;
    const share = late / (late + early);
    if (late < FEWEST_SALES || share <= chance) return 0;
    return late * Math.log(share / chance) + (early === 0 ? 0 : early * Math.log((1 - share) / (1 - chance)));
  });
  const tried = after.filter((late, product) => late + (before[product] as number) >= FEWEST_SALES).length;
  const least = Math.log(Math.max(tried, 1) / FALSE_ALARMS);
  return Uint32Array.from(surprises.keys())
    .filter((product) => (surprises[product] as number) > least)
    .sort((a, b) => gainOf(b) - gainOf(a) || b - a);
}

/** By product. */
function salesIn({ baskets, postings }: History, { start, end }: Period): Uint32Array {
  const sales = new Uint32Array(postings.starts.length);
  for (let basket = start; basket < end; basket++)
    for (const product of rowOf(baskets, basket)) (sales[product] as number)++;
  return sales;
}
