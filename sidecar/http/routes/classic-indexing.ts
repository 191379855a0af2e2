import type { FastifyInstance } from 'fastify';
import { type BodyLimits, readText } from '../body.ts';
import type { Context } from '../context.ts';
import { basketTooLarge } from '../errors.ts';
import { readAndLog } from '../intake.ts';
import { basketSchema, replies } from '../schemas.ts';

export function addClassicIndexing(app: FastifyInstance, context: Context): void {
  const { settings, store } = context;
  const limits: BodyLimits = {
    maxBytes: settings.maxBodyBytes,
    timeoutMs: settings.clientTimeoutMs,
    tooLarge: () => basketTooLarge(settings),
  };
  const accepted = {
    description:
      'On disk. There is no body unless something could not be kept; then it is {"warnings": […]}.',
    type: 'null',
  };
  app.route({
    method: ['POST', 'PUT'],
    url: '/indexing/index',
    config: { access: 'write', body: basketSchema(settings) },
    schema: { summary: 'Add or replace one basket', response: replies({ 202: accepted }) },
    async handler(request, reply) {
      const { basket, warnings } = readAndLog(await readText(request, limits), context);
      await store.write([{ kind: 'put', basket }]);
      reply.code(202).send(warnings.length > 0 ? { warnings } : undefined);
    },
  });
}
