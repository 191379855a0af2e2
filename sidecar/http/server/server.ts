import { createServer, type RequestListener, type Server, type ServerOptions } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { Socket } from 'node:net';
import type { Settings } from '../../settings/table.ts';
import { MAX_HEADER_BYTES } from '../plugins/errors.ts';
import { discardBody } from '../requests/body.ts';
import { PipelineScheduler } from './pipelining.ts';
import { readTls } from './tls.ts';

/** Longer than the 60 s after which common load balancers drop an idle connection, so that they close it, not we. */
const KEEP_ALIVE_MS = 72_000;

/** The HTTP or HTTPS server, with its time-outs. */
export function serverFor(settings: Settings, handler: RequestListener): Server {
  const { clientTimeoutMs } = settings;
  const options: ServerOptions = {
    maxHeaderSize: MAX_HEADER_BYTES,
    headersTimeout: clientTimeoutMs,
    connectionsCheckingInterval: Math.ceil(clientTimeoutMs / 4),
    // An import may stream for hours, so bodies are timed where they are read.
    requestTimeout: 0,
    keepAliveTimeout: KEEP_ALIVE_MS,
    // Node's own refusal would not wait for its turn.
    requireHostHeader: false,
  };
  const tls = readTls(settings);
  const server = tls
    ? createSecureServer({ ...options, ...tls, handshakeTimeout: clientTimeoutMs })
    : createServer(options);
  const pipelines = new PipelineScheduler();
  const guarded = (listener: RequestListener): RequestListener =>
    pipelines.inTurn(endingUnreadBodies(requiringHost(listener), clientTimeoutMs));
  server.on('request', guarded(handler));
  server.on('checkExpectation', guarded(refuseExpectation));
  dropNonReaders(server, tls ? 'secureConnection' : 'connection', clientTimeoutMs);
  return server;
}

function requiringHost(handler: RequestListener): RequestListener {
  return (request, response) => {
    if (request.headers.host !== undefined || request.httpVersion !== '1.1') handler(request, response);
    else response.writeHead(400, { connection: 'close' }).end();
  };
}

/** For an `Expect` header other than `100-continue`. */
const refuseExpectation: RequestListener = (_request, response) => response.writeHead(417).end();

/** Once a reply is sent, Node would read the rest of the request's body for as long as the client cared to send it. */
function endingUnreadBodies(handler: RequestListener, timeoutMs: number): RequestListener {
  return (request, response) => {
    const { headers, method } = request;
    if (Number(headers['content-length']) > 0 || headers['transfer-encoding'] !== undefined) {
      // No route reads the body of these, so it need not pile up while the reply is being made.
      if (method === 'GET' || method === 'HEAD') discardBody(request, timeoutMs);
      else response.prependListener('finish', () => discardBody(request, timeoutMs));
    }
    handler(request, response);
  };
}

/** What a client must read in each time-out, on average. */
const LEAST_READ_BYTES = 2 ** 16;
/** The most that the network's buffers are taken to hold of one connection. */
const BUFFERED_BYTES = 2 ** 23;

/**
 * Closes connections whose client has stopped reading its reply. The network buffers megabytes and asks for more only
 * in large steps, so a slow reader looks stuck for minutes. Each connection therefore has a leaky bucket: what we write
 * fills it, the least rate drains it, and a stuck client is dropped only once it should have read everything.
 */
function dropNonReaders(server: Server, event: string, timeoutMs: number): void {
  const sockets = new Map<Socket, { written: number; unread: number }>();
  server.on(event, (socket: Socket) => {
    sockets.set(socket, { written: 0, unread: 0 });
    socket.once('close', () => sockets.delete(socket));
  });
  // One timer for all, where Node's `server.timeout` would set one for each request.
  const sweep = setInterval(() => {
    for (const [socket, bucket] of sockets) {
      const { bytesWritten, writableLength } = socket;
      const unread = bucket.unread + bytesWritten - bucket.written;
      if (writableLength > 0 && unread === 0) socket.destroy();
      bucket.written = bytesWritten;
      bucket.unread = Math.max(0, Math.min(unread, BUFFERED_BYTES + writableLength) - LEAST_READ_BYTES);
    }
  }, timeoutMs).unref();
  server.once('close', () => clearInterval(sweep));
}
