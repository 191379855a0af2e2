import { ok } from 'node:assert';
import { INDEX_PATH, originalBasket } from '../../../loadtest/workload.ts';
import { seeded } from '../dataset.ts';
import { flood } from '../load/flood.ts';
import { Tally } from '../load/tally.ts';
import type { Part } from '../plan.ts';
import { memoryDuring } from '../server.ts';
import { load, startSidecar, verifyBaskets } from '../sidecar.ts';

/** Filling the default queue would take more connections than most systems allow one process. */
const QUEUE = 64;
const CONNECTIONS = 4 * QUEUE;
const BASKETS = 40 * CONNECTIONS;

/** The same baskets are sent again and again under their ids, so any growth of memory is not growth of the data. */
export const overload: Part = async (plan) => {
  const random = seeded(0);
  const baskets = Array.from({ length: BASKETS }, (_, id) =>
    JSON.stringify({ id: String(id), ...originalBasket(random) }),
  );
  const roomy = await startSidecar(plan);
  await load(roomy, baskets);
  await roomy.stop();

  const sidecar = await startSidecar(plan, { 'indexing.size.of.incoming.request.queue': QUEUE }, roomy.data);
  const all = new Tally('past capacity, 202 and 503 together', [sidecar]);
  let refusals = 0;
  const memory = await memoryDuring(sidecar, async () => {
    const replies = await flood(all, {
      ...plan,
      target: sidecar.writer,
      connections: CONNECTIONS,
      seconds: plan.rounds * plan.seconds * 2,
      calls: baskets.map((body) => ({ path: INDEX_PATH, body })),
      statuses: [202, 503],
    });
    refusals = replies.get(503) ?? 0;
  });
  ok(refusals > 0, 'no request was refused, so the load never went past capacity');
  await verifyBaskets(sidecar, BASKETS);

  const peakOfQuarter = (quarter: number): number =>
    Math.max(
      ...memory.slice(
        Math.floor((memory.length * (quarter - 1)) / 4),
        Math.ceil((memory.length * quarter) / 4),
      ),
    );
  return {
    runs: [all.toRun()],
    figures: [
      { name: 'past capacity: 503s', value: refusals / all.seconds, unit: 'a second' },
      {
        name: 'past capacity: p99 of a reply, 503 or 202',
        value: all.percentileMs(99),
        unit: 'ms',
        atMost: 100,
      },
      {
        name: 'past capacity: memory in the last quarter, of that in the second',
        value: peakOfQuarter(4) / peakOfQuarter(2),
        unit: '×',
        atMost: 1.1,
      },
    ],
  };
};
