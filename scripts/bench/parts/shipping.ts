import { strictEqual } from 'node:assert';
import { templateOf } from '../../../sidecar/store/opensearch/indices/spec.ts';
import { itemsSpec } from '../../../sidecar/store/opensearch/items/line-documents.ts';
import { bulkRequests, sendBulks } from '../cluster/direct.ts';
import { openSearch } from '../cluster/opensearch.ts';
import { settingsOf, shipped, startBeside } from '../cluster/sidecars.ts';
import { alternate, ratio, type Side } from '../load/rounds.ts';
import type { Part } from '../plan.ts';
import { load, type Service, verifyBaskets } from '../sidecar.ts';

/**
 * Each round ships the next slice of the baskets, by every route, and so leaves both layouts loaded for the other
 * parts. A sidecar's time runs from the first post until nothing is pending; the baseline's requests are ready made.
 */
export const shipping: Part = async (plan) => {
  const { baskets } = plan.dataset;
  const cluster = await openSearch(plan);
  for (const role of ['items', 'baskets', 'direct'] as const) await cluster.drop(role);
  const slice = <T>(all: readonly T[], round: number): T[] =>
    all.slice(...[round, round + 1].map((edge) => Math.round((all.length * edge) / (plan.rounds + 1))));

  const settings = settingsOf(plan, 'direct');
  const spec = itemsSpec(settings);
  await cluster.call('PUT', `/_index_template/${spec.name}`, templateOf(spec));
  const directly: Side = {
    name: '_bulk of the same documents, sent directly',
    servers: [cluster],
    async round(tally, round) {
      const calls = bulkRequests(settings, slice(baskets, round));
      await tally.time(() => sendBulks(cluster, calls));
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
        await shipped([sidecar]);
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

  for (const sidecar of sidecars) await verifyBaskets(sidecar, baskets.length);
  const { count } = await cluster.call<{ count: number }>('GET', `/${spec.pattern}/_count`);
  strictEqual(
    count,
    baskets.reduce((lines, { items }) => lines + items.length, 0),
    'the baseline lost documents',
  );
  await cluster.drop('direct');
  return {
    runs: [direct.run, items.run, whole.run],
    figures: [ratio(items, direct, 0.8), ratio(whole, items, 10)],
  };
};
