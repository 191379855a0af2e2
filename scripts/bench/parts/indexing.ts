import { ok } from 'node:assert';
import { INDEX_PATH, originalBasket, pick, type Random } from '../../../loadtest/workload.ts';
import { asNewOrder, seeded } from '../dataset.ts';
import { ACCEPTED } from '../load/call.ts';
import { flood } from '../load/flood.ts';
import { alternate, ratio, type Side } from '../load/rounds.ts';
import type { Part, Plan } from '../plan.ts';
import type { Findings } from '../report/results.ts';
import { basketsIn, type Service, startBare, startSidecar } from '../sidecar.ts';

const DIFFERENT_BASKETS = 10_000;

async function compare(
  plan: Plan,
  kind: string,
  basket: (random: Random) => string,
  atLeast?: number,
): Promise<Findings> {
  const random = seeded(0);
  const calls = Array.from({ length: DIFFERENT_BASKETS }, () => ({ path: INDEX_PATH, body: basket(random) }));
  const [bareRoute, sidecar] = [await startBare(), await startSidecar(plan)];
  let accepted = 0;
  const posting = (name: string, server: Service): Side => ({
    name,
    servers: [server],
    async round(tally) {
      const replies = await flood(tally, { ...plan, target: server.writer, calls, statuses: ACCEPTED });
      if (server === sidecar) accepted += replies.get(202) ?? 0;
    },
  });
  const [bare, product] = await alternate(plan.rounds, [
    posting(`bare route that parses ${kind}`, bareRoute),
    posting(`indexing ${kind}, fsync on`, sidecar),
  ]);

  // The end of a round may cut off one reply on each connection.
  const held = await basketsIn(sidecar);
  ok(
    held >= accepted && held <= accepted + (plan.rounds + 1) * plan.connections,
    `${accepted} baskets were accepted, and the store holds ${held}`,
  );
  await Promise.all([bareRoute.stop(), sidecar.stop()]);
  return { runs: [bare.run, product.run], figures: [ratio(product, bare, atLeast)] };
}

export const indexing: Part = async (plan) => {
  const small = await compare(
    plan,
    'three-item baskets',
    (random) => JSON.stringify(originalBasket(random)),
    0.5,
  );
  const real = await compare(plan, "the file's baskets", (random) =>
    asNewOrder(pick(plan.dataset.baskets, random)),
  );
  return { runs: [...small.runs, ...real.runs], figures: [...small.figures, ...real.figures] };
};
