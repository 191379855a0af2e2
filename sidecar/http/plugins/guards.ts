import type { FastifyInstance } from 'fastify';
import { shuttingDown } from '../../journal/errors.ts';
import type { Settings } from '../../settings/table.ts';
import { BodyBudget, bodyBudgetBytes } from '../requests/body-budget.ts';
import type { Access, AccessGuard } from './access.ts';

/**
 * Guards every route that is added after it. A request is refused during a shutdown or without the route's access, and
 * its body counts against a budget unless it has the write key.
 */
export function addGuards(app: FastifyInstance, settings: Settings, guard: AccessGuard): void {
  let closing = false;
  app.addHook('preClose', async () => {
    closing = true;
  });
  const bodyBudget = new BodyBudget(bodyBudgetBytes(settings));
  // The read key proves nothing, as a shop may have put it in its pages.
  app.decorate('bodyBudgetFor', (request) => (guard.hasWriteKey(request) ? undefined : bodyBudget));
  app.decorate('guard', guard);
  app.decorateRequest('arrivedAt', 0);
  // A hook for each route, because asking a request for its route's options builds them anew each time.
  app.addHook('onRoute', (route) => {
    const access = route.config?.access ?? 'admin';
    route.onRequest = (request, _reply, done) => {
      request.arrivedAt = performance.now();
      done(closing ? shuttingDown() : guard.check(request, access));
    };
  });
}

declare module 'fastify' {
  interface FastifyInstance {
    /** For a route whose reply depends on who asks. */
    guard: AccessGuard;
  }
  interface FastifyRequest {
    /** By `performance.now`. */
    arrivedAt: number;
  }
  interface FastifyContextConfig {
    /** A route that doesn't say is `admin`. */
    access?: Access;
  }
}
