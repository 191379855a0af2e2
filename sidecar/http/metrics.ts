import type { FastifyInstance } from 'fastify';
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Store, Vitals } from '../store/store.ts';
import { documentedPath } from './openapi.ts';
import { replies } from './schemas.ts';

const BUCKETS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

const GAUGES: readonly [name: string, help: string, read: (vitals: Vitals) => number][] = [
  ['pending_baskets', 'Changes accepted here and not yet in the store.', (vitals) => vitals.pending],
  [
    'oldest_pending_seconds',
    'How long the oldest of them has waited.',
    (vitals) => vitals.oldestPendingSeconds,
  ],
  ['set_aside_baskets', 'Changes that the store refused for good.', (vitals) => vitals.setAside],
  [
    'hosts_up',
    'OpenSearch hosts that get requests.',
    ({ hosts }) => hosts.filter(({ state }) => state === 'up').length,
  ],
  ['hosts_known', 'OpenSearch hosts, configured or sniffed.', ({ hosts }) => hosts.length],
];

const COUNTERS: typeof GAUGES = [
  ['cache_hits_total', 'Searches answered from the cache.', (vitals) => vitals.cacheHits],
  ['cache_misses_total', 'Searches that had to be counted.', (vitals) => vitals.cacheMisses],
];

/** Times every route that is added after it, and serves `/metrics`. Labels hold only our own words. */
export function addMetrics(app: FastifyInstance, store: Store): void {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 20 });
  for (const [name, help, read] of GAUGES) {
    const gauge: Gauge = new Gauge({
      name: `relateit_${name}`,
      help,
      registers,
      collect: () => gauge.set(read(store.vitals())),
    });
  }
  for (const [name, help, read] of COUNTERS) {
    const collect = (): void => {
      counter.reset();
      counter.inc(read(store.vitals()));
    };
    const counter = new Counter({ name: `relateit_${name}`, help, registers, collect });
  }
  const durations = new Histogram({
    name: 'relateit_http_request_duration_seconds',
    help: 'The time from a request to the end of its reply.',
    labelNames: ['method', 'route', 'status'],
    buckets: BUCKETS,
    registers,
  });

  app.addHook('onResponse', (request, reply, done) => {
    const { url } = request.routeOptions;
    const route = url === undefined ? 'unmatched' : documentedPath(url);
    durations.observe({ method: request.method, route, status: reply.statusCode }, reply.elapsedTime / 1000);
    done();
  });

  const text = {
    description: 'In the Prometheus text format.',
    content: { 'text/plain': { schema: { type: 'string' } } },
  };
  app.get(
    '/metrics',
    { config: { access: 'read' }, schema: { summary: 'Metrics', response: replies({ 200: text }) } },
    async (_request, reply) => reply.type(registry.contentType).send(await registry.metrics()),
  );
}
