import type { FastifyRequest } from 'fastify';
import type { Logs } from '../log/logs.ts';
import type { Settings } from '../settings/table.ts';
import type { Store } from '../store/store.ts';
import { SearchQueue } from './search-queue.ts';

/** What the routes work with. */
export interface Context {
  readonly settings: Settings;
  readonly store: Store;
  readonly logs: Logs;
  readonly searches: SearchQueue;
  /** Only where the settings ask for replies to be logged. */
  readonly logReply: ((request: FastifyRequest, reply: unknown) => void) | undefined;
}

export function contextFor(settings: Settings, store: Store, logs: Logs): Context {
  const log = logs.searching.child({}, { level: 'debug' });
  const logReply: Context['logReply'] = settings.logReplies
    ? ({ url }, reply) => log.debug({ url, reply }, 'A search was answered')
    : undefined;
  return { settings, store, logs, searches: new SearchQueue(settings), logReply };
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
