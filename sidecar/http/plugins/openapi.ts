import swagger from '@fastify/swagger';
import type { FastifyInstance } from 'fastify';
import { ANY_OBJECT, objectOf } from '../../api/json-schema.ts';
import { OPERATION_IDS } from '../../api/operations.ts';
import { ERROR } from '../../api/schemas.ts';
import { description, version } from '../../manifest.ts';
import { ITEM_ID } from '../../query/options.ts';

const ERROR_REPLIES = {
  '4xx': { ...ERROR, description: 'Refused.' },
  '5xx': { ...ERROR, description: 'Try again later.' },
};

interface Description {
  readonly paths?: Record<string, Record<string, object>>;
}

/** The path as the manual writes it. */
export function documentedPath(url: string): string {
  return url.replace(/\/\*$/, '/{id}');
}

/**
 * Describes every route that is added after it and has a summary. What routes have in common is added here: the id in
 * the path, the error replies and the key.
 */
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
      schema: {
        ...schema,
        hide: !schema?.summary,
        params: url.endsWith('/*') ? objectOf({ id: ITEM_ID }, 'id') : undefined,
        response: { ...ERROR_REPLIES, ...(schema?.response as object) },
        // The empty choice says that a key is needed only when one is set.
        security: route.config?.access === 'open' ? [] : ([{}, { key: [] }] as Record<string, string[]>[]),
      },
    }),
    transformObject: (document) =>
      withOperationIds((document as { openapiObject: Description }).openapiObject),
  });
  app.get('/openapi.json', {
    config: { access: 'open' },
    schema: { summary: 'This description', response: { 200: ANY_OBJECT } },
    handler: async () => ({ ...app.swagger() }),
  });
}

function withOperationIds(description: Description): object {
  for (const [path, methods] of Object.entries(description.paths ?? {}))
    for (const [method, operation] of Object.entries(methods))
      methods[method] = { operationId: OPERATION_IDS[`${method.toUpperCase()} ${path}`], ...operation };
  return description;
}
