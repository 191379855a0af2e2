/**
 * Gets a request answered by some host before its deadline, with retries. A request is not retried for being slow,
 * which would only add to a busy cluster's load. Slowness triggers health checks, and the request moves when its
 * host fails one, breaks off or answers that it can't serve.
 */
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { Settings } from '../settings/table.ts';
import { type Exchange, explainNetworkError, type HostReply, type HostRequest } from './connection.ts';
import type { ConnectionPool, PooledHost } from './connection-pool.ts';
import {
  ClusterError,
  ClusterResponseError,
  ClusterTimeoutError,
  ClusterUnreachableError,
  ClusterUnreadableError,
} from './errors.ts';
import { unresponsiveAfterMs } from './health-check.ts';

export interface SendOptions {
  /** For all attempts together. */
  readonly timeoutMs: number;
  /** How many more times the request may be sent once a host may have seen it. */
  readonly retries: number;
  /** For a search that leaves the choice of shard copies open: the same request with that preference. */
  readonly withPreference?: ((preference: string) => HostRequest) | undefined;
  readonly isSniff?: boolean;
}

interface Attempt {
  readonly host: PooledHost;
  readonly exchange: Exchange;
  readonly shardPreference: string | undefined;
}

const CLOSED = 'The connections to OpenSearch are closed.';
const SUPERSEDED = new ClusterError('The attempt is no longer needed.');

/** Keeps the requests that are under way, to move them when a host's health changes. */
export class Transport {
  readonly #pool: ConnectionPool;
  readonly #slowMs: number;
  readonly #underWay = new Set<RetryingRequest>();
  #closed = false;

  constructor(pool: ConnectionPool, settings: Settings) {
    this.#pool = pool;
    this.#slowMs = unresponsiveAfterMs(settings) / 2;
    pool.on('change', () => {
      for (const request of this.#underWay) request.sendIfNeeded();
    });
  }

  send(request: HostRequest, options: SendOptions): RetryingRequest {
    if (this.#closed) throw new ClusterUnreachableError(CLOSED);
    const retrying = new RetryingRequest(request, options, this.#pool, this.#slowMs);
    const forget = (): boolean => this.#underWay.delete(retrying);
    this.#underWay.add(retrying);
    retrying.reply.then(forget, forget);
    return retrying;
  }

  close(): void {
    this.#closed = true;
    for (const request of this.#underWay) request.fail(new ClusterUnreachableError(CLOSED));
  }
}

/** One request, from its first attempt to its reply or its deadline. */
export class RetryingRequest {
  readonly reply: Promise<HostReply>;
  readonly #request: HostRequest;
  readonly #options: SendOptions;
  readonly #pool: ConnectionPool;
  readonly #slowMs: number;
  readonly #deadline: number;
  readonly #tried: PooledHost[] = [];
  readonly #attempts = new Set<Attempt>();
  #resolve!: (reply: HostReply) => void;
  #reject!: (error: Error) => void;
  #sendsLeft: number;
  #timer: NodeJS.Timeout;
  #waitingForHost = false;
  #ended = false;

  /** @param slowMs how long it waits for a reply before it has the hosts checked */
  constructor(request: HostRequest, options: SendOptions, pool: ConnectionPool, slowMs: number) {
    this.#request = request;
    this.#options = options;
    this.#pool = pool;
    this.#slowMs = slowMs;
    this.#sendsLeft = options.retries + 1;
    this.#deadline = performance.now() + options.timeoutMs;
    this.reply = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#timer = setTimeout(() => this.#onSlow(), Math.min(slowMs, options.timeoutMs));
    this.sendIfNeeded();
  }

  /** Makes a new attempt, unless one that is under way is likely to be answered. */
  sendIfNeeded(): void {
    if (this.#ended || this.#sendsLeft === 0 || this.#hasLiveAttempt()) return;
    const host = this.#pool.next(this.#tried) ?? this.#pool.next();
    if (host) this.#send(host);
    else if (this.#attempts.size === 0) void this.#waitForHost();
  }

  fail(error: Error): void {
    this.#end();
    this.#reject(error);
  }

  /** An attempt is live while its host is usable and, if it is a search, it avoids the nodes that are down. */
  #hasLiveAttempt(): boolean {
    const wanted = this.#options.withPreference && this.#pool.shardPreference;
    return [...this.#attempts].some(
      ({ host, shardPreference }) => this.#pool.isUsable(host) && (!wanted || wanted === shardPreference),
    );
  }

  #send(host: PooledHost): void {
    const { withPreference, isSniff } = this.#options;
    const { shardPreference } = this.#pool;
    // A search's attempts race (a hedged request). A write's reply must be that of its last attempt.
    if (!withPreference) this.#abortAttempts();
    const request = withPreference && shardPreference ? withPreference(shardPreference) : this.#request;
    const exchange = (isSniff ? host.sniffConnection : host.connection).send(request);
    const attempt = { host, exchange, shardPreference };
    this.#attempts.add(attempt);
    this.#tried.push(host);
    this.#sendsLeft--;
    exchange.reply.then(
      (reply) => this.#attempts.delete(attempt) && this.#onReply(host, reply),
      (error) => this.#attempts.delete(attempt) && this.#onError(attempt, error),
    );
  }

  #onReply(host: PooledHost, reply: HostReply): void {
    if (anotherHostMayDoBetter(reply)) {
      host.health.runUnlessRecent();
      if (this.#hasLiveAttempt()) return;
      const other = this.#sendsLeft > 0 ? this.#pool.next(this.#tried) : undefined;
      if (other) {
        this.#send(other);
        return;
      }
    }
    this.#end();
    this.#resolve(reply);
  }

  #onError({ host, exchange }: Attempt, error: Error & { code?: string }): void {
    if (error.code === 'UND_ERR_INVALID_ARG') {
      this.fail(new ClusterError(`The request can't be sent: ${error.message}`));
      return;
    }
    // One broken socket may only have been stale, so a check decides. A refused connection costs no retry.
    if (exchange.sent) void host.health.run();
    else {
      this.#sendsLeft++;
      host.health.markDown(error);
    }
    if (this.#sendsLeft > 0) this.sendIfNeeded();
    else if (this.#attempts.size === 0)
      this.fail(new ClusterUnreachableError(`${host.url} broke off: ${explainNetworkError(error)}`));
  }

  /** No host is usable, so they are checked at once. One that passes gets the request through `sendIfNeeded`. */
  async #waitForHost(): Promise<void> {
    if (this.#waitingForHost) return;
    this.#waitingForHost = true;
    const hosts = this.#pool.expectedHosts();
    await Promise.all(hosts.map((host) => host.health.run()));
    this.#waitingForHost = false;
    if (this.#ended || this.#attempts.size > 0) return;
    // A frozen host may wake before the deadline.
    if (hosts.some((host) => host.health.result.status === 'unresponsive')) this.sendIfNeeded();
    else this.fail(new ClusterUnreachableError(`OpenSearch can't be reached (${describeHosts(hosts)})`));
  }

  #onSlow(): void {
    const left = this.#deadline - performance.now();
    if (left < 1) {
      const hosts = describeHosts(this.#tried.length > 0 ? this.#tried : this.#pool.expectedHosts());
      const limit = Math.round(this.#options.timeoutMs);
      this.fail(new ClusterTimeoutError(`OpenSearch gave no answer within ${limit} ms (${hosts})`));
      return;
    }
    // Any node may be the cause: the one that was asked may be waiting for another's shards.
    for (const host of this.#pool.hosts) host.health.runUnlessRecent();
    this.#timer = setTimeout(() => this.#onSlow(), Math.min(this.#slowMs, left));
  }

  #abortAttempts(): void {
    for (const { exchange } of this.#attempts) exchange.abort(SUPERSEDED);
    this.#attempts.clear();
  }

  #end(): void {
    this.#ended = true;
    clearTimeout(this.#timer);
    this.#abortAttempts();
  }
}

/** The node is stopping or has lost its cluster, or it is a proxy with nothing behind it. */
function anotherHostMayDoBetter({ statusCode, body }: HostReply): boolean {
  if (statusCode === 500) return body.includes('node_closed_exception');
  return statusCode >= 502 && statusCode <= 504;
}

function describeHosts(hosts: readonly PooledHost[]): string {
  return hosts
    .map(({ url, health: { result } }) => (result.reason ? `${url}: ${result.reason}` : url))
    .join('; ');
}

const inflate = promisify(gunzip);

/**
 * The body of a reply. It is read by JSON.parse, which keeps `__proto__` and `constructor` as ordinary keys:
 * they may be the names of users' properties.
 * @param ignore error statuses that are answers to the caller
 * @param asText leaves a successful body unparsed
 */
export async function decodeReply(
  { from: { url }, statusCode, headers, body }: HostReply,
  ignore: readonly number[] = [],
  asText = false,
): Promise<unknown> {
  const succeeded = statusCode < 300;
  let value: unknown = '';
  try {
    value = (headers['content-encoding'] === 'gzip' && body.length ? await inflate(body) : body).toString();
    if (!(asText && succeeded)) value = JSON.parse(value as string);
  } catch {
    const what = `${body.length} bytes of ${headers['content-type'] ?? 'no stated type'}`;
    if (succeeded) throw new ClusterUnreadableError(`${url} answered ${what}, not valid JSON`);
  }
  if (succeeded || ignore.includes(statusCode)) return value;
  throw new ClusterResponseError(url, statusCode, value);
}
