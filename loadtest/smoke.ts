// Ten seconds to show that a deployment works: each user posts a pair of new items, and must find it again.
import { check, sleep } from 'k6';
import type { Options } from 'k6/options';
import { duration, GIVEN_URLS, wholeNumber } from './environment.ts';
import { index, SUMMARY_STATS, search, thresholds } from './routes.ts';

export { setup } from './sidecars.ts';

export const options: Options = {
  scenarios: {
    smoke: {
      executor: 'constant-vus',
      vus: wholeNumber('USERS', GIVEN_URLS.length || 1),
      duration: duration(10),
    },
  },
  thresholds: thresholds({ index: 1000, search: 1000 }),
  summaryTrendStats: SUMMARY_STATS,
};

/** A cluster takes a few seconds to show a basket. */
const TRIES = 20;
const PAUSE_SECONDS = 0.25;

export default function (urls: string[]): void {
  const id = `smoke-${Math.random().toString(36).slice(2)}`;
  const partner = `${id}-partner`;
  index(urls, { items: [id, partner] });

  let reply = search(urls, { id });
  for (let tries = 1; reply.status === 404 && tries < TRIES; tries++) {
    sleep(PAUSE_SECONDS);
    reply = search(urls, { id });
  }
  check(reply, {
    'the pair is counted once': (found) =>
      found.status === 200 &&
      found.json('size') === '1' &&
      found.json('results.0.id') === partner &&
      found.json('results.0.frequency') === '1',
  });
  sleep(PAUSE_SECONDS);
}
