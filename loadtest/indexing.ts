// Relateit's indexing test: each user posts three random items, pauses, and posts again.
import { sleep } from 'k6';
import type { Options } from 'k6/options';
import { rampedUsers } from './environment.ts';
import { index, SUMMARY_STATS, thresholds } from './routes.ts';
import { ORIGINAL, originalBasket } from './workload.ts';

export { setup } from './sidecars.ts';

export const options: Options = {
  scenarios: { indexing: rampedUsers() },
  thresholds: thresholds({ index: 100 }),
  summaryTrendStats: SUMMARY_STATS,
};

export default function (urls: string[]): void {
  index(urls, originalBasket(Math.random));
  sleep(ORIGINAL.indexingPauseMs / 1000);
}
