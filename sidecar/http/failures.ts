import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { keyOf } from '../settings/table.ts';
import { type Context, JSON_TYPE } from './context.ts';
import { Refusal, refusalOf, sendRefusal } from './errors.ts';

/** Room for a search with ten filters at their full length, percent-encoded. */
export const MAX_HEADER_BYTES = 2 ** 18;

type FailureHandler = (error: unknown, request: FastifyRequest, reply: FastifyReply) => void;

/** Answers and logs a request that failed. */
export function failureHandler({ settings, logs }: Context): FailureHandler {
  const loggedAt = new Map<string, number>();
  return (error, request, reply) => {
    const { url: route, config } = request.routeOptions;
    const log = config?.access === 'write' || config?.access === 'admin' ? logs.indexing : logs.searching;
    let refusal = refusalOf(error, settings);
    if (refusal === undefined) {
      log.error({ err: error, route }, 'A request failed');
      refusal = new Refusal(500, 'internal_error', 'The sidecar failed. Its log has the cause.');
    } else if (refusal.status < 500) {
      log.info({ route, error: refusal.code }, 'A request was refused');
    } else if (Date.now() - (loggedAt.get(refusal.code) ?? 0) >= 1000) {
      // Under overload or in an outage every request fails alike, so one line a second tells it all.
      loggedAt.set(refusal.code, Date.now());
      log.warn({ route, error: refusal.code }, refusal.message);
    }
    if (refusal.status === 408) reply.header('connection', 'close');
    sendRefusal(reply, refusal);
    discardBody(request, settings.clientTimeoutMs);
  };
}

/** Many clients read no reply until they have sent all, so the rest is read and dropped, but not for ever. */
function discardBody({ raw }: FastifyRequest, timeoutMs: number): void {
  if (raw.complete) return;
  const timer = setTimeout(() => raw.complete || raw.destroy(), timeoutMs).unref();
  raw.once('close', () => clearTimeout(timer));
  raw.unpipe().resume();
}

/** Answers what never became a request. */
export function refuseConnection(error: NodeJS.ErrnoException, socket: Socket): void {
  let refusal = new Refusal(
    400,
    'bad_request',
    `This is not valid HTTP (${error.code}). Percent-encode the URL.`,
  );
  if (error.code === 'HPE_HEADER_OVERFLOW') {
    refusal = new Refusal(
      431,
      'headers_too_large',
      `The URL and headers are over ${MAX_HEADER_BYTES} bytes.`,
    );
  } else if (error.code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    refusal = new Refusal(
      408,
      'client_timeout',
      `The headers took longer than ${keyOf('clientTimeoutMs')} allows.`,
    );
  }
  const body = JSON.stringify({ error: refusal.code, message: refusal.message });
  if (socket.writable) {
    socket.write(
      `HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}\r\nConnection: close\r\n` +
        `Content-Type: ${JSON_TYPE}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`,
    );
  }
  socket.destroy();
}
