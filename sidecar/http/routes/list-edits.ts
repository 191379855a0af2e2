// Adding or removing single pins and bans. The ids are in the body, because a product's id may hold slashes, so that
// any path under /v1/products already names a product.

import { listOf } from '../../api/json-schema.ts';
import { ACCEPTED, LIST_EDIT } from '../../api/schemas.ts';
import { MAX_LIST_EDITS } from '../../product/read.ts';
import { readBodyText } from '../body.ts';
import type { App, Context } from '../context.ts';
import { knownProduct, productBodyLimits, productWriteAccess, takeListEdits } from '../product-intake.ts';
import { describeOnly } from '../validation.ts';

export function addListEdits(app: App, { settings, store }: Context): void {
  const limits = productBodyLimits(settings);
  app.post('/v1/list-edits', {
    config: { access: productWriteAccess(settings) },
    schema: {
      summary: 'Add, move or remove single pins and bans, and leave the others as they are',
      body: { anyOf: [LIST_EDIT, { ...listOf(LIST_EDIT), maxItems: MAX_LIST_EDITS }] } as object,
      response: { 202: { ...ACCEPTED, description: 'All are on disk.' } },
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
