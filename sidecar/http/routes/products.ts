// Writing, reading and forgetting products.
import { ITEM_ID } from '../../query/options.ts';
import { excerpt } from '../../text/excerpt.ts';
import { readBodyText } from '../body.ts';
import { LOAD_OUTCOME, loadInBulk } from '../bulk-load.ts';
import { productReader } from '../bulk-readers.ts';
import type { App, Context } from '../context.ts';
import { HttpError } from '../errors.ts';
import { idInPath, refuseMissingId } from '../path-id.ts';
import { knownProduct, productBodyLimits, productWriteAccess, takeProduct } from '../product-intake.ts';
import { ANY_OBJECT, LINES, listOf, ON_DISK, TEXT } from '../schemas.ts';
import { JSON_TYPE, linesOf, NDJSON_TYPE, sendPieces } from '../send.ts';
import { describeOnly } from '../validation.ts';

const PATH = '/v1/products';

/** Describes a product. It is `readProduct` that checks one. */
const PRODUCT: object = {
  ...ANY_OBJECT,
  description: "Every other member is the shop's own: text, a number, a boolean or a list of those.",
  properties: {
    id: { ...ITEM_ID, description: "The item's id in baskets. It may be left out where the path gives it." },
    name: TEXT,
    url: TEXT,
    image: TEXT,
    price: { type: 'number' },
    currency: { ...TEXT, examples: ['EUR'] },
    available: { type: 'boolean', description: 'If false, it is never in an answer.' },
    hidden: { type: 'boolean', description: 'If true, it is never in an answer.' },
    parent: { ...ITEM_ID, description: 'The product of which this is a variant.' },
    pins: { ...listOf(ITEM_ID), description: 'Shown first when this item is asked about.' },
    bans: { ...listOf(ITEM_ID), description: 'Never shown when this item is asked about.' },
  },
};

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
    schema: { summary: 'Read a product', response: { 200: PRODUCT } },
    async handler(request, reply) {
      const id = idInPath(request);
      const product = (await store.catalogue()).get(id);
      if (product === undefined)
        throw new HttpError(404, 'no_such_product', `There is no product ${excerpt(id)}.`);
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
