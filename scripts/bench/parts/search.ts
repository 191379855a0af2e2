import { INDEX_PATH, pick, searchPath } from '../../../loadtest/workload.ts';
import type { Basket } from '../../../sidecar/basket/basket.ts';
import { asNewOrder, idsOf, seeded } from '../dataset.ts';
import { ACCEPTED, ANSWERED, type Call } from '../load/call.ts';
import { type Flood, flood } from '../load/flood.ts';
import { alternate, inSeveralProcesses, ratio, type Side } from '../load/rounds.ts';
import { Tally } from '../load/tally.ts';
import { arrivalsDuring } from '../load/users.ts';
import { PlainCount } from '../plain-count.ts';
import type { Part, Plan } from '../plan.ts';
import { cart, classic, type Search, unchecked, weighted } from '../searches.ts';
import { ask, askAboutAll, load, type Service, startBare, startSidecar, verifyBaskets } from '../sidecar.ts';

const DRAWS_A_ROUND = 20_000;
/** Enough that no cart is asked twice in a round: shoppers' carts differ, so a kept answer mustn't help. */
const CARTS_A_SECOND = 20_000;
const BASKETS_A_SECOND = 100;
const CHECKS_A_ROUND = 25;

function searching(
  plan: Plan,
  name: string,
  server: Service,
  search: Search,
  { draws = DRAWS_A_ROUND, alongside }: { draws?: number; alongside?: Flood['alongside'] } = {},
): Side {
  return {
    name,
    servers: [server],
    async round(tally, round) {
      const random = seeded(round);
      const calls = Array.from({ length: Math.max(draws, plan.connections) }, () =>
        search(plan.dataset, random),
      );
      await flood(tally, { ...plan, target: server.reader, calls, statuses: ANSWERED, alongside });
    },
  };
}

async function bareSearch(plan: Plan): Promise<Side> {
  return searching(plan, 'bare route, constant reply', await startBare(), unchecked(classic));
}

async function loadedSidecar(plan: Plan): Promise<Service> {
  const sidecar = await startSidecar(plan);
  await load(sidecar, plan.dataset.json());
  await askAboutAll(sidecar, plan.dataset.count.byPopularity());
  return sidecar;
}

export const search: Part = async (plan) => {
  const [bare, product] = await alternate(plan.rounds, [
    await inSeveralProcesses(plan.rounds, () => bareSearch(plan)),
    await inSeveralProcesses(plan.rounds, async () =>
      searching(plan, 'embedded search', await loadedSidecar(plan), classic),
    ),
  ]);
  return { runs: [bare.run, product.run], figures: [ratio(product, bare, 0.7)] };
};

export const rankings: Part = async (plan) => {
  const sidecar = await loadedSidecar(plan);
  const [plain, one, five] = await alternate(plan.rounds, [
    searching(plan, 'the classic route', sidecar, classic),
    searching(plan, 'one item, weighted', sidecar, weighted),
    searching(plan, 'five-item cart, weighted', sidecar, cart, { draws: CARTS_A_SECOND * plan.seconds }),
  ]);
  return { runs: [plain.run, one.run, five.run], figures: [ratio(one, plain, 0.8), ratio(five, plain, 0.2)] };
};

/** The baseline gets no baskets. Answers move during a round, so they are checked as soon as it ends. */
export const mixed: Part = async (plan) => {
  const { dataset } = plan;
  const sidecar = await loadedSidecar(plan);
  const count = new PlainCount(dataset.baskets.map(idsOf));
  const orders = new Tally('the baskets that arrive', [sidecar]);
  const random = seeded(0);
  // Writing and counting the baskets stay off the clock, where they would take a core from the sidecar.
  const written = dataset.baskets.map((basket) => ({ basket, body: asNewOrder(basket) }));
  const sent: Basket[] = [];
  const next = (): Call => {
    const { basket, body } = pick(written, random);
    sent.push(basket);
    return { path: INDEX_PATH, body };
  };
  const arrivals = { target: sidecar.writer, perSecond: BASKETS_A_SECOND, next, statuses: ACCEPTED };
  const searches = searching(
    plan,
    `search while ${BASKETS_A_SECOND} baskets a second arrive`,
    sidecar,
    unchecked(classic),
    { alongside: (sending) => arrivalsDuring(orders, arrivals, sending) },
  );

  const [bare, product] = await alternate(plan.rounds, [
    await bareSearch(plan),
    {
      ...searches,
      async round(tally, round) {
        await searches.round(tally, round);
        for (const basket of sent.splice(0)) count.add(idsOf(basket));
        await verifyBaskets(sidecar, dataset.baskets.length + orders.done);
        for (let checks = 0; checks < CHECKS_A_ROUND; checks++, tally.checked++) {
          const id = dataset.item(random);
          count.verifyClassic(id, await ask(sidecar.reader, { path: searchPath({ id }) }));
        }
      },
    },
  ]);
  return { runs: [bare.run, product.run, orders.toRun()], figures: [ratio(product, bare, 0.5)] };
};
