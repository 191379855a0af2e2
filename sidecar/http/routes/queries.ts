// The searches of the /v1 API.
import type { FastifyReply, FastifyRequest } from 'fastify';
import { listOf } from '../../api/json-schema.ts';
import { ANSWER, POPULAR_PARAMETERS, QUERIES, RANKED_ANSWER, RELATED_PARAMETERS } from '../../api/schemas.ts';
import type { Query } from '../../query/query.ts';
import { ServiceError } from '../../shop/errors.ts';
import { type BodyLimits, readBodyText } from '../body.ts';
import type { App, Context } from '../context.ts';
import { idInPath, refuseMissingId } from '../path-id.ts';
import { answerAll } from '../query-batch.ts';
import {
  mapQueries,
  parseQueries,
  popularFromParameters,
  queryFromBody,
  queryFromParameters,
  validateQueries,
} from '../read-query.ts';
import { JSON_TYPE, sendPieces } from '../send.ts';
import { answerListPieces, sendAnswer } from '../write-answer.ts';

const MAX_QUERY_BYTES = 2 ** 20;

const FILTER_NOTE =
  'A parameter filter.KEY=VALUE is a filter; given again with another value, either value matches. ' +
  'A condition on the products is where.MEMBER=VALUE, or where.MEMBER.OPERATOR=VALUE with is, not, lt, lte, gt, gte or same.';

export function addQueries(app: App, context: Context): void {
  const { settings, recommender, logs, searches, logReply } = context;
  const config = { access: 'read' } as const;
  const limits: BodyLimits = {
    maxBytes: MAX_QUERY_BYTES,
    timeoutMs: settings.clientTimeoutMs,
    tooLarge: () =>
      new ServiceError(
        'body_too_large',
        `The queries are over ${MAX_QUERY_BYTES} bytes. Send fewer at a time.`,
      ),
  };

  app.post('/v1/related', {
    config,
    schema: {
      summary: 'What goes with an item or a cart',
      body: QUERIES,
      response: { 200: { anyOf: [RANKED_ANSWER, listOf(RANKED_ANSWER)] } },
    },
    async preValidation(request: FastifyRequest) {
      request.body = parseQueries(await readBodyText(request, limits));
    },
    validatorCompiler: validateQueries,
    handler({ body }, reply) {
      if (!Array.isArray(body)) return sendOne(reply, queryFromBody(body, settings));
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
      response: { 200: RANKED_ANSWER },
    },
    handler: (request, reply) =>
      sendOne(reply, queryFromParameters(idInPath(request), request.query, settings)),
  });

  app.get('/v1/popular', {
    config,
    schema: {
      summary: 'The items in the most baskets',
      description: FILTER_NOTE,
      querystring: POPULAR_PARAMETERS,
      response: { 200: ANSWER },
    },
    async handler(request, reply) {
      const query = popularFromParameters(request.query, settings);
      const results = await searches.run(() => recommender.popular(query));
      return sendAnswer(reply, { results }, context);
    },
  });

  async function sendOne(reply: FastifyReply, query: Query): Promise<void> {
    const answer = await searches.run(() => recommender.related(query));
    return sendAnswer(reply, answer, context);
  }

  async function sendAll(reply: FastifyReply, queries: readonly Query[]): Promise<void> {
    const answers = await answerAll(reply.request, queries, context);
    logReply?.(
      reply.request,
      answers.map(({ results }) => results),
    );
    return sendPieces(reply, JSON_TYPE, answerListPieces(answers), logs.searching);
  }
}
