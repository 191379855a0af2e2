import { ClusterUnreadableError } from './errors.ts';

export interface ListedNode {
  readonly id: string;
  readonly name: string | undefined;
  /** `host:port`. Nothing when it has no HTTP, or is to get no traffic. */
  readonly authority: string | undefined;
}

export interface NodeList {
  readonly nodes: readonly ListedNode[];
  /** Whether every node reported. One that did not is missing from the list, but still in the cluster. */
  readonly complete: boolean;
}

interface NodeInfo {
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
    nodes: Object.entries(nodes as Record<string, NodeInfo | null>).map(([id, info]) => ({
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

/** Of `name/ip:port` the name is taken, because that is what a certificate holds. */
function authorityOf(published: unknown): string | undefined {
  if (typeof published !== 'string') return undefined;
  const [, name, ip, port] = /^(?:([\w.-]*)\/)?([\w.-]+|\[[\da-f:.]+\]):(\d+)$/i.exec(published) ?? [];
  const authority = `${name || ip}:${port}`;
  return port && URL.canParse(`http://${authority}`) ? authority : undefined;
}
