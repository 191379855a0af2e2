import { openSearch } from '../cluster/opensearch.ts';
import { MIRROR_OFF, startBeside } from '../cluster/sidecars.ts';
import { alternate, ratio, type Side } from '../load/rounds.ts';
import type { Part } from '../plan.ts';
import { classic } from '../searches.ts';
import { searchingAsRelateit, searchingCluster } from '../sides.ts';

/** What a sidecar gives when the data doesn't fit in its mirror. */
export const directSearch: Part = async (plan) => {
  const cluster = await openSearch(plan);
  const through = async (layout: 'items' | 'baskets'): Promise<Side> => {
    const sidecar = await startBeside(plan, cluster, layout, { define: [MIRROR_OFF] });
    return searchingCluster(plan, cluster, `search with the mirror off, ${layout} layout`, classic, sidecar);
  };
  const [relateit, items, baskets] = await alternate(Math.ceil(plan.rounds / 2), [
    searchingAsRelateit(plan, cluster),
    await through('items'),
    await through('baskets'),
  ]);
  return {
    runs: [relateit.run, items.run, baskets.run],
    figures: [ratio(items, relateit), ratio(baskets, relateit)],
  };
};
