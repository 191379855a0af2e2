import { createServer, type Server, type ServerOptions } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import cors from '@fastify/cors';
import Fastify, { type FastifyInstance, type FastifyServerFactoryHandler, type HTTPMethods } from 'fastify';
import { shuttingDown } from '../journal/errors.ts';
import type { Logs } from '../log/logs.ts';
import type { Settings } from '../settings/table.ts';
import type { Store } from '../store/store.ts';
import { excerpt } from '../text/excerpt.ts';
import { leaveBodiesToRoutes } from './body.ts';
import type { Context } from './context.ts';
import { Refusal } from './errors.ts';
import { addExplorer } from './explorer/route.ts';
import { failureHandler, MAX_HEADER_BYTES, refuseConnection } from './failures.ts';
import { addMetrics } from './metrics.ts';
import { addOpenApi } from './openapi.ts';
import { addBaskets } from './routes/baskets.ts';
import { addClassicIndexing } from './routes/classic-indexing.ts';
import { addClassicSearching } from './routes/classic-searching.ts';
import { addQueries } from './routes/queries.ts';
import { addStatus } from './routes/status.ts';
import { SearchQueue } from './search-queue.ts';
import { accessGuard } from './security.ts';
import { readTls } from './tls.ts';

const METHODS: HTTPMethods[] = ['GET', 'POST', 'PUT', 'DELETE'];

/** Longer than the 60 s after which common load balancers drop an idle connection, so that they close it, not we. */
const KEEP_ALIVE_MS = 72_000;

/** The whole HTTP interface, not yet listening. */
export async function buildApp(settings: Settings, store: Store, logs: Logs): Promise<FastifyInstance> {
  const context: Context = { settings, store, logs, searches: new SearchQueue(settings) };
  const fail = failureHandler(context);
  const app = Fastify({
    serverFactory: (handler) => serverFor(settings, handler),
    routerOptions: { maxParamLength: MAX_HEADER_BYTES },
    return503OnClosing: false,
    frameworkErrors: fail,
    clientErrorHandler: refuseConnection,
    // Routes check their input in options.ts and write their own replies; their schemas here describe both.
    schemaController: {
      compilersFactory: {
        buildValidator: () => () => () => true,
        buildSerializer: () => () => JSON.stringify,
      } as never,
    },
  });
  leaveBodiesToRoutes(app);
  app.setErrorHandler(fail);
  app.setNotFoundHandler(({ method, url }, reply) => {
    const path = url.split('?')[0] as string;
    const allowed = METHODS.filter((other) => app.findRoute({ method: other, url: path }) !== null).join(
      ', ',
    );
    if (allowed === '')
      throw new Refusal(
        404,
        'no_such_route',
        `There is no route ${excerpt(path)}. /openapi.json lists them.`,
      );
    reply.header('allow', allowed);
    throw new Refusal(405, 'method_not_allowed', `${excerpt(path)} takes ${allowed}, not ${method}.`);
  });

  if (settings.corsOrigins.length > 0) {
    const origin = settings.corsOrigins.includes('*') ? '*' : [...settings.corsOrigins];
    await app.register(cors, {
      origin,
      methods: METHODS,
      exposedHeaders: ['retry-after'],
      maxAge: 600,
      strictPreflight: false,
    });
  }
  let closing = false;
  app.addHook('preClose', async () => {
    closing = true;
  });
  const guard = accessGuard(settings);
  app.decorateRequest('arrivedAt', 0);
  // A hook for each route, because asking a request for its route's options builds them anew each time.
  app.addHook('onRoute', (route) => {
    const access = route.config?.access ?? 'admin';
    route.onRequest = (request, _reply, done) => {
      request.arrivedAt = performance.now();
      done(closing ? shuttingDown() : guard(request, access));
    };
  });

  await addOpenApi(app);
  addMetrics(app, store);
  for (const add of [addClassicIndexing, addClassicSearching, addQueries, addBaskets, addStatus])
    add(app, context);
  addExplorer(app);
  return app;
}

function serverFor(settings: Settings, handler: FastifyServerFactoryHandler): Server {
  const { clientTimeoutMs } = settings;
  const options: ServerOptions = {
    maxHeaderSize: MAX_HEADER_BYTES,
    headersTimeout: clientTimeoutMs,
    connectionsCheckingInterval: Math.ceil(clientTimeoutMs / 4),
    // An import may stream for hours, so bodies are timed where they are read.
    requestTimeout: 0,
    keepAliveTimeout: KEEP_ALIVE_MS,
  };
  const tls = readTls(settings);
  const server = tls
    ? createSecureServer({ ...options, ...tls, handshakeTimeout: clientTimeoutMs }, handler)
    : createServer(options, handler);
  // Silence while the store works is not the client's.
  return server.setTimeout(clientTimeoutMs + settings.searchTimeoutMs);
}
