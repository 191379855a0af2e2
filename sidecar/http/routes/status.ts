// The store's state and the probes. The cluster's addresses, and failures that name them, go only to a caller whom
// the guard trusts with them.
import { PROBE, STATS } from '../../api/schemas.ts';
import type { Stats } from '../../api/types.ts';
import { ServiceError, serviceErrorOf, WITHHELD_CAUSE } from '../../shop/errors.ts';
import type { App, Context } from '../context.ts';

export function addStatus(app: App, { store, guard }: Context): void {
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
          const failure = serviceErrorOf(error);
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
      const failure = new ServiceError('not_ready', reason);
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
