import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox';
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyRequest,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import { RepeatedIds } from '../basket/repeated-ids.ts';
import type { Logs } from '../log/logs.ts';
import type { Settings } from '../settings/table.ts';
import { Recommender } from '../shop/recommender.ts';
import type { Store } from '../store/store.ts';
import { type Access, AccessGuard } from './plugins/access.ts';
import { SearchQueue } from './search-queue.ts';

/** Fastify, with the types of each route's request and reply inferred from its schema. */
export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  TypeBoxTypeProvider
>;

/** What the routes work with. */
export interface Context {
  readonly settings: Settings;
  readonly store: Store;
  readonly recommender: Recommender;
  readonly logs: Logs;
  readonly guard: AccessGuard;
  readonly repeatedIds: RepeatedIds;
  readonly searches: SearchQueue;
  /** Present only where the settings ask for replies to be logged. */
  readonly logReply: ((request: FastifyRequest, reply: unknown) => void) | undefined;
}

export function contextFor(settings: Settings, store: Store, logs: Logs): Context {
  const log = logs.searching.child({}, { level: 'debug' });
  const logReply: Context['logReply'] = settings.logReplies
    ? ({ url }, reply) => log.debug({ url, reply }, 'A search was answered')
    : undefined;
  const [guard, searches] = [new AccessGuard(settings), new SearchQueue(settings)];
  return {
    settings,
    store,
    recommender: new Recommender(store),
    logs,
    guard,
    repeatedIds: new RepeatedIds(),
    searches,
    logReply,
  };
}

declare module 'fastify' {
  interface FastifyRequest {
    /** By `performance.now`. */
    arrivedAt: number;
  }
  interface FastifyContextConfig {
    /** A route that doesn't say is `admin`. */
    access?: Access;
  }
}
