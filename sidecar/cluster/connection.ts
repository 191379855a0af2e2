import type { IncomingHttpHeaders } from 'node:http';
import { type Dispatcher, Pool } from 'undici';
import { keyOf } from '../settings/table.ts';
import type { Address } from './address.ts';

export interface Request {
  readonly method: string;
  /** With its query string, and without the host's prefix. */
  readonly path: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Buffer;
}

export interface Reply {
  readonly statusCode: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

/** One request on its way to one host. */
export class Call implements Dispatcher.DispatchHandler {
  readonly reply: Promise<Reply>;
  #resolve!: (reply: Reply) => void;
  #reject!: (error: Error) => void;
  #controller: Dispatcher.DispatchController | undefined;
  #abortedBy: Error | undefined;
  #statusCode = 0;
  #headers: IncomingHttpHeaders = {};
  readonly #chunks: Buffer[] = [];

  constructor() {
    this.reply = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  /** Whether the host may have seen any of it. */
  get sent(): boolean {
    return this.#controller !== undefined;
  }

  abort(reason: Error): void {
    this.#abortedBy = reason;
    this.#reject(reason);
    this.#controller?.abort(reason);
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    if (this.#abortedBy) controller.abort(this.#abortedBy);
  }

  onResponseStart(_: unknown, statusCode: number, headers: IncomingHttpHeaders): void {
    this.#statusCode = statusCode;
    this.#headers = headers;
  }

  onResponseData(_: unknown, chunk: Buffer): void {
    this.#chunks.push(chunk);
  }

  onResponseEnd(): void {
    const body = this.#chunks.length === 1 ? (this.#chunks[0] as Buffer) : Buffer.concat(this.#chunks);
    this.#resolve({ statusCode: this.#statusCode, headers: this.#headers, body });
  }

  onResponseError(_: unknown, error: Error): void {
    this.#reject(error);
  }
}

/** The kept-alive sockets to one host. It follows no redirect, so credentials go nowhere else. */
export class Connection {
  readonly #pool: Pool;
  readonly #prefix: string;
  readonly #authorization: string | undefined;

  constructor({ url, authorization }: Address, connectTimeoutMs: number, ca: string[] | undefined) {
    const { origin } = new URL(url);
    this.#prefix = url.slice(origin.length);
    this.#authorization = authorization;
    this.#pool = new Pool(origin, {
      connect: { timeout: connectTimeoutMs, ca },
      // Callers set the deadlines.
      headersTimeout: 0,
      bodyTimeout: 0,
      // Below the minute after which load balancers commonly drop an idle connection.
      keepAliveTimeout: 30_000,
    });
  }

  send({ method, path, headers, body }: Request): Call {
    const call = new Call();
    const authorization = this.#authorization;
    this.#pool.dispatch(
      {
        method,
        path: this.#prefix + path,
        headers: authorization ? { ...headers, authorization } : headers,
        body,
      },
      call,
    );
    return call;
  }

  /** Lets the calls that are under way finish. */
  retire(): void {
    this.#pool.close().catch(() => {});
  }

  destroy(): Promise<void> {
    return this.#pool.destroy();
  }
}

/** Why a call failed, in a few words. */
export function causeOf(error: Error & { code?: string }): string {
  // A name with several addresses fails with one error for each, and no message of its own.
  if (error instanceof AggregateError) return error.errors.map(causeOf).join(', ');
  if (error.code?.startsWith('ERR_SSL_')) return `TLS failed (${error.code}); does it speak plain http?`;
  if (/^UNABLE_TO_(GET_ISSUER|VERIFY)|SELF_SIGNED/.test(error.code ?? ''))
    return `its certificate is not trusted (${error.code}): put its authority in ${keyOf('caFile')}`;
  return error.message;
}
