import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { writeBasket } from '../../basket/write.ts';
import type { SetAside } from '../../store/store.ts';
import { streamText } from '../body.ts';
import { BulkLoad } from '../bulk-load.ts';
import type { Context } from '../context.ts';
import { Refusal, refusalOf } from '../errors.ts';
import { idInPath } from '../paths.ts';
import { basketSchema, COUNT, ID_IN_PATH, listOf, object, replies, type Schema, TEXT } from '../schemas.ts';
import { sendPieces } from '../streams.ts';

const NDJSON = 'application/x-ndjson';

const OUTCOME = object({
  accepted: COUNT,
  refused: listOf(object({ position: COUNT, line: COUNT, error: TEXT, message: TEXT }, { id: TEXT })),
  warnings: listOf(object({ message: TEXT, count: COUNT, line: COUNT })),
});

/** Getting baskets in and out in bulk, and deleting. */
export function addBaskets(app: FastifyInstance, context: Context): void {
  const { settings, store, logs } = context;
  const keys = { id: settings.idKey, date: settings.dateKey, items: settings.itemsKey };
  const admin = { access: 'admin' } as const;

  app.post(
    '/v1/baskets',
    {
      config: { access: 'write', body: listOf(basketSchema(settings)) },
      schema: {
        summary: 'Add or replace many baskets, as a JSON array or NDJSON',
        response: replies({ 202: OUTCOME }),
      },
    },
    async (request, reply) => {
      // The load times each basket as text arrives. This ends a stream in which nothing does.
      request.raw.setTimeout(settings.clientTimeoutMs + settings.searchTimeoutMs);
      const load = new BulkLoad(context);
      try {
        await load.run(streamText(request));
        const [first] = load.outcome.refused;
        if (first !== undefined && load.outcome.accepted === 0) {
          throw new Refusal(
            400,
            'all_refused',
            `No basket was accepted. Line ${first.line}: ${first.message}`,
          );
        }
      } catch (error) {
        const refusal = refusalOf(error, settings);
        if (refusal !== undefined) refusal.details = load.outcome;
        throw refusal ?? error;
      }
      return reply.code(202).send(load.outcome);
    },
  );

  const addListing = <Entry>(
    url: string,
    summary: string,
    list: () => AsyncIterable<Entry>,
    write: (entry: Entry) => string,
  ): void => {
    const lines: Schema = { description: 'One JSON object a line.', content: { [NDJSON]: { schema: TEXT } } };
    async function* pieces(): AsyncIterable<string> {
      for await (const entry of list()) yield `${write(entry)}\n`;
    }
    const schema = { summary, response: replies({ 200: lines }) };
    app.get(url, { config: admin, schema, exposeHeadRoute: false }, (_request, reply) =>
      sendPieces(reply, NDJSON, pieces(), logs.indexing),
    );
  };
  const writeSetAside = ({ change, reason }: SetAside): string =>
    change.kind === 'put'
      ? `{"reason":${JSON.stringify(reason)},"basket":${writeBasket(change.basket, keys)}}`
      : JSON.stringify({ reason, delete: change.kind === 'delete-item' ? 'item' : 'basket', id: change.id });
  addListing(
    '/v1/baskets',
    'Export every basket',
    () => store.baskets(),
    (basket) => writeBasket(basket, keys),
  );
  addListing(
    '/v1/set-aside',
    'List what the cluster refused for good',
    () => store.setAside(),
    writeSetAside,
  );

  app.post(
    '/v1/set-aside/resend',
    {
      config: admin,
      schema: { summary: 'Send those again', response: replies({ 202: object({ resent: COUNT }) }) },
    },
    async (_request, reply) => reply.code(202).send({ resent: await store.resend() }),
  );

  for (const [path, kind, summary] of [
    ['/v1/baskets', 'delete-basket', 'Take a basket out'],
    ['/v1/items', 'delete-item', 'Take an item out of every basket, with its document'],
  ] as const) {
    const response = replies({
      202: { type: 'null', description: 'The delete is on disk, whether or not the id is known.' },
    });
    const handler = async (request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> => {
      await store.write([{ kind, id: idInPath(request) }]);
      return reply.code(202).send();
    };
    app.delete(`${path}/*`, { config: admin, schema: { summary, params: ID_IN_PATH, response } }, handler);
    app.delete(path, { config: admin }, handler);
  }

  const format = object({ keys: object({ id: TEXT, date: TEXT, items: TEXT }), maxBasketBytes: COUNT });
  app.get(
    '/v1/format',
    {
      config: { access: 'read' },
      schema: { summary: 'The keys that baskets use here', response: replies({ 200: format }) },
    },
    async () => ({ keys, maxBasketBytes: settings.maxBodyBytes }),
  );
}
