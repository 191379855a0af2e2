// Puts the HTTP interface together. Each route declares one schema, which gives its validation, its types and its
// entry in /openapi.json, and one level of access, which plugins/guards.ts enforces.

import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox';
import Fastify, { type FastifyInstance } from 'fastify';
import type { Logs } from '../../log/logs.ts';
import type { Settings } from '../../settings/table.ts';
import type { Store } from '../../store/store.ts';
import { type App, contextFor } from '../context.ts';
import { lagHeader } from '../lag.ts';
import { AccessGuard } from '../plugins/access.ts';
import { addCors } from '../plugins/cors.ts';
import { failureHandler, MAX_HEADER_BYTES, refuseConnection, refuseUnknownRoute } from '../plugins/errors.ts';
import { addGuards } from '../plugins/guards.ts';
import { addMetrics } from '../plugins/metrics.ts';
import { addOpenApi } from '../plugins/openapi.ts';
import { leaveBodiesToRoutes } from '../requests/body.ts';
import { validateBySchema } from '../requests/validation.ts';
import { addBackup } from '../routes/backup.ts';
import { addBaskets } from '../routes/baskets.ts';
import { addClassicSearching } from '../routes/classic-searching.ts';
import { addExplorer } from '../routes/explorer.ts';
import { addItems } from '../routes/items.ts';
import { addProducts } from '../routes/products.ts';
import { addQueries } from '../routes/queries.ts';
import { addRows } from '../routes/rows.ts';
import { addRules } from '../routes/rules.ts';
import { addStatus } from '../routes/status.ts';
import { addStorefront } from '../routes/storefront.ts';
import { addWebhooks } from '../routes/webhooks.ts';
import { serverFor } from './server.ts';

/** The whole HTTP interface, not yet listening. */
export async function buildApp(settings: Settings, store: Store, logs: Logs): Promise<FastifyInstance> {
  const context = contextFor(settings, store, logs);
  const guard = new AccessGuard(settings);
  const fail = failureHandler(settings, logs, guard);
  const app = Fastify({
    serverFactory: (handler) => serverFor(settings, handler),
    routerOptions: { maxParamLength: MAX_HEADER_BYTES },
    return503OnClosing: false,
    frameworkErrors: fail,
    clientErrorHandler: refuseConnection,
    // Naming both compilers keeps Fastify from loading its own, which is much of its start-up time.
    schemaController: {
      compilersFactory: {
        buildValidator: () => validateBySchema,
        buildSerializer: () => () => JSON.stringify,
      } as never,
    },
  }).withTypeProvider<TypeBoxTypeProvider>();
  app.setErrorHandler(fail);
  app.setNotFoundHandler(refuseUnknownRoute);

  await addCors(app, settings);
  addGuards(app, settings, guard);
  await addOpenApi(app);
  addMetrics(app, store, context.replies);
  for (const add of [addBaskets, addBackup, addProducts, addRules, addWebhooks, addStorefront, addStatus])
    add(app, context);
  await app.register(async (searching: App) => {
    searching.addHook('onSend', lagHeader(store));
    for (const add of [addClassicSearching, addQueries, addRows, addItems]) add(searching, context);
  });
  addExplorer(app, context);
  leaveBodiesToRoutes(app);
  return app;
}
