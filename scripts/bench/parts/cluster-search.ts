import { exactQuery, originalQuery } from '../cluster/direct.ts';
import { type OpenSearch, openSearch } from '../cluster/opensearch.ts';
import { loadedSidecar, settingsOf } from '../cluster/sidecars.ts';
import { seeded } from '../dataset.ts';
import { ANSWERED, FOUND } from '../load/call.ts';
import { alternate, ratio, type Side } from '../load/rounds.ts';
import { crowd } from '../load/users.ts';
import type { Part, Plan } from '../plan.ts';
import { cart, classic, type Search, weighted } from '../searches.ts';
import type { Service } from '../sidecar.ts';

const CLIENTS = 8;
/** A query over hundreds of shards takes so long that a round needs more time to hold many. */
const LONGER = 3;

/** Through the sidecar, or directly without one. In a round, every side draws the same items in the same order. */
function searching(plan: Plan, cluster: OpenSearch, name: string, search: Search, sidecar?: Service): Side {
  return {
    name,
    servers: sidecar ? [sidecar, cluster] : [cluster],
    round(tally, round) {
      const random = seeded(round);
      return crowd(tally, {
        targets: sidecar ? [sidecar.reader] : cluster.nodes,
        users: CLIENTS,
        hold: plan.seconds * LONGER,
        pauseMs: 0,
        next: () => search(plan.dataset, random),
        statuses: sidecar ? ANSWERED : FOUND,
      });
    },
  };
}

function cold(cluster: OpenSearch, side: Side): Side {
  return { ...side, round: (tally, round) => cluster.clearCaches().then(() => side.round(tally, round)) };
}

/** Both sides send the same queries, so the one that went second would otherwise find them in the nodes' caches. */
export const itemsSearch: Part = async (plan) => {
  const cluster = await openSearch(plan);
  const sidecar = await loadedSidecar(plan, cluster, 'items');
  const [direct, product] = await alternate(plan.rounds, [
    cold(
      cluster,
      searching(plan, cluster, 'the same exact query, sent directly', exactQuery(settingsOf(plan, 'items'))),
    ),
    cold(cluster, searching(plan, cluster, 'search, items layout', classic, sidecar)),
  ]);
  return { runs: [direct.run, product.run], figures: [ratio(product, direct, 0.9)] };
};

export const basketsSearch: Part = async (plan) => {
  const cluster = await openSearch(plan);
  await (await loadedSidecar(plan, cluster, 'items')).stop();
  const sidecar = await loadedSidecar(plan, cluster, 'baskets');
  const original = searching(
    plan,
    cluster,
    "the original's query, sent directly",
    originalQuery(settingsOf(plan, 'items')),
  );
  const product = searching(plan, cluster, 'search, baskets layout', classic, sidecar);
  const emptied = (side: Side): Side =>
    cold(cluster, { ...side, name: `${side.name}, nodes' caches emptied` });
  const half = Math.ceil(plan.rounds / 2);

  await cluster.clearCaches();
  const warm = await alternate(plan.rounds, [original, product]);
  const rankings = await alternate(half, [
    searching(plan, cluster, 'one item, weighted, baskets layout', weighted, sidecar),
    searching(plan, cluster, 'five-item cart, weighted, baskets layout', cart, sidecar),
  ]);
  const fresh = await alternate(half, [emptied(original), emptied(product)]);
  return {
    runs: [...warm, ...fresh, ...rankings].map(({ run }) => run),
    figures: [ratio(warm[1], warm[0], 25), ratio(fresh[1], fresh[0])],
  };
};
