import { keyOf } from '../../../settings/table.ts';
import type { Finding } from '../requests/errors.ts';
import type { Rest } from '../requests/rest.ts';

const SETTING = 'cluster.max_shards_per_node';
const WARNING_SHARE = 0.8;

export const SHARD_ADVICE =
  `Set ${keyOf('indexMapper')} to month or year, or ${keyOf('layout')} to baskets, or drop old indices, ` +
  `or raise ${SETTING}.`;

/** Finds whether the cluster refuses new indices, or is close to that. */
export async function checkShardRoom(rest: Rest): Promise<Finding[]> {
  const [health, { transient, persistent, defaults }] = await Promise.all([
    rest.send(({ cluster }) => cluster.health()),
    rest.send(({ cluster }) => cluster.getSettings({ include_defaults: true, filter_path: `*.${SETTING}` })),
  ]);
  const limit =
    Number((transient ?? persistent ?? defaults)?.cluster?.max_shards_per_node) * health.number_of_data_nodes;
  const shards = health.active_shards + health.initializing_shards + health.unassigned_shards;
  if (!(shards >= WARNING_SHARE * limit)) return [];
  const problem = `The cluster has ${shards} of the ${limit} shards that it allows. At the limit, baskets wait.`;
  return [{ severity: shards >= limit ? 'fault' : 'warning', problem, cure: SHARD_ADVICE }];
}
