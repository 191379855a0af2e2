import { COUNT, objectOf, textReply } from '../../api/json-schema.ts';
import type { App, Context } from '../context.ts';
import { productWriteAccess } from '../plugins/access.ts';
import { builtFiles, fileSender, PAGE_HEADERS } from '../replies/static-file.ts';

/** The page holds no data, so it is open. It asks for a key when the API does. */
export function addExplorer(app: App, { settings, shop }: Context): void {
  const config = { access: 'open' } as const;
  const schema = { summary: 'The explorer page', response: { 200: textReply('text/html', 'The page.') } };
  app.get('/', { config, schema }, fileSender('explorer/index.html', PAGE_HEADERS));
  for (const file of builtFiles('explorer')) {
    if (file !== 'index.html')
      app.get(`/explorer/${file}`, { config }, fileSender(`explorer/${file}`, PAGE_HEADERS));
  }

  // These two tell the page what the API doesn't. They are the page's own, and may change with it.
  // The first is a POST, so that the browser sends the same headers as with a write, and the guard judges it as one.
  app.post('/explorer/setup', { config: { access: 'read' } }, async (request) => {
    const refusal = app.guard.check(request, productWriteAccess(settings));
    return {
      storefront: settings.storefrontEnabled,
      refusal: refusal && { error: refusal.code, message: refusal.message },
    };
  });
  app.get('/explorer/steering', {
    config: { access: 'read' },
    schema: { querystring: objectOf({ size: { ...COUNT, maximum: 1000 } }, 'size') },
    handler: ({ query }) => shop.products.steering(query.size),
  });
}
