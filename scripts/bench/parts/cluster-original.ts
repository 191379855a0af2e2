import { ORIGINAL, originalBasket, originalSearch, pick, searchPath } from '../../../loadtest/workload.ts';
import { openSearch } from '../cluster/opensearch.ts';
import { ship, startMirror, verifyFollowing } from '../cluster/sidecars.ts';
import { asJson, idsOf, seeded } from '../dataset.ts';
import { ANSWERED, type Call } from '../load/call.ts';
import { Tally } from '../load/tally.ts';
import { runUsers } from '../load/users.ts';
import { PlainCount } from '../plain-count.ts';
import type { Part } from '../plan.ts';
import { failedIn } from '../report/results.ts';
import { stopServers } from '../server.ts';
import { verifyBaskets } from '../sidecar.ts';

/**
 * Relateit's searching test on the run's baskets, through a sidecar beside each node. As in that test, a basket has
 * one of three channels, and a search asks about any item alike, with a filter for one of four channels.
 */
export const clusterOriginal: Part = async (plan) => {
  const { dataset } = plan;
  const random = seeded(0);
  const counts = new Map<string | undefined, PlainCount>();
  const countIn = (channel: string | undefined): PlainCount => {
    if (!counts.has(channel)) counts.set(channel, new PlainCount());
    return counts.get(channel) as PlainCount;
  };
  const baskets = [...dataset.copies(1)].map((basket) => {
    const { channel } = originalBasket(random);
    countIn(channel).add(idsOf(basket));
    return asJson({ ...basket, properties: new Map([...basket.properties, ['channel', channel]]) });
  });

  const cluster = await openSearch(plan);
  await cluster.drop('channels');
  await ship(plan, cluster, 'channels', baskets);
  await cluster.settle('channels');
  const sidecars = await Promise.all(
    cluster.nodes.map((_, node) => startMirror(plan, cluster, 'channels', { node })),
  );
  for (const sidecar of sidecars) await verifyBaskets(sidecar, baskets.length);

  const items = dataset.count.byPopularity();
  const next = (): Call => {
    const search = { ...originalSearch(random), id: pick(items, random) };
    return {
      path: searchPath(search),
      verify: (reply) => countIn(search.channel).verifyClassic(search.id, reply),
    };
  };
  const tally = new Tally(`Relateit's searching test, ${sidecars.length}-node cluster`, [
    ...sidecars,
    cluster,
  ]);
  await runUsers(tally, {
    targets: sidecars.map(({ reader }) => reader),
    users: plan.users,
    rampSeconds: plan.ramp,
    hold: plan.hold,
    pauseMs: ORIGINAL.searchingPauseMs,
    next,
    statuses: ANSWERED,
  });
  for (const sidecar of sidecars) await verifyFollowing(sidecar);
  await stopServers();
  await cluster.drop('channels');
  return {
    runs: [tally.toRun()],
    figures: [{ name: `${tally.name}: failed searches`, value: failedIn(tally), unit: '', atMost: 0 }],
  };
};
