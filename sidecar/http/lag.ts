import type { onSendHookHandler } from 'fastify';
import type { Store } from '../store/store.ts';

export const LAG_HEADER = 'Relateit-Lag';

/** A mirror that follows its cluster is always a second or two behind, which is not worth a header. */
const USUAL_LAG_SECONDS = 5;

/** A hook for the search routes, which tells a client when its answer comes from a mirror that has fallen behind. */
export function lagHeader(store: Store): onSendHookHandler {
  return (_request, reply, _payload, done) => {
    const lag = store.lagSeconds();
    const turnedAway = reply.statusCode === 401 || reply.statusCode === 403;
    if (lag > USUAL_LAG_SECONDS && !turnedAway) reply.header(LAG_HEADER, Math.ceil(lag));
    done();
  };
}
