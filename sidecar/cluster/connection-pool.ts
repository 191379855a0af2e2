/**
 * Holds a connection to every known host, and says whose turn it is: round robin over the hosts that pass their
 * health check. It also remembers which cluster is ours, so that a host of another one never gets a request.
 */
import { EventEmitter } from 'node:events';
import type { Logger } from 'pino';
import type { Settings } from '../settings/table.ts';
import { awsSigner } from './aws-signer.ts';
import { Connection, type RequestSigner } from './connection.ts';
import { configuredAddresses, type HostAddress, readTlsFiles, type TlsFiles } from './connection-settings.ts';
import { HealthCheck, type HostHealth, type NodeInfo } from './health-check.ts';
import type { HostState } from './host-state.ts';

export interface PooledHost {
  readonly url: string;
  readonly origin: HostState['origin'];
  readonly connection: Connection;
  /** Sniffs have a connect time-out of their own. */
  readonly sniffConnection: Connection;
  readonly health: HealthCheck;
  /** Each reason is logged once in an outage, however many checks find it. */
  readonly loggedReasons: Set<string | undefined>;
}

/** Emits `change` when the usable hosts may have changed, and `upOrDown` when a host came up or went down. */
export class ConnectionPool extends EventEmitter<{ change: []; upOrDown: [] }> {
  /** The configured ones come first. */
  readonly hosts: PooledHost[] = [];
  /** While a node is down, the shard preference that names the others. `./shard-preference.ts` says why. */
  shardPreference: string | undefined;
  readonly #settings: Settings;
  readonly #log: Logger;
  readonly #security: { tls: TlsFiles; sign: RequestSigner | undefined };
  #usable: readonly PooledHost[] = [];
  #table = new HostTable<PooledHost>([]);
  #hostsByNodeId: ReadonlyMap<string, PooledHost | undefined> = new Map();
  #ourCluster: NodeInfo | undefined;

  constructor(settings: Settings, log: Logger) {
    super();
    const addresses = configuredAddresses(settings);
    const sign = settings.awsRegion ? awsSigner(settings.awsRegion) : undefined;
    this.#settings = settings;
    this.#log = log;
    this.#security = { tls: readTlsFiles(settings, addresses), sign };
    for (const address of addresses) this.add(address, 'configured');
  }

  /** The host whose turn it is. If that one has been tried, a usable one that has not. */
  next(tried: readonly PooledHost[] = []): PooledHost | undefined {
    const turn = this.#table.next();
    return turn && !tried.includes(turn) ? turn : this.#usable.find((host) => !tried.includes(host));
  }

  isUsable(host: PooledHost): boolean {
    return this.#usable.includes(host);
  }

  /** The hosts that are worth waiting for when none is usable. */
  expectedHosts(): PooledHost[] {
    return this.hosts.filter((host) => host.health.isExpectedUp);
  }

  /** The new host gets requests once it has passed a health check. */
  add(address: HostAddress, origin: HostState['origin']): PooledHost {
    const settings = this.#settings;
    const connect = (connectTimeoutMs: number): Connection =>
      new Connection(address, { connectTimeoutMs, ...this.#security });
    const connection = connect(settings.connectTimeoutMs);
    const host: PooledHost = {
      url: address.url,
      origin,
      connection,
      sniffConnection: connect(settings.sniffConnectTimeoutMs),
      health: new HealthCheck(connection, {
        settings,
        origin,
        whyForeign: (info) => this.#whyForeign(host, info),
        onResult: (health, before) => this.#onHealth(host, health, before),
      }),
      loggedReasons: new Set(),
    };
    this.hosts.push(host);
    void host.health.run();
    return host;
  }

  /** Lets the host's requests that are under way finish. */
  remove(host: PooledHost): void {
    this.hosts.splice(this.hosts.indexOf(host), 1);
    host.health.stop();
    host.connection.close();
    host.sniffConnection.close();
    this.#log.info({ host: host.url }, 'The cluster no longer lists this OpenSearch host');
    this.#rebuild();
  }

  /** @param hostsByNodeId every node of the cluster, with its host if it has one */
  setNodes(hostsByNodeId: ReadonlyMap<string, PooledHost | undefined>): void {
    this.#hostsByNodeId = hostsByNodeId;
    this.#updateShardPreference();
  }

  states(): HostState[] {
    return this.hosts.map((host) => ({
      url: host.url,
      state: host.health.isUp ? 'up' : 'down',
      share: this.#table.share(host),
      origin: host.origin,
      ...(host.health.isUp ? {} : { reason: host.health.result.reason }),
    }));
  }

  async close(): Promise<void> {
    for (const host of this.hosts) host.health.stop();
    await Promise.all(
      this.hosts.flatMap((host) => [host.connection.destroy(), host.sniffConnection.destroy()]),
    );
  }

  /**
   * The first configured host to answer says which cluster is ours. One that was up before may say so again
   * while no other is up, since the cluster may have been rebuilt on the same hosts.
   */
  #whyForeign(host: PooledHost, info: NodeInfo): string | undefined {
    const isAlone = this.hosts.every((other) => other === host || !other.health.isUp);
    if (host.origin === 'configured' && (!this.#ourCluster || (host.health.hasBeenUp && isAlone)))
      this.#ourCluster = info;
    if (!this.#ourCluster) return 'no configured host has said which cluster is ours';
    const { cluster_name, cluster_uuid } = this.#ourCluster;
    const hasOtherId = info.cluster_uuid && cluster_uuid && info.cluster_uuid !== cluster_uuid;
    const isForeign = info.cluster_name !== cluster_name || hasOtherId;
    return isForeign ? `it is in another cluster, "${info.cluster_name}"` : undefined;
  }

  #onHealth(host: PooledHost, { status, reason }: HostHealth, before: HostHealth): void {
    const { url, origin, loggedReasons } = host;
    if (status === 'up') {
      loggedReasons.clear();
      if (before.status !== 'up') this.#log.info({ host: url, origin }, 'An OpenSearch host is up');
    } else if (!loggedReasons.has(reason)) {
      loggedReasons.add(reason);
      this.#log.warn({ host: url, reason }, 'An OpenSearch host is down');
    }
    if (status === before.status) return;
    this.#rebuild();
    if (status === 'up' || before.status === 'up') this.emit('upOrDown');
  }

  #rebuild(): void {
    const first = this.hosts[0] as PooledHost;
    const allChecked = this.expectedHosts().every((host) => host.health.result.status !== 'unchecked');
    this.#usable = this.hosts.filter((host) => host.health.isUp);
    if (this.#usable.length === 0 && allChecked)
      this.#usable = this.hosts.filter((host) => host.health.result.status === 'degraded');
    const staysLocal = this.#settings.hostPolicy === 'prefer-local' && this.isUsable(first);
    this.#table = new HostTable(staysLocal ? [first] : this.#usable);
    this.#updateShardPreference();
    this.emit('change');
  }

  /** A node that we have never reached may be working all the same, so it does not count as down. */
  #updateShardPreference(): void {
    const nodes = [...this.#hostsByNodeId];
    const working = nodes.filter(([, host]) => !host?.health.hasBeenUp || host.health.isUp).map(([id]) => id);
    const someAreDown = working.length > 0 && working.length < nodes.length;
    this.shardPreference = someAreDown ? `_prefer_nodes:${working.sort().join(',')}` : undefined;
  }
}

/** With this many slots each, the one slot that some hosts have over the others is at most 2% of a share. */
const SLOTS_PER_HOST = 50;

/** Round robin as a ring of slots. Its length is a power of two, so a bit mask wraps the cursor round. */
export class HostTable<Host> {
  readonly #slots: readonly Host[];
  readonly #mask: number;
  #cursor = -1;

  constructor(hosts: readonly Host[]) {
    let length = 1;
    while (length % hosts.length > 0 && length < hosts.length * SLOTS_PER_HOST) length *= 2;
    this.#slots = hosts.length ? Array.from({ length }, (_, i) => hosts[i % hosts.length] as Host) : [];
    this.#mask = length - 1;
  }

  get length(): number {
    return this.#slots.length;
  }

  /** Nothing when the table is empty. */
  next(): Host | undefined {
    this.#cursor = (this.#cursor + 1) & this.#mask;
    return this.#slots[this.#cursor];
  }

  /** From 0 to 1. */
  share(host: Host): number {
    return this.#slots.filter((slot) => slot === host).length / (this.#mask + 1);
  }
}
