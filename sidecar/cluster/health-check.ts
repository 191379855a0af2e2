/**
 * Decides whether a host should get requests, by asking it `GET /`: every few seconds while it is up, and with
 * exponential back-off while it is down. A node answers that without its search or write threads, so the check
 * tells a busy node, which keeps its requests, from a frozen one, which loses them.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { errors } from 'undici';
import { keyOf, type Settings } from '../settings/table.ts';
import { type Connection, explainNetworkError } from './connection.ts';
import type { HostState } from './host-state.ts';

export interface HostHealth {
  /**
   * A `degraded` host answers, though not as it should. It gets requests only when no host is `up`, because its
   * own errors then say more than ours could. The other kinds get none.
   */
  readonly status: 'up' | 'degraded' | 'unresponsive' | 'down' | 'unchecked';
  readonly reason?: string;
}

/** A node's answer to `GET /`. */
export interface NodeInfo {
  readonly name?: string;
  readonly cluster_name?: string;
  readonly cluster_uuid?: string;
  readonly version?: { readonly number?: string; readonly distribution?: string };
}

export interface HealthCheckOptions {
  readonly settings: Settings;
  readonly origin: HostState['origin'];
  /** Why a node that answers so is not in our cluster. Nothing when it is. */
  whyForeign(info: NodeInfo): string | undefined;
  /** Called with each result, changed or not. */
  onResult(health: HostHealth, before: HostHealth): void;
}

const INTERVAL_WHILE_UP_MS = 5000;
const MIN_INTERVAL_MS = 100;
const ANSWER_TIMEOUT_MS = 3000;
/** Well under the 30 s after which a cluster expels a silent node. */
const LONG_SILENCE_MS = 10_000;
/** The cluster id that a node gives until it has joined. */
const NOT_JOINED = '_na_';
const TIMED_OUT = new Error('it does not answer');
const UNRESPONSIVE: HostHealth = { status: 'unresponsive', reason: TIMED_OUT.message };

/** How long a check may go unanswered before its host loses its requests. It leaves a search time to move. */
export function unresponsiveAfterMs({ searchTimeoutMs, requestTimeoutMs }: Settings): number {
  return Math.max(100, Math.min(1000, searchTimeoutMs / 4, requestTimeoutMs / 4));
}

/** The checks of one host, and their latest result. */
export class HealthCheck {
  result: HostHealth = { status: 'unchecked', reason: 'it has not answered yet' };
  hasBeenUp = false;
  nodeName: string | undefined;
  readonly #connection: Connection;
  readonly #options: HealthCheckOptions;
  #failures = 0;
  #lastRunAt = Number.NEGATIVE_INFINITY;
  #lastUpAt = 0;
  #running: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  constructor(connection: Connection, options: HealthCheckOptions) {
    this.#connection = connection;
    this.#options = options;
  }

  get isUp(): boolean {
    return this.result.status === 'up';
  }

  /** A sniffed address that has never worked, as behind NAT, is unlikely to start working. */
  get isExpectedUp(): boolean {
    return this.hasBeenUp || this.#options.origin === 'configured';
  }

  /** Resolves when the check that is under way, or else a new one, has ended. */
  run(): Promise<void> {
    this.#running ??= this.#runAndReschedule().finally(() => {
      this.#running = undefined;
    });
    return this.#running;
  }

  /** For when a request is slow. That alone says nothing against a host, so a check decides. */
  runUnlessRecent(): void {
    const isRecent = performance.now() - this.#lastRunAt <= unresponsiveAfterMs(this.#options.settings) / 2;
    if (this.isUp && !isRecent) void this.run();
  }

  /** For when a request could not connect. */
  markDown(error: Error): void {
    this.#record({ status: 'down', reason: explainNetworkError(error) });
    void this.run();
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  async #runAndReschedule(): Promise<void> {
    clearTimeout(this.#timer);
    const wait = this.#lastRunAt + MIN_INTERVAL_MS - performance.now();
    if (wait > 0) await sleep(wait);
    if (this.#stopped) return;
    this.#lastRunAt = performance.now();
    this.#record(await this.#check());
    if (this.#stopped) return;
    this.#failures = this.isUp ? 0 : this.#failures + 1;
    const backOff = Math.min(125 * 2 ** this.#failures, this.isExpectedUp ? 2000 : 60_000);
    this.#timer = setTimeout(() => void this.run(), this.isUp ? INTERVAL_WHILE_UP_MS : backOff).unref();
  }

  #record(result: HostHealth): void {
    if (this.#stopped) return;
    const before = this.result;
    this.result = result;
    this.hasBeenUp ||= this.isUp;
    if (this.isUp) this.#lastUpAt = performance.now();
    this.#options.onResult(result, before);
  }

  async #check(): Promise<HostHealth> {
    let waiting = true;
    // If it was this process that stalled, the answer has arrived, and is read before the immediate runs.
    const giveUp = (): void => void setImmediate(() => waiting && this.isUp && this.#record(UNRESPONSIVE));
    const timer = setTimeout(giveUp, unresponsiveAfterMs(this.#options.settings));
    try {
      return await this.#askHost();
    } catch (error) {
      if (error === TIMED_OUT) return UNRESPONSIVE;
      const hungUp = error instanceof errors.SocketError && !this.hasBeenUp;
      const isPlain = this.#connection.address.url.startsWith('http:');
      const hint = isPlain
        ? '; does it expect https?'
        : '; does it expect a client certificate that it trusts?';
      return { status: 'down', reason: explainNetworkError(error as Error) + (hungUp ? hint : '') };
    } finally {
      waiting = false;
      clearTimeout(timer);
    }
  }

  async #askHost(): Promise<HostHealth> {
    const { statusCode, body: info } = await this.#get<NodeInfo>('/');
    const tooOld = whyTooOld(info);
    if (tooOld) return { status: 'down', reason: tooOld };
    const isNode = statusCode === 200 && typeof info.cluster_name === 'string';
    this.nodeName = isNode ? info.name : undefined;
    if (!isNode) return this.#judgeUnidentified(statusCode);

    const { clusterName } = this.#options.settings;
    if (clusterName && info.cluster_name !== clusterName) {
      const reason = `it is in the cluster "${info.cluster_name}", and ${keyOf('clusterName')} is "${clusterName}"`;
      return { status: 'down', reason };
    }
    if (info.cluster_uuid === NOT_JOINED || (this.#mayHaveBeenExpelled() && (await this.#isBehind(info))))
      return { status: 'down', reason: 'it has not joined the cluster yet' };
    const reason = this.#options.whyForeign(info);
    return reason ? { status: 'down', reason } : { status: 'up' };
  }

  /** A host that won't say who it is may be used only if the operator chose it, and requires no cluster name. */
  #judgeUnidentified(statusCode: number): HostHealth {
    const { origin, settings } = this.#options;
    const isTrusted = origin === 'configured' && !settings.clusterName;
    const status = isTrusted ? 'degraded' : 'down';
    if (statusCode !== 401 && statusCode !== 403)
      return { status, reason: `it answered ${statusCode}, and not as OpenSearch does` };
    if (statusCode === 401 || settings.awsRegion)
      return { status, reason: `it answered ${statusCode}: check ${credentialsIn(settings)}` };
    // A user may be allowed our indices and nothing else.
    if (isTrusted) return { status: 'up' };
    return { status, reason: 'it answered 403: the user needs cluster:monitor/main to learn its cluster' };
  }

  /** A short silence is only a busy spell, which further questions would prolong. */
  #mayHaveBeenExpelled(): boolean {
    const wasLongSilent = performance.now() - this.#lastUpAt > LONG_SILENCE_MS;
    return this.hasBeenUp && (wasLongSilent || this.result.status === 'down');
  }

  /**
   * A node that froze and was expelled wakes up believing that its shards are current, and would give short
   * counts. Its copy of the cluster state gives it away. If we may not read that, the node is believed.
   */
  async #isBehind({ version }: NodeInfo): Promise<boolean> {
    const hasNewName = version?.distribution === 'opensearch' && !version.number?.startsWith('1.');
    const path = '/_cluster/state/version';
    const timeout = hasNewName ? 'cluster_manager_timeout' : 'master_timeout';
    const current = await this.#get<{ version: number }>(`${path}?${timeout}=1s`);
    if (current.statusCode !== 200) return current.statusCode === 503;
    const own = await this.#get<{ version: number }>(`${path}?local=true`);
    return Number(own.body.version) < Number(current.body.version);
  }

  async #get<Body>(path: string): Promise<{ statusCode: number; body: Partial<Body> }> {
    const exchange = this.#connection.send({ method: 'GET', path });
    const timeoutMs = this.#options.settings.connectTimeoutMs + ANSWER_TIMEOUT_MS;
    const timer = setTimeout(() => exchange.abort(TIMED_OUT), timeoutMs);
    const { statusCode, body } = await exchange.reply.finally(() => clearTimeout(timer));
    try {
      return { statusCode, body: JSON.parse(body.toString()) ?? {} };
    } catch {
      return { statusCode, body: {} };
    }
  }
}

/** Composable index templates came with Elasticsearch 7.8. Every OpenSearch descends from a later version. */
function whyTooOld({ version }: NodeInfo): string | undefined {
  const [number, major, minor] = /^(\d+)\.(\d+)\.\d+/.exec(version?.number ?? '') ?? [];
  const isOld = Number(major) < 7 || (Number(major) === 7 && Number(minor) < 8);
  if (!isOld || version?.distribution === 'opensearch') return undefined;
  return `it runs Elasticsearch ${number}, which is too old: use OpenSearch, or Elasticsearch 7.10 or later`;
}

function credentialsIn({ awsRegion, clientCertFile, username }: Settings): string {
  if (awsRegion) return `the AWS credentials, ${keyOf('awsRegion')} and the domain's access policy`;
  if (clientCertFile && !username) return `that the cluster lets ${keyOf('clientCertFile')} log in`;
  return `${keyOf('username')} and ${keyOf('password')}`;
}
