import { strictEqual } from 'node:assert';
import { bulkRequests, sendBulks, sidecarDocuments } from '../cluster/direct.ts';
import { INDEX_SETS, type IndexSet, openSearch, prefixOf } from '../cluster/opensearch.ts';
import { settingsOf, shipped, startBeside } from '../cluster/sidecars.ts';
import { alternate, ratio, type Side } from '../load/rounds.ts';
import type { Part } from '../plan.ts';
import { load, type Service, untilHolds } from '../sidecar.ts';

/**
 * Each round ships the next slice of the baskets, by every route, and so leaves both layouts loaded for the other
 * parts. A sidecar's time runs from the first post until nothing is pending; the baseline's requests are ready made.
 */
export const shipping: Part = async (plan) => {
  const { baskets } = plan.dataset;
  const cluster = await openSearch(plan);
  // A node takes 1,000 shards, so what earlier runs left could leave no room.
  for (const set of Object.keys(INDEX_SETS)) await cluster.drop(set as IndexSet);
  const slice = <T>(all: readonly T[], round: number): T[] =>
    all.slice(...[round, round + 1].map((edge) => Math.round((all.length * edge) / (plan.rounds + 1))));

  const documents = await sidecarDocuments(cluster, settingsOf(plan, 'direct'));
  const directly: Side = {
    name: '_bulk of the same documents, sent directly',
    servers: [cluster],
    async round(tally, round) {
      const calls = [...bulkRequests(documents, slice(baskets, round))];
      await tally.time(() => sendBulks(cluster, calls.values()));
      tally.done += slice(baskets, round).length;
      await cluster.settle('direct');
    },
  };

  const json = plan.dataset.json();
  const through = (sidecar: Service, layout: 'items' | 'baskets'): Side => ({
    name: `shipping, ${layout} layout`,
    servers: [sidecar, cluster],
    async round(tally, round) {
      await tally.time(async () => {
        await load(sidecar, slice(json, round));
        await shipped(sidecar);
      });
      tally.done += slice(json, round).length;
      await cluster.settle(layout);
    },
  });

  const sidecars = [
    await startBeside(plan, cluster, 'items'),
    await startBeside(plan, cluster, 'baskets'),
  ] as const;
  const [direct, items, whole] = await alternate(plan.rounds, [
    directly,
    through(sidecars[0], 'items'),
    through(sidecars[1], 'baskets'),
  ]);

  for (const sidecar of sidecars) await untilHolds(sidecar, baskets.length);
  const { count } = await cluster.call<{ count: number }>('GET', `/${prefixOf('direct')}-*/_count`);
  strictEqual(count, plan.dataset.lineCount, 'the baseline lost documents');
  await cluster.drop('direct');
  return {
    runs: [direct.run, items.run, whole.run],
    figures: [ratio(items, direct, 0.8), ratio(whole, items, 10)],
  };
};
