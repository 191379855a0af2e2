// Baskets in and out, and the deletes of baskets, items and products.
import { listOf } from '../../api/json-schema.ts';
import { basketSchema, FORMAT, LINES, LOAD_OUTCOME, ON_DISK, RESENT } from '../../api/schemas.ts';
import type { App, Context } from '../context.ts';
import { NDJSON_TYPE, sendPieces } from '../replies/send.ts';
import { readBodyText, streamBodyText } from '../requests/body.ts';
import { idInPath, refuseMissingId } from '../requests/path-id.ts';
import { describeOnly } from '../requests/validation.ts';

const ACCEPTED: object = {
  description: 'On disk. There is no body unless something could not be kept; then it is {"warnings": […]}.',
  type: 'null',
};

export function addBaskets(app: App, { settings, shop, logs }: Context): void {
  const [write, admin] = [{ access: 'write' }, { access: 'admin' }] as const;
  const limits = { ...shop.baskets.sizeLimit, timeoutMs: settings.clientTimeoutMs };

  app.route({
    method: ['POST', 'PUT'],
    url: '/indexing/index',
    config: write,
    schema: {
      summary: 'Add or replace one basket',
      body: basketSchema(settings),
      response: { 202: ACCEPTED },
    },
    validatorCompiler: describeOnly,
    async handler(request, reply) {
      const warnings = await shop.baskets.add(await readBodyText(request, limits));
      reply.code(202).send(warnings.length > 0 ? { warnings } : undefined);
    },
  });

  app.post('/v1/baskets', {
    config: write,
    schema: {
      summary: 'Add or replace many baskets, as a JSON array or NDJSON',
      body: listOf(basketSchema(settings)),
      response: { 202: LOAD_OUTCOME },
    },
    validatorCompiler: describeOnly,
    handler: async (request, reply) =>
      reply.code(202).send(await shop.baskets.load(streamBodyText(request, limits.timeoutMs))),
  });

  app.get('/v1/baskets', {
    config: admin,
    schema: { summary: 'Export every basket', response: { 200: LINES } },
    exposeHeadRoute: false,
    handler: (_request, reply) => sendPieces(reply, NDJSON_TYPE, shop.baskets.export(), logs.indexing),
  });

  app.get('/v1/set-aside', {
    config: admin,
    schema: { summary: 'List what the cluster refused for good', response: { 200: LINES } },
    exposeHeadRoute: false,
    handler: (_request, reply) => sendPieces(reply, NDJSON_TYPE, shop.setAside(), logs.indexing),
  });

  app.post('/v1/set-aside/resend', {
    config: admin,
    schema: { summary: 'Send those again', response: { 202: RESENT } },
    handler: async (_request, reply) => reply.code(202).send({ resent: await shop.resend() }),
  });

  for (const [path, subject, summary] of [
    ['/v1/baskets', 'basket', 'Take a basket out'],
    ['/v1/items', 'item', 'Take an item out of every basket, with its document and product'],
    ['/v1/products', 'product', 'Forget a product. Its baskets stay'],
  ] as const) {
    app.delete(path, { config: admin }, refuseMissingId);
    app.delete(`${path}/*`, {
      config: admin,
      schema: { summary, response: { 202: ON_DISK } },
      async handler(request, reply) {
        await shop.delete(subject, idInPath(request));
        return reply.code(202).send(undefined);
      },
    });
  }

  app.get('/v1/format', {
    config: { access: 'read' },
    schema: { summary: 'The keys that baskets use here', response: { 200: FORMAT } },
    handler: async () => shop.baskets.format,
  });
}
