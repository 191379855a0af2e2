// Finding items by what they are called.
import { ITEM_ID, MAX_RESULTS, POPULAR_OPTIONS } from '../../query/options.ts';
import type { Result } from '../../query/query.ts';
import { ItemFinder } from '../../shop/item-finder.ts';
import type { App, Context } from '../context.ts';
import { invalidQuery } from '../errors.ts';
import { readWhere } from '../read-where.ts';
import { COUNT, listOf, objectOf, TEXT } from '../schemas.ts';
import { ANSWER, sendAnswer } from '../write-answer.ts';

const TYPED_TEXT = { ...TEXT, maxLength: 2048 } as const;

const ITEM_PARAMETERS = objectOf({
  q: { ...TYPED_TEXT, description: 'The start of an id or a property, or words of an id or a name.' },
  id: { ...listOf(ITEM_ID), maxItems: MAX_RESULTS, description: 'In place of q: exactly these items.' },
  near: { ...TYPED_TEXT, description: 'In place of q: a mistyped id, to get the nearest.' },
  size: POPULAR_OPTIONS.size,
  names: {
    type: 'boolean',
    default: false,
    description: "Add each item's name: its product's, or else the one that most of its order lines have.",
  },
  products: POPULAR_OPTIONS.products,
});

const FEE = objectOf(
  { id: TEXT, name: TEXT, frequency: COUNT, hidden: { type: 'boolean' } },
  'id',
  'name',
  'frequency',
  'hidden',
);

export function addItems(app: App, context: Context): void {
  const { store, settings, searches } = context;
  const finder = new ItemFinder(store, settings);
  const config = { access: 'read' } as const;

  app.get('/v1/items', {
    config,
    schema: {
      summary: 'Find items by their id or name',
      description: 'A parameter where.MEMBER=VALUE is a condition on the products.',
      querystring: { ...ITEM_PARAMETERS, patternProperties: { '^where\\.': listOf(TEXT) } },
      response: { 200: ANSWER },
    },
    handler({ query }, reply) {
      const { q, id, near, size = POPULAR_OPTIONS.size.default, names, products } = query;
      if ([q, id, near].filter((given) => given !== undefined).length > 1)
        throw invalidQuery('Give only one of "q", "id" and "near".');
      const options = { size, names, products, where: readWhere(query) };
      const find = (): Promise<readonly Result[]> => {
        if (id !== undefined) return finder.lookUp(id, options);
        return near === undefined ? finder.search(q ?? '', options) : finder.near(near, options);
      };
      return sendAnswer(reply, searches.run(find), context);
    },
  });

  app.get('/v1/fees', {
    config,
    schema: {
      summary: 'The items that look like postage, fees or discounts',
      response: { 200: objectOf({ results: listOf(FEE) }, 'results') },
    },
    handler: async () => ({ results: await searches.run(() => finder.fees()) }),
  });
}
