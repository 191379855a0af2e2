// Adding or removing single pins and bans. The ids are in the body, because a product's id may hold slashes, so that
// any path under /v1/products already names a product.
import { LIST_ACTIONS, LISTS } from '../../product/list-edit.ts';
import { MAX_LIST_EDITS } from '../../product/read.ts';
import { ITEM_ID } from '../../query/options.ts';
import { readBodyText } from '../body.ts';
import type { App, Context } from '../context.ts';
import { knownProduct, productBodyLimits, productWriteAccess, takeListEdits } from '../product-intake.ts';
import { COUNT, listOf, objectOf, TEXT } from '../schemas.ts';
import { describeOnly } from '../validation.ts';

/** Describes an edit. It is `readListEdits` that checks one. */
const LIST_EDIT = objectOf(
  {
    id: { ...ITEM_ID, description: 'The product whose list is edited.' },
    list: { ...TEXT, enum: LISTS },
    action: { ...TEXT, enum: LIST_ACTIONS, description: 'Adding an item that is listed already moves it.' },
    item: ITEM_ID,
    before: {
      ...ITEM_ID,
      description: 'The entry in front of which the item is added. If there is no such entry, it goes last.',
    },
  },
  'id',
  'list',
  'action',
  'item',
);

export function addListEdits(app: App, { settings, store }: Context): void {
  const limits = productBodyLimits(settings);
  app.post('/v1/list-edits', {
    config: { access: productWriteAccess(settings) },
    schema: {
      summary: 'Add, move or remove single pins and bans, and leave the others as they are',
      body: { anyOf: [LIST_EDIT, { ...listOf(LIST_EDIT), maxItems: MAX_LIST_EDITS }] } as object,
      response: { 202: { ...objectOf({ accepted: COUNT }, 'accepted'), description: 'All are on disk.' } },
    },
    validatorCompiler: describeOnly,
    async handler(request, reply) {
      const text = await readBodyText(request, limits);
      const changes = takeListEdits(text, (id) => knownProduct(store, id), settings);
      await store.write(changes);
      return reply.code(202).send({ accepted: changes.length });
    },
  });
}
