import type { Logger } from 'pino';
import { errors } from 'undici';
import type { Settings } from '../settings/table.ts';
import type { Address } from './address.ts';
import { Connection, causeOf } from './connection.ts';
import type { HostState } from './host-state.ts';
import type { Condition } from './membership.ts';
import { type Finding, ProbeTimeoutError, probe } from './probe.ts';

export interface HostContext {
  readonly settings: Settings;
  readonly log: Logger;
  readonly authorities: string[] | undefined;
  judge(host: Host, finding: Finding): Condition;
  changed(host: Host, before: Condition): void;
}

const WELL_PROBE_MS = 5000;
/** Well under the 30 s after which a cluster puts a silent node out. */
const LONG_SILENCE_MS = 10_000;
const PROBE_ANSWER_MS = 3000;
const MIN_PROBE_GAP_MS = 100;

/** How long a probe may go unanswered before its host is left: short enough to leave a search time to move. */
export function patienceMs({ searchTimeoutMs, requestTimeoutMs }: Settings): number {
  return Math.max(100, Math.min(1000, searchTimeoutMs / 4, requestTimeoutMs / 4));
}

/** An address, and the probes that keep its condition current. */
export class Host {
  readonly address: Address;
  readonly origin: HostState['origin'];
  readonly connection: Connection;
  /** Sniffs have a connect time-out of their own. */
  readonly sniffConnection: Connection;
  condition: Condition = { kind: 'untried', reason: 'it has not answered yet' };
  /** Whether it has ever been well. */
  member = false;
  nodeName: string | undefined;
  readonly #context: HostContext;
  readonly #reported = new Set<string | undefined>();
  #failedProbes = 0;
  #lastProbeAt = Number.NEGATIVE_INFINITY;
  #lastWellAt = 0;
  #probing: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #ended = false;

  constructor(address: Address, origin: HostState['origin'], context: HostContext) {
    const { settings, authorities } = context;
    this.address = address;
    this.origin = origin;
    this.#context = context;
    this.connection = new Connection(address, settings.connectTimeoutMs, authorities);
    this.sniffConnection = new Connection(address, settings.sniffConnectTimeoutMs, authorities);
  }

  get well(): boolean {
    return this.condition.kind === 'well';
  }

  /** Resolves when the probe that is under way, or else a new one, has ended. */
  probe(): Promise<void> {
    this.#probing ??= this.#probeOnce().finally(() => {
      this.#probing = undefined;
    });
    return this.#probing;
  }

  /** A request is taking long. That alone says nothing against a host, so a probe decides. */
  suspect(): void {
    const overdue = performance.now() - this.#lastProbeAt > patienceMs(this.#context.settings) / 2;
    if (this.well && overdue) void this.probe();
  }

  /** It could not be connected to. */
  fail(error: Error): void {
    this.#become({ kind: 'failed', reason: causeOf(error) });
    void this.probe();
  }

  /** Stops the probes, and lets the requests that are under way finish. */
  retire(): void {
    this.#end();
    this.connection.retire();
    this.sniffConnection.retire();
  }

  async destroy(): Promise<void> {
    this.#end();
    await Promise.all([this.connection.destroy(), this.sniffConnection.destroy()]);
  }

  #end(): void {
    this.#ended = true;
    clearTimeout(this.#timer);
  }

  async #probeOnce(): Promise<void> {
    clearTimeout(this.#timer);
    const wait = this.#lastProbeAt + MIN_PROBE_GAP_MS - performance.now();
    if (wait > 0) await new Promise((resolve) => setTimeout(resolve, wait));
    if (this.#ended) return;
    this.#lastProbeAt = performance.now();
    this.#become(await this.#examine());
    if (this.#ended) return;
    this.#failedProbes = this.well ? 0 : this.#failedProbes + 1;
    this.#timer = setTimeout(() => void this.probe(), this.#nextProbeMs()).unref();
  }

  #nextProbeMs(): number {
    if (this.well) return WELL_PROBE_MS;
    // An address that a node published and that never worked, as behind NAT, is unlikely to start.
    const longest = this.member || this.origin === 'configured' ? 2000 : 60_000;
    return Math.min(longest, 125 * 2 ** this.#failedProbes);
  }

  async #examine(): Promise<Condition> {
    const { settings, judge } = this.#context;
    const silent: Condition = { kind: 'silent', reason: 'it does not answer' };
    let waiting = true;
    // If it was this process that stalled, the answer is there and is read before the immediate runs.
    const giveUp = (): void => void setImmediate(() => waiting && this.well && this.#become(silent));
    const timer = setTimeout(giveUp, patienceMs(settings));
    try {
      const timeoutMs = settings.connectTimeoutMs + PROBE_ANSWER_MS;
      const finding = await probe(this.connection, timeoutMs, () => this.#wasAway());
      this.nodeName = finding.identity?.nodeName;
      return judge(this, finding);
    } catch (error) {
      if (error instanceof ProbeTimeoutError) return silent;
      const hungUp =
        error instanceof errors.SocketError && !this.member && this.address.url.startsWith('http:');
      return { kind: 'failed', reason: causeOf(error as Error) + (hungUp ? '; does it expect https?' : '') };
    } finally {
      waiting = false;
      clearTimeout(timer);
    }
  }

  /** A short silence is only a busy spell, which more questions would prolong. */
  #wasAway(): boolean {
    const long = performance.now() - this.#lastWellAt > LONG_SILENCE_MS;
    return this.member && (long || this.condition.kind === 'failed');
  }

  #become(condition: Condition): void {
    if (this.#ended) return;
    const before = this.condition;
    this.condition = condition;
    this.member ||= this.well;
    if (this.well) this.#lastWellAt = performance.now();
    this.#report(before);
    if (before.kind !== condition.kind) this.#context.changed(this, before);
  }

  /** Each reason is logged once in an outage, however many probes find it. */
  #report(before: Condition): void {
    const { log } = this.#context;
    const { reason } = this.condition;
    const host = this.address.url;
    if (this.well) {
      this.#reported.clear();
      if (before.kind !== 'well') log.info({ host, origin: this.origin }, 'An OpenSearch host is up');
    } else if (!this.#reported.has(reason)) {
      this.#reported.add(reason);
      log.warn({ host, reason }, 'An OpenSearch host is down');
    }
  }
}
