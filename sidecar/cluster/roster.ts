import { EventEmitter } from 'node:events';
import type { Logger } from 'pino';
import type { Settings } from '../settings/table.ts';
import { type Address, configuredAddresses } from './address.ts';
import { readAuthorities } from './authorities.ts';
import { Host, type HostContext } from './host.ts';
import type { HostState } from './host-state.ts';
import { HostTable } from './host-table.ts';
import { type Condition, Membership } from './membership.ts';

/** Every known host, and the table of those that get requests. */
export class Roster extends EventEmitter<{ change: []; upOrDown: [] }> {
  /** The configured ones come first. */
  readonly hosts: Host[];
  /**
   * While a node is away, the search preference that names the others. A well node waits half a minute on
   * a frozen one's shards unless it is told to use other copies.
   */
  preference: string | undefined;
  readonly #context: HostContext;
  #usable: readonly Host[] = [];
  #table = new HostTable<Host>([]);
  #nodes: ReadonlyMap<string, Host | undefined> = new Map();

  constructor(settings: Settings, log: Logger) {
    super();
    const addresses = configuredAddresses(settings);
    const membership = new Membership(settings.clusterName);
    this.#context = {
      settings,
      log,
      authorities: readAuthorities(settings.caFile, addresses),
      judge: (host, finding) =>
        membership.judge(host, finding, !this.hosts.some((other) => other !== host && other.well)),
      changed: (host, before) => this.#changed(host, before),
    };
    this.hosts = addresses.map((address) => new Host(address, 'configured', this.#context));
    for (const host of this.hosts) void host.probe();
  }

  /** Whose turn it is. */
  next(): Host | undefined {
    return this.#table.next();
  }

  /** A usable host that is none of these. */
  other(than: readonly Host[]): Host | undefined {
    const turn = this.next();
    return turn && !than.includes(turn) ? turn : this.#usable.find((host) => !than.includes(host));
  }

  isUsable(host: Host): boolean {
    return this.#usable.includes(host);
  }

  /** Those that are worth waiting for when none is usable. */
  hopefuls(): Host[] {
    return this.hosts.filter((host) => host.member || host.origin === 'configured');
  }

  /** Takes a node's address on. It gets requests once it has answered as our cluster. */
  add(address: Address): Host {
    const host = new Host(address, 'sniffed', this.#context);
    this.hosts.push(host);
    void host.probe();
    return host;
  }

  drop(host: Host): void {
    this.hosts.splice(this.hosts.indexOf(host), 1);
    host.retire();
    this.#context.log.info({ host: host.address.url }, 'The cluster no longer lists this OpenSearch host');
    this.#rebuild();
  }

  /** @param nodes the id of each node in the cluster, with its host if it has one */
  setNodes(nodes: ReadonlyMap<string, Host | undefined>): void {
    this.#nodes = nodes;
    this.#updatePreference();
  }

  states(): HostState[] {
    return this.hosts.map((host) => ({
      url: host.address.url,
      state: host.well ? 'up' : 'down',
      share: this.#table.share(host),
      origin: host.origin,
      ...(host.well ? {} : { reason: host.condition.reason }),
    }));
  }

  async close(): Promise<void> {
    await Promise.all(this.hosts.map((host) => host.destroy()));
  }

  #changed(host: Host, before: Condition): void {
    this.#rebuild();
    if (host.well || before.kind === 'well') this.emit('upOrDown');
  }

  #rebuild(): void {
    const first = this.hosts[0] as Host;
    this.#usable = this.hosts.filter((host) => host.well);
    if (this.#usable.length === 0 && this.hopefuls().every((host) => host.condition.kind !== 'untried'))
      this.#usable = this.hosts.filter((host) => host.condition.kind === 'doubtful');
    const local = this.#context.settings.hostPolicy === 'prefer-local' && this.isUsable(first);
    this.#table = new HostTable(local ? [first] : this.#usable);
    this.#updatePreference();
    this.emit('change');
  }

  #updatePreference(): void {
    const present = [...this.#nodes].filter(([, host]) => !host?.member || host.well).map(([id]) => id);
    const someAway = present.length > 0 && present.length < this.#nodes.size;
    this.preference = someAway ? `_prefer_nodes:${present.sort().join(',')}` : undefined;
  }
}
