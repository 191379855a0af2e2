// Finds the sidecars before any load is sent. Every script exports this `setup`, which k6 runs once,
// and k6 hands the URLs that it returns to each iteration.
import exec from 'k6/execution';
import http from 'k6/http';
import { GIVEN_URLS } from './environment.ts';

/** Where `npm start` listens, and where the playground does. */
const USUAL_URLS = ['http://127.0.0.1:8080', 'http://127.0.0.1:28080'];

interface Probe {
  readonly url: string;
  /** Why there was no reply, if there was none. */
  readonly failure?: string;
  readonly state?: 'ready' | 'not ready';
}

function probe(url: string): Probe {
  const params = {
    timeout: '5s',
    tags: { name: 'probe' },
    // No outcome counts against the thresholds. Status 0 is k6's for no reply.
    responseCallback: http.expectedStatuses({ min: 0, max: 599 }),
    // k6 logs a warning of its own for a failed request, unless it is told to throw.
    throw: true,
  };
  try {
    const { status, body } = http.get<'text'>(`${url}/health/ready`, params);
    if (status === 200 && /"status":"ready"/.test(body ?? '')) return { url, state: 'ready' };
    if (status === 503 && /"not_ready"/.test(body ?? '')) return { url, state: 'not ready' };
    return { url };
  } catch (error) {
    return { url, failure: String(error) };
  }
}

/** A given URL need only reply, since a proxy in front of a sidecar may not pass the probe on. */
function given(): Probe[] {
  const probes = GIVEN_URLS.map(probe);
  const silent = probes.filter(({ failure }) => failure).map(({ url, failure }) => `${url} (${failure})`);
  if (silent.length > 0)
    exec.test.abort(
      `Nothing answers at ${silent.join(' or ')}. Start the sidecar, or correct RELATEIT_URLS.`,
    );
  return probes;
}

/** A URL that nobody gave must prove to be a sidecar, so that no other program gets the load. */
function usual(): Probe[] {
  for (const url of USUAL_URLS) {
    const found = probe(url);
    if (found.state) return [found];
  }
  exec.test.abort(
    `No sidecar answers at ${USUAL_URLS.join(' or ')}. Run "npm start" or "vagrant up playground", ` +
      'or name your own with -e RELATEIT_URLS=URL.',
  );
  return [];
}

export function setup(): string[] {
  const probes = GIVEN_URLS.length > 0 ? given() : usual();
  for (const { url, state } of probes)
    console.log(
      `Testing ${url}${state === 'not ready' ? ', which is not ready: searches may be slow or fail' : ''}.`,
    );
  return probes.map(({ url }) => url);
}

/** Each user keeps to one sidecar, as an application does to the one beside it. */
export function sidecarOfUser(found: readonly string[] | undefined): string {
  // Nothing has been found under `k6 run --no-setup`.
  const urls = found ?? (GIVEN_URLS.length > 0 ? GIVEN_URLS : USUAL_URLS.slice(0, 1));
  return urls[exec.vu.idInTest % urls.length] as string;
}
