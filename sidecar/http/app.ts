// Puts the HTTP interface together. Each route declares one schema, which gives its validation, its types and its
// entry in /openapi.json, and one level of access, which the hook below enforces.

import cors from '@fastify/cors';
import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox';
import Fastify, { type FastifyInstance, type HTTPMethods } from 'fastify';
import { shuttingDown } from '../journal/errors.ts';
import type { Logs } from '../log/logs.ts';
import type { Settings } from '../settings/table.ts';
import { ServiceError } from '../shop/errors.ts';
import type { Store } from '../store/store.ts';
import { excerpt } from '../text/excerpt.ts';
import { leaveBodiesToRoutes } from './body.ts';
import { BodyBudget, bodyBudgetBytes } from './body-budget.ts';
import { type App, contextFor } from './context.ts';
import { addExplorer } from './explorer/route.ts';
import { LAG_HEADER, lagHeader } from './lag.ts';
import { failureHandler, MAX_HEADER_BYTES, refuseConnection } from './plugins/errors.ts';
import { addMetrics } from './plugins/metrics.ts';
import { addOpenApi } from './plugins/openapi.ts';
import { addBackup } from './routes/backup.ts';
import { addBaskets } from './routes/baskets.ts';
import { addClassicIndexing } from './routes/classic-indexing.ts';
import { addClassicSearching } from './routes/classic-searching.ts';
import { addItems } from './routes/items.ts';
import { addListEdits } from './routes/list-edits.ts';
import { addProducts } from './routes/products.ts';
import { addQueries } from './routes/queries.ts';
import { addRules } from './routes/rules.ts';
import { addStatus } from './routes/status.ts';
import { addStorefront } from './routes/storefront.ts';
import { addWebhooks } from './routes/webhooks.ts';
import { serverFor } from './server/server.ts';
import { validateBySchema } from './validation.ts';

const METHODS: HTTPMethods[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** The whole HTTP interface, not yet listening. */
export async function buildApp(settings: Settings, store: Store, logs: Logs): Promise<FastifyInstance> {
  const context = contextFor(settings, store, logs);
  const fail = failureHandler(context);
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
  app.setNotFoundHandler(({ method, url }, reply) => {
    const path = url.split('?')[0] as string;
    const allowed = METHODS.filter((other) => app.findRoute({ method: other, url: path }) !== null).join(
      ', ',
    );
    if (allowed === '')
      throw new ServiceError(
        'no_such_route',
        `There is no route ${excerpt(path)}. /openapi.json lists them.`,
      );
    reply.header('allow', allowed);
    throw new ServiceError('method_not_allowed', `${excerpt(path)} takes ${allowed}, not ${method}.`);
  });

  if (settings.corsOrigins.length > 0) {
    const origin = settings.corsOrigins.includes('*') ? '*' : [...settings.corsOrigins];
    await app.register(cors, {
      origin,
      methods: METHODS,
      exposedHeaders: ['Retry-After', LAG_HEADER],
      maxAge: 600,
      strictPreflight: false,
    });
  }
  let closing = false;
  app.addHook('preClose', async () => {
    closing = true;
  });
  const bodyBudget = new BodyBudget(bodyBudgetBytes(settings));
  // The read key proves nothing, as a shop may have put it in its pages.
  app.decorate('bodyBudgetFor', (request) => (context.guard.hasWriteKey(request) ? undefined : bodyBudget));
  app.decorateRequest('arrivedAt', 0);
  // A hook for each route, because asking a request for its route's options builds them anew each time.
  app.addHook('onRoute', (route) => {
    const access = route.config?.access ?? 'admin';
    route.onRequest = (request, _reply, done) => {
      request.arrivedAt = performance.now();
      done(closing ? shuttingDown() : context.guard.check(request, access));
    };
  });

  await addOpenApi(app);
  addMetrics(app, store);
  for (const add of [
    addClassicIndexing,
    addBaskets,
    addBackup,
    addProducts,
    addListEdits,
    addRules,
    addWebhooks,
    addStorefront,
    addStatus,
  ])
    add(app, context);
  await app.register(async (searching: App) => {
    searching.addHook('onSend', lagHeader(store));
    for (const add of [addClassicSearching, addQueries, addItems]) add(searching, context);
  });
  addExplorer(app, context);
  leaveBodiesToRoutes(app);
  return app;
}
