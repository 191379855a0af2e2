// What the explorer needs to know and the API doesn't say. These routes are the page's own, and may change with it.
import { COUNT, objectOf } from '../../api/json-schema.ts';
import type { ReadonlyCatalogue } from '../../product/catalogue.ts';
import type { App, Context } from '../context.ts';
import { productWriteAccess } from '../product-intake.ts';

/** The first few of a list, and the length of the whole. */
interface Listing {
  total: number;
  readonly ids: string[];
}

export function addExplorerFacts(app: App, { settings, store, guard }: Context): void {
  const config = { access: 'read' } as const;

  // A POST, so that the browser sends the same headers as with a write, and the guard judges it as one.
  app.post('/explorer/setup', { config }, async (request) => {
    const refusal = guard.check(request, productWriteAccess(settings));
    return {
      storefront: settings.storefrontEnabled,
      refusal: refusal && { error: refusal.code, message: refusal.message },
    };
  });

  app.get('/explorer/steering', {
    config,
    schema: { querystring: objectOf({ size: { ...COUNT, maximum: 1000 } }, 'size') },
    handler: async ({ query }) => steeringIn(await store.catalogue(), query.size),
  });
}

/** The products that are hidden, and those that have pins or bans. */
function steeringIn(catalogue: ReadonlyCatalogue, size: number): Record<'hidden' | 'steered', Listing> {
  const hidden: Listing = { total: 0, ids: [] };
  const steered: Listing = { total: 0, ids: [] };
  for (const product of catalogue.products()) {
    if (product.hidden && hidden.total++ < size) hidden.ids.push(product.id);
    if ((product.pins?.length || product.bans?.length) && steered.total++ < size)
      steered.ids.push(product.id);
  }
  return { hidden, steered };
}
