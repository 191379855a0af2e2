/**
 * Finds the cluster's other nodes by asking a known one for `/_nodes/http`, and keeps the pool's sniffed hosts
 * equal to that list. Configured hosts are never removed.
 */
import type { Logger } from 'pino';
import { keyOf, type Settings } from '../settings/table.ts';
import type { ConnectionPool, PooledHost } from './connection-pool.ts';
import type { HostAddress } from './connection-settings.ts';
import { ClusterUnreadableError } from './errors.ts';
import { decodeReply, type Transport } from './transport.ts';

const UNIT_MS = { millis: 1, secs: 1000, mins: 60_000, hours: 3_600_000, days: 86_400_000 };
const SOON_MS = 1000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * Nodes come and go in bursts: one that failed is dropped and soon returns, and at boot they join one by one.
 * So sniffs are frequent after the start or a failure, and thin out to the set interval.
 */
export function sniffDelayMs(stableMs: number, { sniffInterval, sniffIntervalUnit }: Settings): number {
  return Math.min(
    Math.max(SOON_MS, stableMs / 3),
    sniffInterval * UNIT_MS[sniffIntervalUnit],
    LONGEST_TIMER_MS,
  );
}

export class Sniffer {
  readonly #pool: ConnectionPool;
  readonly #transport: Transport;
  readonly #settings: Settings;
  readonly #log: Logger;
  #stableSince = performance.now();
  /** Set only between sniffs. */
  #timer: NodeJS.Timeout | undefined;
  #dueAt = 0;
  #failing = false;
  #closed = false;

  constructor(pool: ConnectionPool, transport: Transport, settings: Settings, log: Logger) {
    this.#pool = pool;
    this.#transport = transport;
    this.#settings = settings;
    this.#log = log;
    pool.on('upOrDown', () => this.#sniffSoon());
    void this.#sniff();
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
  }

  #sniffSoon(): void {
    this.#stableSince = performance.now();
    if (this.#timer && this.#dueAt > this.#stableSince + SOON_MS) this.#schedule();
  }

  #schedule(): void {
    if (this.#closed) return;
    const delay = sniffDelayMs(performance.now() - this.#stableSince, this.#settings);
    clearTimeout(this.#timer);
    this.#dueAt = performance.now() + delay;
    this.#timer = setTimeout(() => void this.#sniff(), delay).unref();
  }

  async #sniff(): Promise<void> {
    this.#timer = undefined;
    try {
      const { sniffPath: path, sniffRequestTimeoutMs: timeoutMs, sniffRetries: retries } = this.#settings;
      const reply = await this.#transport.send({ method: 'GET', path }, { timeoutMs, retries, isSniff: true })
        .reply;
      const list = readNodeList(await decodeReply(reply));
      if (!this.#closed) this.#updatePool(list, reply.from);
      this.#failing = false;
    } catch (error) {
      this.#logFailure(error as Error);
    }
    this.#schedule();
  }

  #logFailure(error: Error): void {
    // Hosts that are down have been logged already.
    if (this.#failing || this.#closed || !this.#pool.hosts.some((host) => this.#pool.isUsable(host))) return;
    this.#failing = true;
    this.#log.warn(
      { reason: error.message },
      `Sniffing failed, so the known hosts stay in use. ${keyOf('sniffing')}=false turns it off`,
    );
  }

  #updatePool({ nodes, complete }: NodeList, source: HostAddress): void {
    const hostsById = new Map(nodes.map((node) => [node.id, this.#hostOf(node, nodes, source)]));
    const listed = new Set(hostsById.values());
    const gone = this.#pool.hosts.filter(
      (host) => host.origin === 'sniffed' && !listed.has(host) && (complete || !host.health.isUp),
    );
    this.#pool.setNodes(hostsById);
    for (const host of gone) this.#pool.remove(host);
  }

  #hostOf(node: ListedNode, all: readonly ListedNode[], source: HostAddress): PooledHost | undefined {
    if (!node.authority) return undefined;
    const { origin, port } = new URL(`${new URL(source.url).protocol}//${node.authority}`);
    // A node that is configured as localhost and publishes another address must not get two shares.
    const hasOwnName = node.name !== undefined && all.filter(({ name }) => name === node.name).length === 1;
    const isSameNode = (host: PooledHost): boolean =>
      hasOwnName &&
      host.origin === 'configured' &&
      host.health.nodeName === node.name &&
      new URL(host.url).port === port;
    return (
      this.#pool.hosts.find((host) => host.url === origin || isSameNode(host)) ??
      this.#pool.add({ url: origin, authorization: source.authorization }, 'sniffed')
    );
  }
}

interface ListedNode {
  readonly id: string;
  readonly name: string | undefined;
  /** `host:port`. Nothing when it has no HTTP, or is to get no traffic. */
  readonly authority: string | undefined;
}

interface NodeList {
  readonly nodes: readonly ListedNode[];
  /** Whether every node reported. One that did not is missing from the list, but still in the cluster. */
  readonly complete: boolean;
}

interface NodeEntry {
  readonly name?: string;
  readonly roles?: unknown;
  readonly http?: { readonly publish_address?: unknown };
}

const MANAGING_ROLES = new Set(['cluster_manager', 'master', 'voting_only']);

/** Reads a reply of `/_nodes/http`. */
export function readNodeList(reply: unknown): NodeList {
  const { nodes, _nodes } = (reply ?? {}) as { nodes?: unknown; _nodes?: { failed?: number } };
  if (typeof nodes !== 'object' || nodes === null)
    throw new ClusterUnreadableError('The reply lists no "nodes".');
  return {
    complete: !_nodes?.failed,
    nodes: Object.entries(nodes as Record<string, NodeEntry | null>).map(([id, info]) => ({
      id,
      name: info?.name,
      authority: onlyManages(info?.roles) ? undefined : authorityOf(info?.http?.publish_address),
    })),
  };
}

/** A node with no roles at all is there to coordinate requests. */
function onlyManages(roles: unknown): boolean {
  if (!Array.isArray(roles)) return false;
  const duties = roles.filter((role) => role !== 'remote_cluster_client');
  return duties.length > 0 && duties.every((role) => MANAGING_ROLES.has(role));
}

/**
 * Reads `ip:port` or `name/ip:port`, also inside the `inet[…]` that early Elasticsearch put around them.
 * The name is preferred, because that is what a certificate holds.
 */
function authorityOf(published: unknown): string | undefined {
  if (typeof published !== 'string') return undefined;
  const address = published
    .replace(/^inet\[(.*)\]$/, '$1')
    // There an IPv6 address has no brackets of its own.
    .replace(/\/((?:[\da-f]*:){2,}[\da-f]*):(\d+)$/i, '/[$1]:$2');
  const [, name, ip, port] = /^(?:([\w.-]*)\/)?([\w.-]+|\[[\da-f:.]+\]):(\d+)$/i.exec(address) ?? [];
  const authority = `${name || ip}:${port}`;
  return port && URL.canParse(`http://${authority}`) ? authority : undefined;
}
