import { listOf } from '../../api/json-schema.ts';
import { ACCEPTED, LINES, LIST_EDIT, LOAD_OUTCOME, ON_DISK, PRODUCT } from '../../api/schemas.ts';
import { MAX_LIST_EDITS } from '../../product/read.ts';
import type { App, Context } from '../context.ts';
import { productWriteAccess } from '../plugins/access.ts';
import { NDJSON_TYPE, sendPieces } from '../replies/send.ts';
import { readBodyText, streamBodyText } from '../requests/body.ts';
import { idInPath, refuseMissingId } from '../requests/path-id.ts';
import { describeOnly } from '../requests/validation.ts';

const PATH = '/v1/products';

export function addProducts(app: App, { settings, shop: { products }, logs }: Context): void {
  const [read, write] = [{ access: 'read' }, { access: productWriteAccess(settings) }] as const;
  const limits = { ...products.sizeLimit, timeoutMs: settings.clientTimeoutMs };

  for (const [method, kind, summary] of [
    ['PUT', 'put-product', 'Replace a product'],
    ['PATCH', 'merge-product', 'Merge members into a product, where null removes one'],
  ] as const) {
    app.route({
      method,
      url: `${PATH}/*`,
      config: write,
      schema: { summary, body: PRODUCT, response: { 202: ON_DISK } },
      validatorCompiler: describeOnly,
      async handler(request, reply) {
        await products.write(kind, idInPath(request), await readBodyText(request, limits));
        return reply.code(202).send(undefined);
      },
    });
  }

  app.get(`${PATH}/*`, {
    config: read,
    schema: { summary: 'Read a product', response: { 200: PRODUCT as object } },
    handler: async (request) => products.get(idInPath(request)),
  });

  app.patch(PATH, { config: write }, refuseMissingId);
  for (const [method, kind, summary] of [
    ['POST', 'merge-product', 'Merge many products, as a JSON array or NDJSON'],
    ['PUT', 'put-product', 'Replace each of many products, and leave the others as they are'],
  ] as const) {
    app.route({
      method,
      url: PATH,
      config: write,
      schema: { summary, body: listOf(PRODUCT), response: { 202: LOAD_OUTCOME } },
      validatorCompiler: describeOnly,
      handler: async (request, reply) =>
        reply.code(202).send(await products.load(kind, streamBodyText(request, limits.timeoutMs))),
    });
  }

  app.get(PATH, {
    config: read,
    schema: { summary: 'Export every product', response: { 200: LINES } },
    exposeHeadRoute: false,
    handler: (_request, reply) => sendPieces(reply, NDJSON_TYPE, products.export(), logs.indexing),
  });

  // The ids are in the body. A product's id may hold slashes, so any path under /v1/products already names a product.
  app.post('/v1/list-edits', {
    config: write,
    schema: {
      summary: 'Add, move or remove single pins and bans, and leave the others as they are',
      body: { anyOf: [LIST_EDIT, { ...listOf(LIST_EDIT), maxItems: MAX_LIST_EDITS }] } as object,
      response: { 202: { ...ACCEPTED, description: 'All are on disk.' } },
    },
    validatorCompiler: describeOnly,
    handler: async (request, reply) =>
      reply.code(202).send({ accepted: await products.editLists(await readBodyText(request, limits)) }),
  });
}
