// The store's state and the probes. The cluster's addresses, and failures that name them, go only to a caller whom
// the guard trusts with them.
import { PROBE, STATS } from '../../api/schemas.ts';
import type { Stats } from '../../api/types.ts';
import { ServiceError, WITHHELD_CAUSE } from '../../shop/errors.ts';
import type { App, Context } from '../context.ts';

export function addStatus(app: App, { shop }: Context): void {
  app.get('/v1/stats', {
    config: { access: 'read' },
    schema: { summary: "The store's state", response: { 200: STATS } },
    async handler(request) {
      const stats = await shop.stats();
      return stats.store === 'embedded' || app.guard.maySeeCluster(request) ? stats : withoutAddresses(stats);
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
      const reason = await shop.whyNotReady();
      if (reason === undefined) return { status: 'ready' };
      const failure = new ServiceError('not_ready', reason);
      // A probe is often open to the world through a load balancer, even where the sidecar has no keys.
      if (!app.guard.hasKey(request))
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
