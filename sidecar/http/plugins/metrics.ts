import type { FastifyInstance, onSendHookHandler } from 'fastify';
import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import { textReply } from '../../api/json-schema.ts';
import type { Store, StoreStatus } from '../../store/store.ts';
import { Durations } from '../durations.ts';
import type { ReplyCache } from '../reply-cache.ts';
import { documentedPath } from './openapi.ts';

const GAUGES: readonly [name: string, help: string, read: (status: StoreStatus) => number][] = [
  ['pending_baskets', 'Changes accepted here and not yet in the store.', (status) => status.pending],
  [
    'oldest_pending_seconds',
    'How long the oldest of them has waited.',
    (status) => status.oldestPendingSeconds,
  ],
  ['set_aside_baskets', 'Changes that the store refused for good.', (status) => status.setAside],
  [
    'hosts_up',
    'OpenSearch hosts that get requests.',
    ({ hosts }) => hosts.filter(({ state }) => state === 'up').length,
  ],
  ['hosts_known', 'OpenSearch hosts, configured or sniffed.', ({ hosts }) => hosts.length],
  [
    'shipping_stuck',
    'Whether pending changes cannot be shipped. /v1/stats has the cause.',
    (status) => Number(status.shippingProblem !== undefined),
  ],
  [
    'clock_skew_seconds',
    "How far this machine's clock is ahead of the cluster's; 0 while they agree.",
    (status) => status.clockSkewSeconds ?? 0,
  ],
  [
    'mirror_lag_seconds',
    'How far the mirror is behind the cluster; 0 unless it is following.',
    (status) => status.mirror?.lagSeconds ?? 0,
  ],
  [
    'learned_trained_timestamp_seconds',
    'When the model was last trained; 0 while there is none.',
    ({ learned }) => (learned.trainedAt === undefined ? 0 : Date.parse(learned.trainedAt) / 1000),
  ],
  ['learned_training_seconds', 'How long that training took.', ({ learned }) => learned.trainingSeconds ?? 0],
  [
    'learned_stale',
    'Whether the baskets have changed since those of the model.',
    ({ learned }) => Number(learned.stale),
  ],
];

/** Times every route that is added after it, and serves `/metrics`. Labels hold only our own words. */
export function addMetrics(app: FastifyInstance, store: Store, replies: ReplyCache): void {
  const registry = new Registry();
  app.decorate('metrics', registry);
  const registers = [registry];
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 20 });
  for (const [name, help, read] of GAUGES) {
    const gauge: Gauge = new Gauge({
      name: `relateit_${name}`,
      help,
      registers,
      collect: () => gauge.set(read(store.status())),
    });
  }
  const mirrorState: Gauge = new Gauge({
    name: 'relateit_mirror_state',
    help: "1 for the state that the cluster's copy in memory is in, and 0 for the others.",
    labelNames: ['state'],
    registers,
    collect() {
      const { mirror } = store.status();
      if (mirror === undefined) return;
      for (const state of ['loading', 'following', 'off'])
        mirrorState.set({ state }, Number(state === mirror.state));
    },
  });
  const learnedScore: Gauge = new Gauge({
    name: 'relateit_learned_score',
    help: 'How each ranking did at the last training: precision at 4 for one item, and hit rate at 10 for a cart.',
    labelNames: ['query', 'rank'],
    registers,
    collect() {
      const { learned } = store.status();
      learnedScore.reset();
      for (const query of ['item', 'cart'] as const)
        for (const [rank, score] of Object.entries(learned[query]?.scores ?? {}))
          learnedScore.set({ query, rank }, score);
    },
  });
  const counters: typeof GAUGES = [
    ['cache_hits_total', 'Searches answered from the cache.', (status) => replies.hits + status.cacheHits],
    ['cache_misses_total', 'Searches that had to be counted.', (status) => status.cacheMisses],
  ];
  for (const [name, help, read] of counters) {
    const collect = (): void => {
      counter.reset();
      counter.inc(read(store.status()));
    };
    const counter = new Counter({ name: `relateit_${name}`, help, registers, collect });
  }

  const durations = new Durations();
  app.addHook('onRoute', (route) => {
    const observe = durations.observer(documentedPath(route.url));
    const time: onSendHookHandler = (request, reply, _payload, done) => {
      observe(request.method, reply.statusCode, (performance.now() - request.arrivedAt) / 1000);
      done();
    };
    route.onSend = [time, route.onSend ?? []].flat();
  });

  app.get('/metrics', {
    config: { access: 'read' },
    schema: {
      summary: 'Metrics',
      response: { 200: textReply('text/plain', 'In the Prometheus text format.') },
    },
    handler: async (_request, reply) =>
      reply.type(registry.contentType).send(`${await registry.metrics()}\n${durations.text()}`),
  });
}

declare module 'fastify' {
  interface FastifyInstance {
    /** Where a route registers a metric of its own. */
    metrics: Registry;
  }
}
