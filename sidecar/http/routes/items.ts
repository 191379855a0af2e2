// Finding items by what they are called.

import { listOf, TEXT } from '../../api/json-schema.ts';
import { ANSWER, FEES, ITEM_PARAMETERS } from '../../api/schemas.ts';
import { POPULAR_OPTIONS } from '../../query/options.ts';
import type { Result } from '../../query/query.ts';
import { invalidQuery } from '../../shop/errors.ts';
import type { App, Context } from '../context.ts';
import { readWhere } from '../requests/read-where.ts';
import { sendAnswer } from '../write-answer.ts';

export function addItems(app: App, context: Context): void {
  const { shop, searches } = context;
  const finder = shop.items;
  const config = { access: 'read' } as const;

  app.get('/v1/items', {
    config,
    schema: {
      summary: 'Find items by their id or name',
      description: 'A parameter where.MEMBER=VALUE is a condition on the products.',
      querystring: { ...ITEM_PARAMETERS, patternProperties: { '^where\\.': listOf(TEXT) } },
      response: { 200: ANSWER },
    },
    async handler({ query }, reply) {
      const { q, id, near, size = POPULAR_OPTIONS.size.default, names, products } = query;
      if ([q, id, near].filter((given) => given !== undefined).length > 1)
        throw invalidQuery('Give only one of "q", "id" and "near".');
      const options = { size, names, products, where: readWhere(query) };
      const find = (): Promise<readonly Result[]> => {
        if (id !== undefined) return finder.lookUp(id, options);
        return near === undefined ? finder.search(q ?? '', options) : finder.near(near, options);
      };
      return sendAnswer(reply, { results: await searches.run(find) }, context);
    },
  });

  app.get('/v1/fees', {
    config,
    schema: {
      summary: 'The items that look like postage, fees or discounts',
      response: { 200: FEES },
    },
    handler: async () => ({ results: await searches.run(() => finder.fees()) }),
  });
}
