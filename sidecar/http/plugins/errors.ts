// What happens to a request that fails: its reply, its line in the log, and the rest of its body.

import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyError, FastifyReply, FastifyRequest, HTTPMethods } from 'fastify';
import { ERROR_STATUSES, type ErrorCode } from '../../api/errors.ts';
import type { Logs } from '../../log/logs.ts';
import { keyOf, type Settings } from '../../settings/table.ts';
import { ServiceError, serviceErrorOf, WITHHELD_CAUSE } from '../../shop/errors.ts';
import { excerpt } from '../../text/excerpt.ts';
import { JSON_TYPE } from '../replies/send.ts';
import { discardBody } from '../requests/body.ts';
import type { AccessGuard } from './access.ts';

/** Room for a search with ten filters at their full length, percent-encoded. */
export const MAX_HEADER_BYTES = 2 ** 18;

export const METHODS: HTTPMethods[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

type FailureHandler = (error: unknown, request: FastifyRequest, reply: FastifyReply) => void;

/** Answers and logs a request that failed. */
export function failureHandler(settings: Settings, logs: Logs, guard: AccessGuard): FailureHandler {
  const loggedAt = new Map<string, number>();
  return (error, request, reply) => {
    const { url: route, config } = request.routeOptions;
    const log = config?.access === 'write' || config?.access === 'admin' ? logs.indexing : logs.searching;
    let failure = serviceErrorOf(error) ?? refusalByFastify(error);
    if (failure === undefined) {
      log.error({ err: error, route }, 'A request failed');
      failure = new ServiceError('internal_error', 'The sidecar failed. Its log has the cause.');
    } else if (statusOf(failure.code, settings) < 500) {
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
    sendError(reply, statusOf(failure.code, settings), failure);
    discardBody(request.raw, settings.clientTimeoutMs);
  };
}

/** The handler of a request that no route takes. */
export function refuseUnknownRoute({ method, url, server }: FastifyRequest, reply: FastifyReply): never {
  const path = url.split('?')[0] as string;
  const allowed = METHODS.filter((other) => server.findRoute({ method: other, url: path }) !== null);
  if (allowed.length === 0)
    throw new ServiceError('no_such_route', `There is no route ${excerpt(path)}. /openapi.json lists them.`);
  const methods = allowed.join(', ');
  reply.header('allow', methods);
  throw new ServiceError('method_not_allowed', `${excerpt(path)} takes ${methods}, not ${method}.`);
}

/** Such as a path that is not properly percent-encoded. */
function refusalByFastify(error: unknown): ServiceError | undefined {
  const { statusCode = 500, message } = error as FastifyError;
  return statusCode < 500 ? new ServiceError('bad_request', message) : undefined;
}

function statusOf(code: ErrorCode, settings: Settings): number {
  if (code === 'store_timeout') return settings.timedOutStatus;
  if (code === 'store_failed') return settings.failedStatus;
  if (code === 'store_unreadable') return settings.unreadableStatus;
  return ERROR_STATUSES[code];
}

function sendError(reply: FastifyReply, status: number, failure: ServiceError): void {
  const { code, message, publicMessage, details } = failure;
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  if (status === 408) reply.header('connection', 'close');
  if (status === 503) reply.header('retry-after', '1');
  reply
    .code(status)
    .type(JSON_TYPE)
    .send(JSON.stringify({ error: code, message: publicMessage ?? message, ...details }));
}

/** Answers a connection whose bytes never became a request. */
export function refuseConnection(error: NodeJS.ErrnoException, socket: Socket): void {
  let failure = new ServiceError(
    'bad_request',
    `This is not valid HTTP (${error.code}). Percent-encode the URL.`,
  );
  if (error.code === 'HPE_HEADER_OVERFLOW') {
    failure = new ServiceError(
      'headers_too_large',
      `The URL and headers are over ${MAX_HEADER_BYTES} bytes.`,
    );
  } else if (error.code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    failure = new ServiceError(
      'client_timeout',
      `The headers took longer than ${keyOf('clientTimeoutMs')} allows.`,
    );
  }
  const status = ERROR_STATUSES[failure.code];
  const body = JSON.stringify({ error: failure.code, message: failure.message });
  if (socket.writable) {
    socket.write(
      `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n` +
        `Content-Type: ${JSON_TYPE}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`,
    );
  }
  socket.destroy();
}
