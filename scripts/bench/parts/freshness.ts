import { setTimeout as sleep } from 'node:timers/promises';
import { INDEX_PATH, pick, searchPath } from '../../../loadtest/workload.ts';
import type { Basket } from '../../../sidecar/basket/basket.ts';
import { removeExtraBaskets } from '../cluster/loading.ts';
import { openSearch } from '../cluster/opensearch.ts';
import { shipped, startMirror, verifyFollowing } from '../cluster/sidecars.ts';
import { asNewOrder, idsOf, seeded, withExtraId, withMarker } from '../dataset.ts';
import { Tally } from '../load/tally.ts';
import { PlainCount } from '../plain-count.ts';
import type { Part } from '../plan.ts';
import type { Figure, Run } from '../report/results.ts';
import { stopServers } from '../server.ts';
import { ask, expectStatus, type Service, untilHolds } from '../sidecar.ts';

const BASKETS_A_SECOND = 10;
const BASKETS_FOR_EACH_ROUND_SECOND = 50;
const ASK_EVERY_MS = 25;
const GIVE_UP_MS = 60_000;

/** Posts the basket to one sidecar, and asks the other about an item that only this basket has until it is known. */
async function follow(
  tally: Tally,
  writer: Service,
  reader: Service,
  basket: Basket,
  marker: string,
): Promise<void> {
  const marked = withMarker(basket, marker);
  await expectStatus(202, writer.writer, { path: INDEX_PATH, body: withExtraId(asNewOrder(marked)) });
  const accepted = performance.now();
  for (;;) {
    const reply = await ask(reader.reader, { path: searchPath({ id: marker }) });
    const waited = performance.now() - accepted;
    if (reply.status !== 404 || waited > GIVE_UP_MS) {
      new PlainCount([idsOf(marked)]).verifyClassic(marker, reply);
      tally.record(reply.status, true, waited);
      tally.checked++;
      return;
    }
    await sleep(ASK_EVERY_MS);
  }
}

/** The time from a basket's 202 on one sidecar until it counts on another. */
export const freshness: Part = async (plan) => {
  const { dataset } = plan;
  const cluster = await openSearch(plan);
  const posts = Math.ceil(plan.rounds * plan.seconds * BASKETS_FOR_EACH_ROUND_SECOND);
  const [runs, figures]: [Run[], Figure[]] = [[], []];
  for (const layout of ['items', 'baskets'] as const) {
    const [writer, reader] = [
      await startMirror(plan, cluster, layout),
      await startMirror(plan, cluster, layout),
    ];
    const tally = new Tally(`from a 202 until it counts on another sidecar, ${layout} layout`, [
      writer,
      reader,
    ]);
    const random = seeded(0);
    const post = async (number: number): Promise<void> => {
      await sleep((number * 1000) / BASKETS_A_SECOND);
      await follow(tally, writer, reader, pick(dataset.baskets, random), `marker-${number}`);
    };
    await tally.time(async () => {
      await Promise.all(Array.from({ length: posts }, (_, number) => post(number)));
    });
    await shipped(writer);
    await untilHolds(reader, dataset.baskets.length + posts);
    await verifyFollowing(reader);
    await stopServers();
    await removeExtraBaskets(cluster, layout);
    runs.push(tally.toRun());
    figures.push({ name: `${tally.name}: p99`, value: tally.percentileMs(99) / 1000, unit: 's', atMost: 3 });
  }
  return { runs, figures };
};
