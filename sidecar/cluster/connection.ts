/**
 * Speaks HTTP to one host, over sockets that are kept alive. It adds the host's path prefix and credentials, and
 * follows no redirect, so credentials go nowhere else. It knows nothing of retries or of other hosts.
 */
import type { IncomingHttpHeaders } from 'node:http';
import { type Dispatcher, Pool } from 'undici';
import { keyOf } from '../settings/table.ts';
import type { HostAddress, TlsFiles } from './connection-settings.ts';

export interface HostRequest {
  readonly method: string;
  /** With its query string. */
  readonly path: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Buffer;
}

export interface HostReply {
  readonly from: HostAddress;
  readonly statusCode: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

export type RequestSigner = (request: HostRequest, host: string) => Promise<HostRequest>;

export interface ConnectionOptions {
  readonly connectTimeoutMs: number;
  readonly tls: TlsFiles;
  readonly sign: RequestSigner | undefined;
}

export class Connection {
  readonly address: HostAddress;
  readonly #sockets: Pool;
  readonly #host: string;
  readonly #prefix: string;
  readonly #sign: RequestSigner | undefined;

  constructor(address: HostAddress, { connectTimeoutMs, tls, sign }: ConnectionOptions) {
    const { origin, host } = new URL(address.url);
    this.address = address;
    this.#host = host;
    this.#prefix = address.url.slice(origin.length);
    this.#sign = sign;
    this.#sockets = new Pool(origin, {
      connect: { timeout: connectTimeoutMs, ...tls },
      // Callers set the deadlines.
      headersTimeout: 0,
      bodyTimeout: 0,
      // Below the minute after which load balancers commonly drop an idle connection.
      keepAliveTimeout: 30_000,
      // A node's reply to _delete_by_query over many shards can have far more than the usual 16 kB of headers.
      maxHeaderSize: 4 * 2 ** 20,
    });
  }

  send({ method, path, headers, body }: HostRequest): Exchange {
    const { authorization } = this.address;
    const exchange = new Exchange(this.address);
    const request = {
      method,
      path: this.#prefix + path,
      headers: authorization ? { ...headers, authorization } : headers,
      body,
    };
    if (this.#sign)
      this.#sign(request, this.#host).then(
        (signed) => this.#sockets.dispatch(signed, exchange),
        (error) => exchange.abort(error),
      );
    else this.#sockets.dispatch(request, exchange);
    return exchange;
  }

  /** Lets the requests that are under way finish. */
  close(): void {
    this.#sockets.close().catch(() => {});
  }

  destroy(): Promise<void> {
    return this.#sockets.destroy();
  }
}

/** One request to one host, and its reply. The `on…` methods are called by undici. */
export class Exchange implements Dispatcher.DispatchHandler {
  readonly reply: Promise<HostReply>;
  readonly #address: HostAddress;
  readonly #chunks: Buffer[] = [];
  #resolve!: (reply: HostReply) => void;
  #reject!: (error: Error) => void;
  #controller: Dispatcher.DispatchController | undefined;
  #abortedBy: Error | undefined;
  #statusCode = 0;
  #headers: IncomingHttpHeaders = {};

  constructor(address: HostAddress) {
    this.#address = address;
    this.reply = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  /** Whether the host may have seen any of the request. */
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
    this.#resolve({ from: this.#address, statusCode: this.#statusCode, headers: this.#headers, body });
  }

  onResponseError(_: unknown, error: Error): void {
    this.#reject(error);
  }
}

/** Why an exchange failed, in a few words, with the cure where one is known. */
export function explainNetworkError(error: Error & { code?: string }): string {
  const { code = '' } = error;
  // A name with several addresses fails with one error for each, and no message of its own.
  if (error instanceof AggregateError) return error.errors.map(explainNetworkError).join(', ');
  if (/^ERR_SSL_.*ALERT_.*(CERTIFICATE|UNKNOWN_CA)/.test(code))
    return `it wants a client certificate that it trusts (${code}): check ${keyOf('clientCertFile')}`;
  if (code.startsWith('ERR_SSL_')) return `TLS failed (${code}); does it speak plain http?`;
  if (/^UNABLE_TO_(GET_ISSUER|VERIFY)|SELF_SIGNED/.test(code))
    return `its certificate is not trusted (${code}): put its authority in ${keyOf('caFile')}`;
  return error.message;
}
