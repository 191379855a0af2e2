// What happens to a request that fails: its reply, its line in the log, and the rest of its body.
import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { keyOf } from '../settings/table.ts';
import { discardBody } from './body.ts';
import type { Context } from './context.ts';
import { HttpError, httpErrorOf, sendError, WITHHELD_CAUSE } from './errors.ts';
import { JSON_TYPE } from './send.ts';

/** Room for a search with ten filters at their full length, percent-encoded. */
export const MAX_HEADER_BYTES = 2 ** 18;

type FailureHandler = (error: unknown, request: FastifyRequest, reply: FastifyReply) => void;

/** Answers and logs a request that failed. */
export function failureHandler({ settings, logs, guard }: Context): FailureHandler {
  const loggedAt = new Map<string, number>();
  return (error, request, reply) => {
    const { url: route, config } = request.routeOptions;
    const log = config?.access === 'write' || config?.access === 'admin' ? logs.indexing : logs.searching;
    let failure = httpErrorOf(error, settings);
    if (failure === undefined) {
      log.error({ err: error, route }, 'A request failed');
      failure = new HttpError(500, 'internal_error', 'The sidecar failed. Its log has the cause.');
    } else if (failure.status < 500) {
      log.info({ route, error: failure.code }, 'A request was refused');
    } else if (Date.now() - (loggedAt.get(failure.code) ?? 0) >= 1000) {
      // Under overload or in an outage every request fails alike, so one line a second tells it all.
      loggedAt.set(failure.code, Date.now());
      log.warn({ route, error: failure.code }, failure.message);
    }
    if (failure.code.startsWith('store_') && !guard.maySeeCluster(request)) {
      const fault = failure.code === 'store_timeout' ? 'took too long' : 'failed';
      failure.publicMessage = `The store ${fault}. ${WITHHELD_CAUSE}`;
    }
    if (failure.status === 408) reply.header('connection', 'close');
    sendError(reply, failure);
    discardBody(request.raw, settings.clientTimeoutMs);
  };
}

/** Answers a connection whose bytes never became a request. */
export function refuseConnection(error: NodeJS.ErrnoException, socket: Socket): void {
  let failure = new HttpError(
    400,
    'bad_request',
    `This is not valid HTTP (${error.code}). Percent-encode the URL.`,
  );
  if (error.code === 'HPE_HEADER_OVERFLOW') {
    failure = new HttpError(
      431,
      'headers_too_large',
      `The URL and headers are over ${MAX_HEADER_BYTES} bytes.`,
    );
  } else if (error.code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    failure = new HttpError(
      408,
      'client_timeout',
      `The headers took longer than ${keyOf('clientTimeoutMs')} allows.`,
    );
  }
  const body = JSON.stringify({ error: failure.code, message: failure.message });
  if (socket.writable) {
    socket.write(
      `HTTP/1.1 ${failure.status} ${STATUS_CODES[failure.status]}\r\nConnection: close\r\n` +
        `Content-Type: ${JSON_TYPE}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`,
    );
  }
  socket.destroy();
}
