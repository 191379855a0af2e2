import { basketSchema } from '../../api/schemas.ts';
import { type BodyLimits, readBodyText } from '../body.ts';
import type { App, Context } from '../context.ts';
import { basketTooLarge, readAndLog } from '../intake.ts';
import { describeOnly } from '../validation.ts';

const ACCEPTED: object = {
  description: 'On disk. There is no body unless something could not be kept; then it is {"warnings": […]}.',
  type: 'null',
};

export function addClassicIndexing(app: App, context: Context): void {
  const { settings, store } = context;
  const limits: BodyLimits = {
    maxBytes: settings.maxBodyBytes,
    timeoutMs: settings.clientTimeoutMs,
    tooLarge: () => basketTooLarge(settings),
  };
  app.route({
    method: ['POST', 'PUT'],
    url: '/indexing/index',
    config: { access: 'write' },
    schema: {
      summary: 'Add or replace one basket',
      body: basketSchema(settings),
      response: { 202: ACCEPTED },
    },
    validatorCompiler: describeOnly,
    async handler(request, reply) {
      const text = await readBodyText(request, limits);
      const { basket, warnings } = readAndLog(text, context, settings.topLevelId);
      await store.write([{ kind: 'put', basket }]);
      reply.code(202).send(warnings.length > 0 ? { warnings } : undefined);
    },
  });
}
