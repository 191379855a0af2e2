import type { FastifyInstance } from 'fastify';
import type { Context } from '../context.ts';
import { Refusal, refusalOf } from '../errors.ts';
import { COUNT, listOf, object, replies, TEXT } from '../schemas.ts';

const COUNT_IF_KNOWN = { type: ['integer', 'null'], description: "Null while the store can't be asked." };

const HOST = object(
  {
    url: TEXT,
    state: { enum: ['up', 'down'] },
    share: { type: 'number' },
    origin: { enum: ['configured', 'sniffed'] },
  },
  { reason: TEXT },
);

const MIRROR = object(
  { state: { enum: ['loading', 'following', 'off'] }, lagSeconds: { type: 'number' } },
  { reason: TEXT },
);

const STATS = object(
  {
    baskets: COUNT_IF_KNOWN,
    items: COUNT_IF_KNOWN,
    pending: COUNT,
    store: { enum: ['embedded', 'opensearch'] },
  },
  { setAside: COUNT, hosts: listOf(HOST), problem: TEXT, mirror: MIRROR, shippingProblem: TEXT },
);

export function addStatus(app: FastifyInstance, { settings, store }: Context): void {
  app.get(
    '/v1/stats',
    {
      config: { access: 'read' },
      schema: { summary: "The store's state", response: replies({ 200: STATS }) },
    },
    async () => {
      const { store: kind, pending, setAside, hosts, mirror, shippingProblem } = store.vitals();
      // In an outage, what is pending and which hosts are down is just what an operator wants to know.
      const counts = await store.count().catch((error: unknown) => {
        const refusal = refusalOf(error, settings);
        if (refusal === undefined) throw error;
        return { baskets: null, items: null, problem: refusal.message };
      });
      return {
        ...counts,
        pending,
        store: kind,
        ...(kind === 'opensearch' && { setAside, hosts, mirror, shippingProblem }),
      };
    },
  );

  const open = { access: 'open' } as const;
  const response = replies({ 200: object({ status: TEXT }) });
  app.get(
    '/health/live',
    { config: open, schema: { summary: 'The process is running', response } },
    async () => ({ status: 'live' }),
  );
  app.get(
    '/health/ready',
    { config: open, schema: { summary: 'Searches can be answered', response } },
    async () => {
      const reason = await store.whyNotReady();
      if (reason !== undefined) throw new Refusal(503, 'not_ready', reason);
      return { status: 'ready' };
    },
  );
}
