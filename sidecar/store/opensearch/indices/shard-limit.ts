import type { Rest } from '../rest.ts';
import { SHARD_ADVICE } from './prepare.ts';

const SETTING = 'cluster.max_shards_per_node';
const WARNING_SHARE = 0.8;

/** A warning, when the cluster is close to refusing new indices. */
export async function shardLimitWarning(rest: Rest): Promise<string | undefined> {
  type Health = Record<
    'number_of_data_nodes' | 'active_shards' | 'initializing_shards' | 'unassigned_shards',
    number
  >;
  type Limits = Record<string, { cluster?: { max_shards_per_node?: string } } | undefined>;
  const [health, { transient, persistent, defaults }] = await Promise.all([
    rest.call<Health>('GET', '/_cluster/health'),
    rest.call<Limits>('GET', '/_cluster/settings', {
      query: { include_defaults: true, filter_path: `*.${SETTING}` },
    }),
  ]);
  const limit =
    Number((transient ?? persistent ?? defaults)?.cluster?.max_shards_per_node) * health.number_of_data_nodes;
  const shards = health.active_shards + health.initializing_shards + health.unassigned_shards;
  if (!(shards >= WARNING_SHARE * limit)) return undefined;
  return `The cluster has ${shards} of the ${limit} shards that it allows. At the limit, baskets wait. ${SHARD_ADVICE}`;
}
