// Answers the many queries of one request. They share the time that a single search may take, so no request is
// dearer than that, however many queries it holds.
import { setImmediate } from 'node:timers/promises';
import type { FastifyRequest } from 'fastify';
import type { Query } from '../query/query.ts';
import { keyOf, type Settings } from '../settings/table.ts';
import { StoreTimeoutError } from '../store/errors.ts';

/** How many of one request's queries wait for the store together. */
const QUERIES_AT_ONCE = 4;

/** Lets other requests run between one query and the next, and stops if the client has gone. */
export async function answerAll<Answer>(
  request: FastifyRequest,
  queries: readonly Query[],
  search: (query: Query) => Promise<Answer>,
  settings: Settings,
): Promise<Answer[]> {
  const pending: Promise<Answer>[] = [];
  let timer: NodeJS.Timeout | undefined;
  const outOfTime = new Promise<never>((_, reject) => {
    const limit = settings.searchTimeoutMs;
    timer = setTimeout(() => {
      const message =
        `The queries of one request share the ${limit} ms that ${keyOf('searchTimeoutMs')} allows, and time ran out ` +
        `at query ${pending.length} of ${queries.length}. Send fewer or smaller queries at a time.`;
      reject(new StoreTimeoutError(message));
    }, limit);
  });
  try {
    for (const query of queries) {
      await Promise.race([outOfTime, Promise.all([pending.at(-QUERIES_AT_ONCE), setImmediate()])]);
      if (request.socket.destroyed) break;
      const answer = search(query);
      // It is awaited in its turn; until then a failure must not count as unhandled.
      answer.catch(() => {});
      pending.push(answer);
    }
    return await Promise.race([outOfTime, Promise.all(pending)]);
  } finally {
    clearTimeout(timer);
  }
}
