import { type Call, causeOf, type Reply, type Request } from './connection.ts';
import { ClusterError, ClusterTimeoutError, ClusterUnreachableError } from './errors.ts';
import type { Host } from './host.ts';
import type { Roster } from './roster.ts';

export interface Order {
  readonly request: Request;
  /** For all attempts together. */
  readonly timeoutMs: number;
  /** How many more times it may be sent once a host may have seen it. */
  readonly retries: number;
  /** Of a search: the same request with that shard preference. */
  readonly steer?: ((preference: string) => Request) | undefined;
  readonly sniff?: boolean;
}

export interface Delivered {
  readonly host: Host;
  readonly reply: Reply;
}

interface Attempt {
  readonly host: Host;
  readonly call: Call;
  readonly preference: string | undefined;
}

/** Another node may do better: this one is stopping, has lost its cluster, or is a proxy with nothing behind it. */
function mayBeHostsFault({ statusCode, body }: Reply): boolean {
  if (statusCode === 500) return body.includes('node_closed_exception');
  return statusCode >= 502 && statusCode <= 504;
}

function describe(hosts: readonly Host[]): string {
  return hosts
    .map(({ address, condition: { reason } }) => address.url + (reason ? `: ${reason}` : ''))
    .join('; ');
}

const NOT_NEEDED = new ClusterError('The attempt is no longer needed.');

/** One request, from its first host to its answer or its deadline. */
export class Delivery {
  readonly result: Promise<Delivered>;
  readonly #order: Order;
  readonly #roster: Roster;
  readonly #slowMs: number;
  readonly #deadline: number;
  readonly #tried: Host[] = [];
  #resolve!: (delivered: Delivered) => void;
  #reject!: (error: Error) => void;
  #attempts: Attempt[] = [];
  #sendsLeft: number;
  #timer: NodeJS.Timeout;
  #awaitingProbes = false;
  #ended = false;

  /** @param slowMs how long it waits before it has the hosts probed */
  constructor(order: Order, roster: Roster, slowMs: number) {
    this.#order = order;
    this.#roster = roster;
    this.#slowMs = slowMs;
    this.#sendsLeft = order.retries + 1;
    this.#deadline = performance.now() + order.timeoutMs;
    this.result = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#timer = setTimeout(() => this.#tick(), Math.min(slowMs, order.timeoutMs));
    this.review();
  }

  /** Sends the request, or sends it again, if the state of the hosts calls for that. */
  review(): void {
    if (this.#ended || this.#sendsLeft === 0) return;
    if (this.#attempts.some((attempt) => this.#isPromising(attempt))) return;
    const host = this.#roster.other(this.#tried) ?? this.#roster.next();
    if (host) this.#send(host);
    else if (this.#attempts.length === 0) void this.#awaitProbes();
  }

  fail(error: Error): void {
    this.#end();
    this.#reject(error);
  }

  #isPromising({ host, preference }: Attempt): boolean {
    const wanted = this.#order.steer && this.#roster.preference;
    return this.#roster.isUsable(host) && (!wanted || wanted === preference);
  }

  #send(host: Host): void {
    const { request, steer, sniff } = this.#order;
    const { preference } = this.#roster;
    // Searches may race. Of a write, the answer should be that of the last attempt.
    if (!steer) this.#abortAttempts();
    const connection = sniff ? host.sniffConnection : host.connection;
    const call = connection.send(steer && preference ? steer(preference) : request);
    const attempt = { host, call, preference };
    this.#attempts.push(attempt);
    this.#tried.push(host);
    this.#sendsLeft--;
    call.reply.then(
      (reply) => this.#forget(attempt) && this.#answered(host, reply),
      (error) => this.#forget(attempt) && this.#broke(attempt, error),
    );
  }

  /** Whether the attempt still counted. */
  #forget(attempt: Attempt): boolean {
    const index = this.#attempts.indexOf(attempt);
    if (index >= 0) this.#attempts.splice(index, 1);
    return index >= 0;
  }

  #answered(host: Host, reply: Reply): void {
    if (mayBeHostsFault(reply)) {
      host.suspect();
      if (this.#attempts.some((attempt) => this.#isPromising(attempt))) return;
      const other = this.#sendsLeft > 0 ? this.#roster.other(this.#tried) : undefined;
      if (other) {
        this.#send(other);
        return;
      }
    }
    this.#end();
    this.#resolve({ host, reply });
  }

  #broke({ host, call }: Attempt, error: Error & { code?: string }): void {
    if (error.code === 'UND_ERR_INVALID_ARG') {
      this.fail(new ClusterError(`The request can't be sent: ${error.message}`));
      return;
    }
    // One broken socket may only have been stale, so a probe decides. A refused connection needs none.
    if (call.sent) void host.probe();
    else {
      this.#sendsLeft++;
      host.fail(error);
    }
    if (this.#sendsLeft > 0) this.review();
    else if (this.#attempts.length === 0)
      this.fail(new ClusterUnreachableError(`${host.address.url} broke off: ${causeOf(error)}`));
  }

  /** No host is usable. One that comes back ends the wait through `review`. */
  async #awaitProbes(): Promise<void> {
    if (this.#awaitingProbes) return;
    this.#awaitingProbes = true;
    const hosts = this.#roster.hopefuls();
    await Promise.all(hosts.map((host) => host.probe()));
    this.#awaitingProbes = false;
    if (this.#ended || this.#attempts.length > 0) return;
    // A frozen host may wake before the deadline.
    if (hosts.some((host) => host.condition.kind === 'silent')) this.review();
    else this.fail(new ClusterUnreachableError(`OpenSearch can't be reached (${describe(hosts)})`));
  }

  #tick(): void {
    const left = this.#deadline - performance.now();
    if (left < 1) {
      const hosts = describe(this.#tried.length > 0 ? this.#tried : this.#roster.hopefuls());
      const limit = Math.round(this.#order.timeoutMs);
      this.fail(new ClusterTimeoutError(`OpenSearch gave no answer within ${limit} ms (${hosts})`));
      return;
    }
    // Any node may be the cause: the one that was asked may be waiting for another's shards.
    for (const host of this.#roster.hosts) host.suspect();
    this.#timer = setTimeout(() => this.#tick(), Math.min(this.#slowMs, left));
  }

  #abortAttempts(): void {
    const attempts = this.#attempts;
    this.#attempts = [];
    for (const { call } of attempts) call.abort(NOT_NEEDED);
  }

  #end(): void {
    this.#ended = true;
    clearTimeout(this.#timer);
    this.#abortAttempts();
  }
}
