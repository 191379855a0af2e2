// Getting baskets in and out in bulk, and deleting.
import type { BasketKeys } from '../../basket/basket.ts';
import { writeBasket } from '../../basket/write.ts';
import type { SetAside } from '../../store/store.ts';
import { streamBodyText } from '../body.ts';
import { BulkLoad, LOAD_OUTCOME } from '../bulk-load.ts';
import type { App, Context } from '../context.ts';
import { HttpError, httpErrorOf } from '../errors.ts';
import { idInPath, refuseMissingId } from '../path-id.ts';
import { basketSchema, COUNT, listOf, objectOf, TEXT, textReply } from '../schemas.ts';
import { sendPieces } from '../send.ts';
import { describeOnly } from '../validation.ts';

const NDJSON = 'application/x-ndjson';
const LINES = textReply(NDJSON, 'One JSON object a line.');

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
    async handler(request, reply) {
      const load = new BulkLoad(context, keys);
      try {
        await load.run(streamBodyText(request, settings.clientTimeoutMs));
        const [first] = load.outcome.refused;
        if (first !== undefined && load.outcome.accepted === 0)
          throw new HttpError(
            400,
            'all_refused',
            `No basket was accepted. Line ${first.line}: ${first.message}`,
          );
      } catch (error) {
        const failure = httpErrorOf(error, settings);
        if (failure !== undefined) failure.details = load.outcome;
        throw failure ?? error;
      }
      return reply.code(202).send(load.outcome);
    },
  });

  app.get('/v1/baskets', {
    config: admin,
    schema: { summary: 'Export every basket', response: { 200: LINES } },
    exposeHeadRoute: false,
    handler(_request, reply) {
      const lines = linesOf(store.baskets(), (basket) => writeBasket(basket, keys));
      return sendPieces(reply, NDJSON, lines, logs.indexing);
    },
  });

  app.get('/v1/set-aside', {
    config: admin,
    schema: { summary: 'List what the cluster refused for good', response: { 200: LINES } },
    exposeHeadRoute: false,
    handler(_request, reply) {
      const lines = linesOf(store.setAside(), (entry) => writeSetAside(entry, keys));
      return sendPieces(reply, NDJSON, lines, logs.indexing);
    },
  });

  app.post('/v1/set-aside/resend', {
    config: admin,
    schema: { summary: 'Send those again', response: { 202: objectOf({ resent: COUNT }, 'resent') } },
    handler: async (_request, reply) => reply.code(202).send({ resent: await store.resend() }),
  });

  for (const [path, kind, summary] of [
    ['/v1/baskets', 'delete-basket', 'Take a basket out'],
    ['/v1/items', 'delete-item', 'Take an item out of every basket, with its document'],
  ] as const) {
    const done: object = {
      type: 'null',
      description: 'The delete is on disk, whether or not the id is known.',
    };
    app.delete(path, { config: admin }, refuseMissingId);
    app.delete(`${path}/*`, {
      config: admin,
      schema: { summary, response: { 202: done } },
      async handler(request, reply) {
        await store.write([{ kind, id: idInPath(request) }]);
        return reply.code(202).send(undefined);
      },
    });
  }

  const keyNames = objectOf({ id: TEXT, date: TEXT, items: TEXT }, 'id', 'date', 'items');
  app.get('/v1/format', {
    config: { access: 'read' },
    schema: {
      summary: 'The keys that baskets use here',
      response: { 200: objectOf({ keys: keyNames, maxBasketBytes: COUNT }, 'keys', 'maxBasketBytes') },
    },
    handler: async () => ({ keys, maxBasketBytes: settings.maxBodyBytes }),
  });
}

async function* linesOf<Entry>(
  entries: AsyncIterable<Entry>,
  write: (entry: Entry) => string,
): AsyncIterable<string> {
  for await (const entry of entries) yield `${write(entry)}\n`;
}

function writeSetAside({ change, reason }: SetAside, keys: BasketKeys): string {
  return change.kind === 'put'
    ? `{"reason":${JSON.stringify(reason)},"basket":${writeBasket(change.basket, keys)}}`
    : JSON.stringify({ reason, delete: change.kind === 'delete-item' ? 'item' : 'basket', id: change.id });
}
