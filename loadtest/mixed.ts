// A shop's traffic: orders and searches arrive at fixed rates, however slowly the sidecar answers.
import type { Options, Scenario } from 'k6/options';
import { duration, wholeNumber } from './environment.ts';
import { index, SUMMARY_STATS, search, thresholds } from './routes.ts';
import { shopBasket, shopItem } from './workload.ts';

function arrivals(exec: string, rate: number): Scenario {
  return {
    executor: 'constant-arrival-rate',
    exec,
    rate,
    timeUnit: '1s',
    duration: duration(300),
    preAllocatedVUs: wholeNumber('USERS', 200),
  };
}

export { setup } from './sidecars.ts';

export const options: Options = {
  scenarios: {
    orders: arrivals('order', wholeNumber('BASKETS_PER_SECOND', 100)),
    searches: arrivals('browse', wholeNumber('SEARCHES_PER_SECOND', 2000)),
  },
  // An arrival that finds no free user is dropped, and the rate was then not the one asked for.
  thresholds: Object.assign(thresholds({ index: 100, search: 100 }), { dropped_iterations: ['count==0'] }),
  summaryTrendStats: SUMMARY_STATS,
};

export function order(urls: string[]): void {
  index(urls, { items: shopBasket(Math.random) });
}

export function browse(urls: string[]): void {
  search(urls, { id: shopItem(Math.random) });
}
