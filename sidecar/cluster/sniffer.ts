import type { Logger } from 'pino';
import { keyOf, type Settings } from '../settings/table.ts';
import type { Courier } from './courier.ts';
import type { Host } from './host.ts';
import { type ListedNode, type NodeList, readNodeList } from './node-list.ts';
import { readReply } from './reply.ts';
import type { Roster } from './roster.ts';

const UNIT_MS = { millis: 1, secs: 1000, mins: 60_000, hours: 3_600_000, days: 86_400_000 };
const SOON_MS = 1000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * Nodes come and go in bursts: one that failed is dropped and soon returns, and at boot they join one by one.
 * So sniffs are frequent after the start or a failure, and thin out to the set interval.
 */
export function sniffDelayMs(calmMs: number, { sniffInterval, sniffIntervalUnit }: Settings): number {
  return Math.min(
    Math.max(SOON_MS, calmMs / 3),
    sniffInterval * UNIT_MS[sniffIntervalUnit],
    LONGEST_TIMER_MS,
  );
}

/** Keeps the roster's sniffed hosts equal to the nodes that the cluster lists. */
export class Sniffer {
  readonly #roster: Roster;
  readonly #courier: Courier;
  readonly #settings: Settings;
  readonly #log: Logger;
  #calmSince = performance.now();
  /** Set only between sniffs. */
  #timer: NodeJS.Timeout | undefined;
  #dueAt = 0;
  #failing = false;
  #closed = false;

  constructor(roster: Roster, courier: Courier, settings: Settings, log: Logger) {
    this.#roster = roster;
    this.#courier = courier;
    this.#settings = settings;
    this.#log = log;
    roster.on('upOrDown', () => this.#hurry());
    void this.#sniff();
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
  }

  #hurry(): void {
    this.#calmSince = performance.now();
    if (this.#timer && this.#dueAt > this.#calmSince + SOON_MS) this.#schedule();
  }

  #schedule(): void {
    if (this.#closed) return;
    const delay = sniffDelayMs(performance.now() - this.#calmSince, this.#settings);
    clearTimeout(this.#timer);
    this.#dueAt = performance.now() + delay;
    this.#timer = setTimeout(() => void this.#sniff(), delay).unref();
  }

  async #sniff(): Promise<void> {
    this.#timer = undefined;
    try {
      const delivered = await this.#courier.send({
        request: { method: 'GET', path: this.#settings.sniffPath },
        timeoutMs: this.#settings.sniffRequestTimeoutMs,
        retries: this.#settings.sniffRetries,
        sniff: true,
      }).result;
      const list = readNodeList(await readReply(delivered));
      if (!this.#closed) this.#adopt(list, delivered.host);
      this.#failing = false;
    } catch (error) {
      this.#complain(error as Error);
    }
    this.#schedule();
  }

  #complain(error: Error): void {
    // Hosts that are down have been logged already.
    if (this.#failing || this.#closed || !this.#roster.hosts.some((host) => this.#roster.isUsable(host)))
      return;
    this.#failing = true;
    this.#log.warn(
      { reason: error.message },
      `Sniffing failed, so the known hosts stay in use. ${keyOf('sniffing')}=false turns it off`,
    );
  }

  #adopt({ nodes, complete }: NodeList, source: Host): void {
    const hostsById = new Map(nodes.map((node) => [node.id, this.#hostOf(node, nodes, source)]));
    const listed = new Set(hostsById.values());
    const gone = this.#roster.hosts.filter(
      (host) => host.origin === 'sniffed' && !listed.has(host) && (complete || !host.well),
    );
    this.#roster.setNodes(hostsById);
    for (const host of gone) this.#roster.drop(host);
  }

  #hostOf(node: ListedNode, all: readonly ListedNode[], source: Host): Host | undefined {
    if (!node.authority) return undefined;
    const { origin, port } = new URL(`${new URL(source.address.url).protocol}//${node.authority}`);
    // A node that is configured as localhost and publishes another address must not get two shares.
    const named = node.name !== undefined && all.filter(({ name }) => name === node.name).length === 1;
    const isSameNode = (host: Host): boolean =>
      named &&
      host.origin === 'configured' &&
      host.nodeName === node.name &&
      new URL(host.address.url).port === port;
    return (
      this.#roster.hosts.find((host) => host.address.url === origin || isSameNode(host)) ??
      this.#roster.add({ url: origin, authorization: source.address.authorization })
    );
  }
}
