import { createServer, type RequestListener, type Server, type ServerOptions } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { Socket } from 'node:net';
import type { Settings } from '../settings/table.ts';
import { MAX_HEADER_BYTES } from './failures.ts';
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
  };
  const tls = readTls(settings);
  const server = tls
    ? createSecureServer({ ...options, ...tls, handshakeTimeout: clientTimeoutMs }, handler)
    : createServer(options, handler);
  dropNonReaders(server, tls ? 'secureConnection' : 'connection', clientTimeoutMs);
  return server;
}

/** Closes connections whose client has stopped taking its reply. Node's `server.timeout` costs a timer a request. */
function dropNonReaders(server: Server, event: string, timeoutMs: number): void {
  /** How much each had been given to write when it was last seen stuck. */
  const sockets = new Map<Socket, number | undefined>();
  server.on(event, (socket: Socket) => {
    sockets.set(socket, undefined);
    socket.once('close', () => sockets.delete(socket));
  });
  const sweep = setInterval(() => {
    for (const [socket, before] of sockets) {
      const now = socket.writableLength > 0 ? socket.bytesWritten : undefined;
      if (now !== undefined && now === before) socket.destroy();
      else sockets.set(socket, now);
    }
  }, timeoutMs).unref();
  server.once('close', () => clearInterval(sweep));
}
