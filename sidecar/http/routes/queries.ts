// The searches of the /v1 API. A store answers from memory with no promise when it can, and these handlers then reply
// in the same turn of the event loop, which is why most of them are not `async`.
import { setImmediate } from 'node:timers/promises';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { POPULAR_OPTIONS } from '../../query/options.ts';
import type { Query, Result } from '../../query/query.ts';
import { relatedOrPopular } from '../../store/fallback.ts';
import type { Answer } from '../../store/store.ts';
import { type BodyLimits, readBodyText } from '../body.ts';
import type { App, Context } from '../context.ts';
import { HttpError } from '../errors.ts';
import { memoizeJson } from '../memoize-json.ts';
import { idInPath, refuseMissingId } from '../path-id.ts';
import {
  mapQueries,
  POPULAR_PARAMETERS,
  parseQueries,
  popularFromParameters,
  QUERIES,
  queryFromBody,
  queryFromParameters,
  RELATED_PARAMETERS,
  validateQueries,
} from '../read-query.ts';
import { listOf, objectOf, TEXT } from '../schemas.ts';
import { JSON_TYPE, sendPieces } from '../send.ts';
import { ANSWER, answerListPieces, answerPieces, writeAnswer } from '../write-answer.ts';

type Results = readonly Result[];
type Sent = Promise<void> | undefined;

const MAX_QUERY_BYTES = 2 ** 20;

/** How many of one request's queries wait for the store together. */
const QUERIES_AT_ONCE = 4;

const FILTER_NOTE =
  'A parameter filter.KEY=VALUE is a filter; given again with another value, either value matches.';

export function addQueries(app: App, { settings, store, logs, searches, logReply }: Context): void {
  const config = { access: 'read' } as const;
  const limits: BodyLimits = {
    maxBytes: MAX_QUERY_BYTES,
    timeoutMs: settings.clientTimeoutMs,
    tooLarge: () =>
      new HttpError(
        413,
        'body_too_large',
        `The queries are over ${MAX_QUERY_BYTES} bytes. Send fewer at a time.`,
      ),
  };

  app.post('/v1/related', {
    config,
    schema: {
      summary: 'What goes with an item or a cart',
      body: QUERIES,
      response: { 200: { anyOf: [ANSWER, listOf(ANSWER)] } },
    },
    async preValidation(request: FastifyRequest) {
      request.body = parseQueries(await readBodyText(request, limits));
    },
    validatorCompiler: validateQueries,
    handler({ body }, reply) {
      if (!Array.isArray(body)) return send(reply, related(queryFromBody(body, settings)));
      return sendAll(
        reply,
        mapQueries(body, (query) => queryFromBody(query, settings)),
      );
    },
  });

  app.get('/v1/related', { config }, refuseMissingId);
  app.get('/v1/related/*', {
    config,
    schema: {
      summary: 'What goes with one item',
      description: FILTER_NOTE,
      querystring: RELATED_PARAMETERS,
      response: { 200: ANSWER },
    },
    handler: (request, reply) =>
      send(reply, related(queryFromParameters(idInPath(request), request.query, settings)), writeItemAnswer),
  });

  app.get('/v1/popular', {
    config,
    schema: {
      summary: 'The items in the most baskets',
      description: FILTER_NOTE,
      querystring: POPULAR_PARAMETERS,
      response: { 200: ANSWER },
    },
    handler(request, reply) {
      const query = popularFromParameters(request.query, settings);
      const answer = searches.run(() => store.popular(query));
      return send(reply, answer);
    },
  });

  app.get('/v1/items', {
    config,
    schema: {
      summary: 'Items whose id, or a property, starts with a text',
      querystring: objectOf({
        q: { ...TEXT, maxLength: 2048, default: '', description: 'The start of the text, in any case.' },
        size: POPULAR_OPTIONS.size,
      }),
      response: { 200: ANSWER },
    },
    handler({ query: { q = '', size = POPULAR_OPTIONS.size.default } }, reply) {
      const answer = searches.run(() => store.items({ prefix: q, size }));
      return send(reply, answer);
    },
  });

  const writeItemAnswer = memoizeJson(writeAnswer);

  function related(query: Query): Answer {
    return searches.run(() => (query.fallback ? relatedOrPopular(store, query) : store.related(query)));
  }

  function send(reply: FastifyReply, answer: Answer, write = writeAnswer): Sent {
    if (answer instanceof Promise) return answer.then((results) => send(reply, results, write));
    logReply?.(reply.request, answer);
    // Documents may be large enough that writing them all at once would hold other requests up.
    if (answer.length > 50 && answer[0]?.source !== undefined)
      return sendPieces(reply, JSON_TYPE, answerPieces(answer), logs.searching);
    reply.type(JSON_TYPE).send(write(answer));
    return undefined;
  }

  /** Lets other requests run between one query and the next, and stops if the client has gone. */
  async function sendAll(reply: FastifyReply, queries: readonly Query[]): Promise<void> {
    const pending: Answer[] = [];
    for (const query of queries) {
      await pending.at(-QUERIES_AT_ONCE);
      await setImmediate();
      if (reply.request.socket.destroyed) break;
      const answer = related(query);
      // It is awaited in its turn; until then a failure must not count as unhandled.
      if (answer instanceof Promise) answer.catch(() => {});
      pending.push(answer);
    }
    const answers: Results[] = await Promise.all(pending);
    logReply?.(reply.request, answers);
    return sendPieces(reply, JSON_TYPE, answerListPieces(answers), logs.searching);
  }
}
