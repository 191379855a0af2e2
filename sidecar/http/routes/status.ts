// The store's state and the probes. The cluster's addresses, and failures that name them, go only to a caller whom
// the guard trusts with them.
import type { Static } from 'typebox';
import { CONTENDERS } from '../../engine/learned/model.ts';
import type { App, Context } from '../context.ts';
import { HttpError, httpErrorOf, WITHHELD_CAUSE } from '../errors.ts';
import { COUNT, listOf, objectOf, TEXT } from '../schemas.ts';

const COUNT_IF_KNOWN = {
  type: ['integer', 'null'],
  description: "Null while the store can't be asked.",
} as const;

const HOST = objectOf(
  {
    url: TEXT,
    state: { enum: ['up', 'down'] },
    share: { type: 'number' },
    origin: { enum: ['configured', 'sniffed'] },
    reason: TEXT,
  },
  'url',
  'state',
  'share',
  'origin',
);

const MIRROR = objectOf(
  { state: { enum: ['loading', 'following', 'off'] }, lagSeconds: { type: 'number' }, reason: TEXT },
  'state',
  'lagSeconds',
);

const SCORE = { type: 'number' } as const;

const COMPARISON = objectOf(
  {
    uses: { enum: CONTENDERS, description: 'The ranking that answers.' },
    tested: { ...COUNT, description: 'On how many of the latest baskets the three were compared.' },
    scores: objectOf({ learned: SCORE, weighted: SCORE, frequency: SCORE }, ...CONTENDERS),
  },
  'uses',
  'tested',
);

const LEARNED = objectOf(
  {
    state: { enum: ['off', 'waiting', 'ready'] },
    reason: { ...TEXT, description: 'Why it is off or waiting, or why the last training failed.' },
    training: { type: 'boolean' },
    stale: { type: 'boolean', description: 'Whether the baskets have changed since those of the model.' },
    trainedAt: TEXT,
    trainingSeconds: { type: 'number' },
    baskets: COUNT,
    item: { ...COMPARISON, description: 'For one item. The scores are the precision at 4.' },
    cart: { ...COMPARISON, description: 'For a cart. The scores are the hit rate at 10.' },
  },
  'state',
  'training',
  'stale',
);

const STATS = objectOf(
  {
    baskets: COUNT_IF_KNOWN,
    items: COUNT_IF_KNOWN,
    products: COUNT_IF_KNOWN,
    pending: COUNT,
    store: { enum: ['embedded', 'opensearch'] },
    learned: LEARNED,
    problem: { ...TEXT, description: "Why the store can't be asked." },
    setAside: COUNT,
    hosts: listOf(HOST),
    mirror: MIRROR,
    shippingProblem: { ...TEXT, description: "Why pending changes can't be shipped." },
    clockSkewSeconds: {
      type: 'integer',
      description: "How far this machine's clock is ahead of the cluster's. Absent while they agree.",
    },
    withheld: { const: true, description: 'Addresses and causes are left out, as no key was sent.' },
  },
  'baskets',
  'items',
  'products',
  'pending',
  'store',
  'learned',
);
type Stats = Static<typeof STATS>;

const PROBE = objectOf({ status: TEXT }, 'status');

export function addStatus(app: App, { settings, store, guard }: Context): void {
  app.get('/v1/stats', {
    config: { access: 'read' },
    schema: { summary: "The store's state", response: { 200: STATS } },
    async handler(request) {
      const {
        store: kind,
        pending,
        setAside,
        hosts,
        mirror,
        shippingProblem,
        learned,
        clockSkewSeconds,
      } = store.vitals();
      // In an outage, what is pending and which hosts are down is just what an operator wants to know.
      const [counts, products] = await Promise.all([
        store.count().catch((error: unknown) => {
          const failure = httpErrorOf(error, settings);
          if (failure === undefined) throw error;
          return { baskets: null, items: null, problem: failure.message };
        }),
        Promise.resolve(store.catalogue()).then(
          ({ size }) => size,
          () => null,
        ),
      ]);
      const stats = { ...counts, products, pending, store: kind, learned };
      if (kind === 'embedded') return stats;
      const all = {
        ...stats,
        setAside,
        hosts: [...hosts],
        mirror,
        shippingProblem,
        clockSkewSeconds: clockSkewSeconds || undefined,
      };
      return guard.maySeeCluster(request) ? all : withoutAddresses(all);
    },
  });

  app.get('/health/live', {
    config: { access: 'open' },
    schema: { summary: 'The process is running', response: { 200: PROBE } },
    handler: async () => ({ status: 'live' }),
  });

  app.get('/health/ready', {
    config: { access: 'open' },
    schema: { summary: 'Searches can be answered', response: { 200: PROBE } },
    async handler(request) {
      const reason = await store.whyNotReady();
      if (reason === undefined) return { status: 'ready' };
      const failure = new HttpError(503, 'not_ready', reason);
      // A probe is often open to the world through a load balancer, even where the sidecar has no keys.
      if (!guard.hasKey(request))
        failure.publicMessage = "Searches can't be answered yet. /v1/stats and the sidecar's log say why.";
      throw failure;
    },
  });
}

function withoutAddresses({ problem, hosts, mirror, shippingProblem, ...figures }: Stats): Stats {
  return {
    ...figures,
    problem: problem && `The store failed. ${WITHHELD_CAUSE}`,
    hosts: hosts?.map(({ state, share, origin }, at) => ({ url: `host ${at + 1}`, state, share, origin })),
    mirror: mirror && { ...mirror, reason: mirror.reason && WITHHELD_CAUSE },
    shippingProblem: shippingProblem && WITHHELD_CAUSE,
    withheld: true,
  };
}
