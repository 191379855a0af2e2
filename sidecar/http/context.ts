import type { TypeBoxTypeProvider } from '@fastify/type-provider-typebox';
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyRequest,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { Logs } from '../log/logs.ts';
import type { Settings } from '../settings/table.ts';
import type { Recommender } from '../shop/recommender.ts';
import { Shop } from '../shop/shop.ts';
import type { Store } from '../store/store.ts';
import { ReplyCache } from './reply-cache.ts';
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
  readonly shop: Shop;
  readonly recommender: Recommender;
  readonly replies: ReplyCache;
  readonly logs: Logs;
  readonly searches: SearchQueue;
  /** Present only where the settings ask for replies to be logged. */
  readonly logReply: ((request: FastifyRequest, reply: unknown) => void) | undefined;
}

export function contextFor(settings: Settings, store: Store, logs: Logs): Context {
  const log = logs.searching.child({}, { level: 'debug' });
  const logReply: Context['logReply'] = settings.logReplies
    ? ({ url }, reply) => log.debug({ url, reply }, 'A search was answered')
    : undefined;
  const searches = new SearchQueue(settings);
  const shop = new Shop(settings, store, logs);
  const replies = new ReplyCache(store);
  return { settings, shop, recommender: shop.recommender, replies, logs, searches, logReply };
}
