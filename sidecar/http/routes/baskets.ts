// Getting baskets in and out in bulk, and deleting.

import { listOf } from '../../api/json-schema.ts';
import { basketSchema, FORMAT, LINES, LOAD_OUTCOME, ON_DISK, RESENT } from '../../api/schemas.ts';
import type { BasketKeys } from '../../basket/basket.ts';
import { writeBasket } from '../../basket/write.ts';
import type { SetAside } from '../../store/store.ts';
import { loadInBulk } from '../bulk-load.ts';
import { basketReader } from '../bulk-readers.ts';
import type { App, Context } from '../context.ts';
import { idInPath, refuseMissingId } from '../path-id.ts';
import { linesOf, NDJSON_TYPE, sendPieces } from '../send.ts';
import { describeOnly } from '../validation.ts';

export function addBaskets(app: App, context: Context): void {
  const { settings, store, logs } = context;
  const keys = { id: settings.idKey, date: settings.dateKey, items: settings.itemsKey };
  const admin = { access: 'admin' } as const;

  app.post('/v1/baskets', {
    config: { access: 'write' },
    schema: {
      summary: 'Add or replace many baskets, as a JSON array or NDJSON',
      body: listOf(basketSchema(settings)),
      response: { 202: LOAD_OUTCOME },
    },
    validatorCompiler: describeOnly,
    handler: async (request, reply) =>
      reply.code(202).send(await loadInBulk(request, context, basketReader(context, keys))),
  });

  app.get('/v1/baskets', {
    config: admin,
    schema: { summary: 'Export every basket', response: { 200: LINES } },
    exposeHeadRoute: false,
    handler(_request, reply) {
      const lines = linesOf(store.baskets(), (basket) => writeBasket(basket, keys));
      return sendPieces(reply, NDJSON_TYPE, lines, logs.indexing);
    },
  });

  app.get('/v1/set-aside', {
    config: admin,
    schema: { summary: 'List what the cluster refused for good', response: { 200: LINES } },
    exposeHeadRoute: false,
    handler(_request, reply) {
      const lines = linesOf(store.setAside(), (entry) => writeSetAside(entry, keys));
      return sendPieces(reply, NDJSON_TYPE, lines, logs.indexing);
    },
  });

  app.post('/v1/set-aside/resend', {
    config: admin,
    schema: { summary: 'Send those again', response: { 202: RESENT } },
    handler: async (_request, reply) => reply.code(202).send({ resent: await store.resend() }),
  });

  for (const [path, kind, summary] of [
    ['/v1/baskets', 'delete-basket', 'Take a basket out'],
    ['/v1/items', 'delete-item', 'Take an item out of every basket, with its document and product'],
  ] as const) {
    app.delete(path, { config: admin }, refuseMissingId);
    app.delete(`${path}/*`, {
      config: admin,
      schema: { summary, response: { 202: ON_DISK } },
      async handler(request, reply) {
        await store.write([{ kind, id: idInPath(request) }]);
        return reply.code(202).send(undefined);
      },
    });
  }

  const { maxBodyBytes: maxBasketBytes, maxIdLength, maxValueLength, overLimit } = settings;
  app.get('/v1/format', {
    config: { access: 'read' },
    schema: {
      summary: 'The keys that baskets use here',
      response: { 200: FORMAT },
    },
    handler: async () => ({ keys, maxBasketBytes, limits: { maxIdLength, maxValueLength, overLimit } }),
  });
}

function writeSetAside({ change, reason }: SetAside, keys: BasketKeys): string {
  if (change.kind === 'put')
    return `{"reason":${JSON.stringify(reason)},"basket":${writeBasket(change.basket, keys)}}`;
  const { kind, id } = change;
  if (change.kind === 'edit-list') return JSON.stringify({ reason, edit: { id, ...change.edit } });
  if (change.kind === 'document') return JSON.stringify({ reason, document: id });
  if ('members' in change)
    return JSON.stringify({ reason, product: { id, ...change.members }, merge: kind === 'merge-product' });
  return JSON.stringify({ reason, delete: kind.slice('delete-'.length), id });
}
