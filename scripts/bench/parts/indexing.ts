import { ok } from 'node:assert';
import { INDEX_PATH, originalBasket, pick, type Random } from '../../../loadtest/workload.ts';
import { asNewOrder, seeded } from '../dataset.ts';
import { ACCEPTED } from '../load/call.ts';
import { flood } from '../load/flood.ts';
import { alternate, inTurns, ratio, type Side, startSeveral } from '../load/rounds.ts';
import type { Part, Plan } from '../plan.ts';
import type { Findings } from '../report/results.ts';
import { stopServers } from '../server.ts';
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
  const accepted = new Map<Service, number>();
  const posting = (name: string, server: Service, counted: boolean): Side => ({
    name,
    servers: [server],
    async round(tally) {
      const replies = await flood(tally, { ...plan, target: server.writer, calls, statuses: ACCEPTED });
      if (counted) accepted.set(server, (accepted.get(server) ?? 0) + (replies.get(202) ?? 0));
    },
  });
  const bareRoutes = await startSeveral(plan.rounds, startBare);
  const sidecars = await startSeveral(plan.rounds, () => startSidecar(plan));
  const [bare, product] = await alternate(plan.rounds, [
    inTurns(bareRoutes.map((server) => posting(`bare route that parses ${kind}`, server, false))),
    inTurns(sidecars.map((server) => posting(`indexing ${kind}, fsync on`, server, true))),
  ]);

  // The end of a round may cut off one reply on each connection.
  for (const [sidecar, count] of accepted) {
    const held = await basketsIn(sidecar);
    ok(
      held >= count && held <= count + (plan.rounds + 1) * plan.connections,
      `${count} baskets were accepted, and the store holds ${held}`,
    );
  }
  await stopServers();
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
