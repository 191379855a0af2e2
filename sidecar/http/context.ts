import type { Logs } from '../log/logs.ts';
import type { Settings } from '../settings/table.ts';
import type { Store } from '../store/store.ts';
import type { SearchQueue } from './search-queue.ts';

/** What the routes work with. */
export interface Context {
  readonly settings: Settings;
  readonly store: Store;
  readonly logs: Logs;
  readonly searches: SearchQueue;
}

/** Who may call a route. `admin` is for deleting and exporting. */
export type Access = 'open' | 'read' | 'write' | 'admin';

declare module 'fastify' {
  interface FastifyRequest {
    /** By `performance.now`. */
    arrivedAt: number;
  }
  interface FastifyContextConfig {
    /** A route that doesn't say is `admin`. */
    access?: Access;
    /** The schema of the body. Fastify's own place for it is only for bodies that Fastify reads. */
    body?: object;
  }
}

export const JSON_TYPE = 'application/json; charset=utf-8';
