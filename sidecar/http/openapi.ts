import swagger from '@fastify/swagger';
import type { FastifyInstance } from 'fastify';
import { description, version } from '../manifest.ts';
import { replies } from './schemas.ts';

/** Routes take an id as `*`, since it may hold slashes. */
export function documentedPath(url: string): string {
  return url.endsWith('/*') ? `${url.slice(0, -1)}{id}` : url;
}

/** Describes every route that is added after it. */
export async function addOpenApi(app: FastifyInstance): Promise<void> {
  await app.register(swagger, {
    convertConstToEnum: false,
    openapi: {
      openapi: '3.1.0',
      info: { title: 'relateit-sidecar', version, description },
      components: { securitySchemes: { key: { type: 'http', scheme: 'bearer' } } },
    },
    transform: ({ schema, url, route }) => ({
      url: url.replace(/\/\*$/, '/:id'),
      // The empty choice says that a key is needed only when one is set.
      schema: {
        ...schema,
        body: route.config?.body,
        hide: !schema?.summary,
        security: route.config?.access === 'open' ? [] : ([{}, { key: [] }] as Record<string, string[]>[]),
      },
    }),
  });
  const response = replies({ 200: { type: 'object', additionalProperties: true } });
  app.get(
    '/openapi.json',
    { config: { access: 'open' }, schema: { summary: 'This description', response } },
    async () => app.swagger(),
  );
}
