import { check } from 'k6';
import http, { type RefinedResponse } from 'k6/http';
import { KEY, wholeNumber } from './environment.ts';
import { sidecarOfUser } from './sidecars.ts';
import { INDEX_PATH, type Search, searchPath } from './workload.ts';

export type Route = 'index' | 'search';

const ACCEPTED = http.expectedStatuses(202);
/** A 404 is the answer for an item that nothing is related to. */
const ANSWERED = http.expectedStatuses(200, 404);

const authorization: Record<string, string> = KEY ? { Authorization: `Bearer ${KEY}` } : {};

export function index(urls: string[], basket: object): void {
  const reply = http.post(sidecarOfUser(urls) + INDEX_PATH, JSON.stringify(basket), {
    headers: Object.assign({ 'Content-Type': 'application/json' }, authorization),
    tags: { name: 'index' },
    responseCallback: ACCEPTED,
  });
  check(reply, { 'basket accepted': ({ status }) => status === 202 });
}

export function search(urls: string[], query: Search): RefinedResponse<'text'> {
  const reply = http.get<'text'>(sidecarOfUser(urls) + searchPath(query), {
    headers: authorization,
    // Without a name, k6 keeps a time series for every URL, and so for every id.
    tags: { name: 'search' },
    responseCallback: ANSWERED,
  });
  check(reply, {
    // The body tells the sidecar's 404 from that of a wrong URL.
    'search answered': ({ status, body }) =>
      (status === 200 || status === 404) && /"results":/.test(body ?? ''),
  });
  return reply;
}

/** No request or check may fail, and each route's 99th percentile stays under its limit in milliseconds. */
export function thresholds(p99: Partial<Record<Route, number>>): Record<string, string[]> {
  const all: Record<string, string[]> = { http_req_failed: ['rate==0'], checks: ['rate==1'] };
  for (const [route, limit] of Object.entries(p99))
    all[`http_req_duration{name:${route}}`] = [`p(99)<${wholeNumber('P99_MS', limit)}`];
  return all;
}

export const SUMMARY_STATS = ['avg', 'med', 'p(95)', 'p(99)', 'max'];
