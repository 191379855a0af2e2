// Writing, reading and forgetting products.

import { listOf } from '../../api/json-schema.ts';
import { LINES, LOAD_OUTCOME, ON_DISK, PRODUCT } from '../../api/schemas.ts';
import { ServiceError } from '../../shop/errors.ts';
import { excerpt } from '../../text/excerpt.ts';
import { readBodyText } from '../body.ts';
import { loadInBulk } from '../bulk-load.ts';
import { productReader } from '../bulk-readers.ts';
import type { App, Context } from '../context.ts';
import { idInPath, refuseMissingId } from '../path-id.ts';
import { knownProduct, productBodyLimits, productWriteAccess, takeProduct } from '../product-intake.ts';
import { JSON_TYPE, linesOf, NDJSON_TYPE, sendPieces } from '../send.ts';
import { describeOnly } from '../validation.ts';

const PATH = '/v1/products';

export function addProducts(app: App, context: Context): void {
  const { settings, store, logs } = context;
  const [read, admin] = [{ access: 'read' }, { access: 'admin' }] as const;
  const write = { access: productWriteAccess(settings) };
  const limits = productBodyLimits(settings);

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
        const intake = {
          kind,
          idInPath: idInPath(request),
          current: (id: string) => knownProduct(store, id),
        };
        const { change } = takeProduct(await readBodyText(request, limits), intake, settings);
        await store.write([change]);
        return reply.code(202).send(undefined);
      },
    });
  }

  app.get(`${PATH}/*`, {
    config: read,
    schema: { summary: 'Read a product', response: { 200: PRODUCT as object } },
    async handler(request, reply) {
      const id = idInPath(request);
      const product = (await store.catalogue()).get(id);
      if (product === undefined)
        throw new ServiceError('no_such_product', `There is no product ${excerpt(id)}.`);
      return reply.type(JSON_TYPE).send(JSON.stringify(product));
    },
  });

  app.delete(PATH, { config: admin }, refuseMissingId);
  app.delete(`${PATH}/*`, {
    config: admin,
    schema: { summary: 'Forget a product. Its baskets stay', response: { 202: ON_DISK } },
    async handler(request, reply) {
      await store.write([{ kind: 'delete-product', id: idInPath(request) }]);
      return reply.code(202).send(undefined);
    },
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
        reply.code(202).send(await loadInBulk(request, context, productReader(context, kind))),
    });
  }

  app.get(PATH, {
    config: read,
    schema: { summary: 'Export every product', response: { 200: LINES } },
    exposeHeadRoute: false,
    async handler(_request, reply) {
      const lines = linesOf((await store.catalogue()).products(), (product) => JSON.stringify(product));
      return sendPieces(reply, NDJSON_TYPE, lines, logs.indexing);
    },
  });
}
