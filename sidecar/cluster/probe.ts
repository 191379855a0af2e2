import type { Connection } from './connection.ts';

/** What a node says of itself. */
export interface Identity {
  readonly nodeName: string | undefined;
  readonly clusterName: string;
  readonly clusterUuid: string | undefined;
}

export interface Finding {
  readonly statusCode: number;
  /** Nothing when the answer was not that of an OpenSearch node. */
  readonly identity: Identity | undefined;
  /** Whether it is out of touch with its cluster. */
  readonly adrift: boolean;
}

export class ProbeTimeoutError extends Error {}

/** The cluster id that a node gives until it has joined. */
const NOT_JOINED = '_na_';

/**
 * Asks a host who it is. A node answers that without its search or write threads, so a busy one answers too.
 * @param wasAway asked once it has answered: whether it may hold shards that have fallen behind
 */
export async function probe(
  connection: Connection,
  timeoutMs: number,
  wasAway: () => boolean,
): Promise<Finding> {
  const { statusCode, body } = await get(connection, '/', timeoutMs);
  if (statusCode !== 200 || typeof body.cluster_name !== 'string')
    return { statusCode, identity: undefined, adrift: false };
  const joined = body.cluster_uuid !== NOT_JOINED;
  return {
    statusCode,
    identity: {
      nodeName: textOf(body.name),
      clusterName: body.cluster_name,
      clusterUuid: joined ? textOf(body.cluster_uuid) : undefined,
    },
    adrift: !joined || (wasAway() && (await isBehind(connection, timeoutMs))),
  };
}

/**
 * A node that froze and was put out of the cluster wakes up believing that its shards are current, and would
 * answer searches short. Where we may not read the cluster's state, it gets the benefit of the doubt.
 */
async function isBehind(connection: Connection, timeoutMs: number): Promise<boolean> {
  const managers = await get(connection, '/_cluster/state/version?cluster_manager_timeout=1s', timeoutMs);
  if (managers.statusCode !== 200) return managers.statusCode === 503;
  const own = await get(connection, '/_cluster/state/version?local=true', timeoutMs);
  return Number(own.body.version) < Number(managers.body.version);
}

async function get(
  connection: Connection,
  path: string,
  timeoutMs: number,
): Promise<{ statusCode: number; body: Record<string, unknown> }> {
  const call = connection.send({ method: 'GET', path });
  const timer = setTimeout(() => call.abort(new ProbeTimeoutError()), timeoutMs);
  const { statusCode, body } = await call.reply.finally(() => clearTimeout(timer));
  try {
    return { statusCode, body: JSON.parse(body.toString()) ?? {} };
  } catch {
    return { statusCode, body: {} };
  }
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}
