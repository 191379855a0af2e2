// Relateit's searching test: each user asks about a random item in one channel, pauses, and asks again.
import { sleep } from 'k6';
import type { Options } from 'k6/options';
import { rampedUsers } from './environment.ts';
import { SUMMARY_STATS, search, thresholds } from './routes.ts';
import { ORIGINAL, originalSearch } from './workload.ts';

export { setup } from './sidecars.ts';

export const options: Options = {
  scenarios: { searching: rampedUsers() },
  // The original's own 99th percentile.
  thresholds: thresholds({ search: 470 }),
  summaryTrendStats: SUMMARY_STATS,
};

export default function (urls: string[]): void {
  search(urls, originalSearch(Math.random));
  sleep(ORIGINAL.searchingPauseMs / 1000);
}
