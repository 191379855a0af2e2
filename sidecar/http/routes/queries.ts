// The searches of the /v1 API.
import type { FastifyRequest } from 'fastify';
import { listOf } from '../../api/json-schema.ts';
import { ANSWER, POPULAR_PARAMETERS, QUERIES, RANKED_ANSWER, RELATED_PARAMETERS } from '../../api/schemas.ts';
import type { Query } from '../../query/query.ts';
import type { App, Context } from '../context.ts';
import { answerAll } from '../query-batch.ts';
import { idInPath, refuseMissingId } from '../requests/path-id.ts';
import {
  mapQueries,
  popularFromParameters,
  queryFromBody,
  queryFromParameters,
  readQueries,
  validateQueries,
} from '../requests/read-query.ts';
import { isLong, type Sendable, sendAnswer, sendAnswers, writeAnswer } from '../write-answer.ts';

const FILTER_NOTE =
  'A parameter filter.KEY=VALUE is a filter; given again with another value, either value matches. ' +
  'A condition on the products is where.MEMBER=VALUE, or where.MEMBER.OPERATOR=VALUE with is, not, lt, lte, gt, gte or same.';

export function addQueries(app: App, context: Context): void {
  const { settings, recommender, replies, searches } = context;
  const config = { access: 'read' } as const;

  app.post('/v1/related', {
    config,
    schema: {
      summary: 'What goes with an item or a cart',
      body: QUERIES,
      response: { 200: { anyOf: [RANKED_ANSWER, listOf(RANKED_ANSWER)] } },
    },
    preValidation: (request: FastifyRequest) => readQueries(request, settings),
    validatorCompiler: validateQueries,
    async handler(request, reply) {
      const { body } = request;
      if (!Array.isArray(body))
        return sendAnswer(reply, await answerPosted(queryFromBody(body, settings)), context);
      const queries = mapQueries(body, (query) => queryFromBody(query, settings));
      return sendAnswers(reply, await answerAll(request, queries, answerPosted, settings), context);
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
    async handler(request, reply) {
      const { url, query } = request;
      const answer =
        replies.get(url)?.text ??
        (await search(queryFromParameters(idInPath(request), query, settings), url));
      return sendAnswer(reply, answer, context);
    },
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

  async function search(query: Query, key: string): Promise<Sendable> {
    const answer = await searches.run(() => recommender.related(query));
    return isLong(answer) ? answer : replies.keep(key, answer, writeAnswer(answer)).text;
  }

  async function answerPosted(query: Query): Promise<Sendable> {
    const key = JSON.stringify(query);
    return replies.get(key)?.text ?? search(query, key);
  }
}
