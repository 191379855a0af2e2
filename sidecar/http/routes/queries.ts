import { setImmediate } from 'node:timers/promises';
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteShorthandOptions } from 'fastify';
import type { Result } from '../../query/query.ts';
import { relatedOrPopular } from '../../store/fallback.ts';
import type { Answer } from '../../store/store.ts';
import { excerpt } from '../../text/excerpt.ts';
import { type Json, parseJson } from '../../text/json.ts';
import { type BodyLimits, readText } from '../body.ts';
import { type Context, JSON_TYPE } from '../context.ts';
import { invalidQuery, Refusal } from '../errors.ts';
import {
  type Ask,
  askFromBody,
  askFromParameters,
  type Parameters,
  popularFromParameters,
  searchFromParameters,
} from '../options.ts';
import { idInPath } from '../paths.ts';
import {
  ANSWER,
  ID_IN_PATH,
  ITEM_PARAMETERS,
  listOf,
  MAX_QUERIES,
  POPULAR_PARAMETERS,
  QUERY,
  RELATED_PARAMETERS,
  replies,
  type Schema,
} from '../schemas.ts';
import { sendPieces } from '../streams.ts';
import { writtenOnce } from '../written.ts';

type Results = readonly Result[];
type Sent = Promise<FastifyReply | undefined> | undefined;

const MAX_QUERY_BYTES = 2 ** 20;

/** How many of one request's queries wait for the store together. */
const QUERIES_AT_ONCE = 4;

const FILTER_NOTE =
  'A parameter filter.KEY=VALUE is a filter; given again with another value, either value matches.';

export function addQueries(
  app: FastifyInstance,
  { settings, store, logs, searches, logReply }: Context,
): void {
  const limits: BodyLimits = {
    maxBytes: MAX_QUERY_BYTES,
    timeoutMs: settings.clientTimeoutMs,
    tooLarge: () =>
      new Refusal(
        413,
        'body_too_large',
        `The queries are over ${MAX_QUERY_BYTES} bytes. Send fewer at a time.`,
      ),
  };

  const related = (ask: Ask): Answer =>
    searches.run(() => (ask.fallback ? relatedOrPopular(store, ask) : store.related(ask)));

  const writeItemAnswer = writtenOnce(writeAnswer);

  const sendResults = (reply: FastifyReply, results: Results, write: typeof writeAnswer): Sent => {
    logReply?.(reply.request, results);
    // Documents may be large enough that writing them all at once would hold other requests up.
    if (results.length > 50 && results[0]?.source !== undefined) {
      return sendPieces(reply, JSON_TYPE, answerPieces(results), logs.searching);
    }
    reply.type(JSON_TYPE).send(write(results));
    return undefined;
  };
  const send = (reply: FastifyReply, answer: Answer, write = writeAnswer): Sent =>
    answer instanceof Promise
      ? answer.then((results) => sendResults(reply, results, write))
      : sendResults(reply, answer, write);

  /** Checks all before it answers any, and lets other requests run between one query and the next. */
  const answerAll = async (queries: readonly Json[], { socket }: FastifyRequest): Promise<Results[]> => {
    const asks: Ask[] = [];
    for (const query of queries) {
      if (asks.length % 10 === 0) await setImmediate();
      asks.push(numbered(query, asks.length));
    }
    const answers: Answer[] = [];
    for (const ask of asks) {
      await answers.at(-QUERIES_AT_ONCE);
      await setImmediate();
      if (socket.destroyed) break;
      const answer = related(ask);
      // It is awaited in its turn; until then a failure must not count as unhandled.
      if (answer instanceof Promise) answer.catch(() => {});
      answers.push(answer);
    }
    return Promise.all(answers);
  };

  const body = { anyOf: [QUERY, { ...listOf(QUERY), maxItems: MAX_QUERIES }] };
  const response = replies({ 200: { anyOf: [ANSWER, listOf(ANSWER)] } });
  app.post(
    '/v1/related',
    { config: { access: 'read', body }, schema: { summary: 'What goes with an item or a cart', response } },
    async (request, reply) => {
      const json = parseJson(await readText(request, limits), (key) => {
        throw invalidQuery(`${excerpt(key)} is given twice.`);
      });
      if (!Array.isArray(json)) return send(reply, related(askFromBody(json, settings)));
      if (json.length > MAX_QUERIES)
        throw invalidQuery(`A request may hold ${MAX_QUERIES} queries, not ${json.length}.`);
      const answers = await answerAll(json, request);
      logReply?.(request, answers);
      return sendPieces(reply, JSON_TYPE, listPieces(answers), logs.searching);
    },
  );

  function numbered(query: Json, position: number): Ask {
    try {
      return askFromBody(query, settings);
    } catch (error) {
      throw error instanceof Refusal ? invalidQuery(`Query ${position + 1}: ${error.message}`) : error;
    }
  }

  const oneItem = (request: FastifyRequest, reply: FastifyReply): Sent =>
    send(
      reply,
      related(askFromParameters(idInPath(request), request.query as Parameters, settings)),
      writeItemAnswer,
    );
  app.get(
    '/v1/related/*',
    reading({
      summary: 'What goes with one item',
      description: FILTER_NOTE,
      params: ID_IN_PATH,
      querystring: RELATED_PARAMETERS,
    }),
    oneItem,
  );
  app.get('/v1/related', { config: { access: 'read' } }, oneItem);

  app.get(
    '/v1/popular',
    reading({
      summary: 'The items in the most baskets',
      description: FILTER_NOTE,
      querystring: POPULAR_PARAMETERS,
    }),
    (request, reply) => {
      const query = popularFromParameters(request.query as Parameters, settings);
      return send(
        reply,
        searches.run(() => store.popular(query)),
      );
    },
  );

  app.get(
    '/v1/items',
    reading({ summary: 'Items whose id, or a property, starts with a text', querystring: ITEM_PARAMETERS }),
    (request, reply) => {
      const search = searchFromParameters(request.query as Parameters);
      return send(
        reply,
        searches.run(() => store.items(search)),
      );
    },
  );
}

function reading(schema: Schema): RouteShorthandOptions {
  return { config: { access: 'read' }, schema: { ...schema, response: replies({ 200: ANSWER }) } };
}

function writeResult({ id, score, frequency, source, fallback }: Result): string {
  const document = source === undefined ? '' : `,"source":${JSON.stringify(source)}`;
  return `{"id":${JSON.stringify(id)},"score":${score},"frequency":${frequency}${document}${fallback ? ',"fallback":true' : ''}}`;
}

function writeAnswer(results: Results): string {
  return `{"results":[${results.map(writeResult).join(',')}]}`;
}

function* answerPieces(results: Results): Iterable<string> {
  yield '{"results":[';
  for (let from = 0; from < results.length; from += 20) {
    yield (from > 0 ? ',' : '') +
      results
        .slice(from, from + 20)
        .map(writeResult)
        .join(',');
  }
  yield ']}';
}

function* listPieces(answers: readonly Results[]): Iterable<string> {
  yield '[';
  for (const [position, results] of answers.entries()) {
    if (position > 0) yield ',';
    yield* answerPieces(results);
  }
  yield ']';
}
