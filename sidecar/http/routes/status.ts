// The store's state and the probes. The cluster's addresses, and failures that name them, go only to a caller whom
// the guard trusts with them.
import type { Static } from 'typebox';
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

const STATS = objectOf(
  {
    baskets: COUNT_IF_KNOWN,
    items: COUNT_IF_KNOWN,
    pending: COUNT,
    store: { enum: ['embedded', 'opensearch'] },
    problem: { ...TEXT, description: "Why the store can't be asked." },
    setAside: COUNT,
    hosts: listOf(HOST),
    mirror: MIRROR,
    shippingProblem: { ...TEXT, description: "Why pending changes can't be shipped." },
    withheld: { const: true, description: 'Addresses and causes are left out, as no key was sent.' },
  },
  'baskets',
  'items',
  'pending',
  'store',
);
type Stats = Static<typeof STATS>;

const PROBE = objectOf({ status: TEXT }, 'status');

export function addStatus(app: App, { settings, store, guard }: Context): void {
  app.get('/v1/stats', {
    config: { access: 'read' },
    schema: { summary: "The store's state", response: { 200: STATS } },
    async handler(request) {
      const { store: kind, pending, setAside, hosts, mirror, shippingProblem } = store.vitals();
      // In an outage, what is pending and which hosts are down is just what an operator wants to know.
      const counts = await store.count().catch((error: unknown) => {
        const failure = httpErrorOf(error, settings);
        if (failure === undefined) throw error;
        return { baskets: null, items: null, problem: failure.message };
      });
      const stats = { ...counts, pending, store: kind };
      if (kind === 'embedded') return stats;
      const all = { ...stats, setAside, hosts: [...hosts], mirror, shippingProblem };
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
