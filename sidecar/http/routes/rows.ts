// A row with its reasons, for the shop itself. It works with the storefront off.
import type { FastifyRequest } from 'fastify';
import { EXPLAINED_ROW, ROW_QUERY } from '../../api/schemas.ts';
import type { RowAsk } from '../../rows/row.ts';
import type { App, Context } from '../context.ts';
import { readQueries, validateRowQuery } from '../requests/read-query.ts';

export function addRows(app: App, { settings, shop, searches }: Context): void {
  app.post('/v1/rows', {
    config: { access: 'read' },
    schema: {
      summary: 'The products that a shopper is shown, and why',
      body: ROW_QUERY,
      response: { 200: EXPLAINED_ROW },
    },
    preValidation: (request: FastifyRequest) => readQueries(request, settings),
    validatorCompiler: validateRowQuery,
    // Validation has filled in the defaults.
    handler: ({ body }) => searches.run(() => shop.rows.explained(body as RowAsk)),
  });
}
