// What is measured over HTTP. Each function is one round of one build. To add a figure, measure it and `record` it.
import { deepStrictEqual, ok } from 'node:assert';
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { cpSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { pick } from '../../loadtest/workload.ts';
import { flood, floodBare, millisecondsOf, steadily } from './load.ts';
import { classicSearch, probeOrder, relatedSearch } from './orders.ts';
import type { Part, Round } from './rounds.ts';
import { ROW_PARTS } from './rows.ts';
import { ask, type Sidecar, send, startSidecar, statsOf, until, untilTrained, upload } from './servers.ts';

export const PARTS: Record<string, Part> = {
  embedded: { about: 'start, searches, carts, memory and changing stock', rounds: 3, measure: embedded },
  writes: { about: 'baskets accepted a second', rounds: 3, measure: writes },
  ...ROW_PARTS,
  tenfold: { about: 'start and memory at ten times the data', rounds: 1, measure: tenfold },
  scrub: { about: 'the wait of a write while a cancelled order is scrubbed', rounds: 1, measure: scrub },
  cluster: { about: 'start, searches, carts and memory beside OpenSearch', rounds: 3, measure: cluster },
  freshness: { about: 'the time until an order counts on another sidecar', rounds: 1, measure: freshness },
};

const RATE = 'a second';

async function embedded(round: Round): Promise<void> {
  const { build, stores } = round;
  // On a copy, so that the next round finds no products.
  const data = stores.emptyFolder();
  cpSync(await stores.embedded(build), data, { recursive: true });
  const sidecar = await searching(round, () => startSidecar(build, data));
  await changingStock(round, sidecar);
}

async function cluster(round: Round): Promise<void> {
  await searching(round, () => round.stores.startBesideNode(round.build));
}

/** The figures that both stores have. It leaves the sidecar running and warm. */
async function searching(round: Round, start: () => Promise<Sidecar>): Promise<Sidecar> {
  const { orders, random, seconds, record } = round;
  const searches = orders.searches(random);
  const sidecar = await start();
  const cold = await flood(sidecar, searches, seconds);
  await warmUp(round, sidecar);
  await flood(sidecar, [...searches.slice(0, 1000), ...orders.carts(random, 1)], 1);

  const warm = await flood(sidecar, searches, seconds);
  const beside = ['a bare route', await floodBare(searches, seconds)] as const;
  const carts = await flood(sidecar, orders.carts(random, seconds), seconds);
  record({ name: 'searches', value: warm, unit: RATE, beside, atLeast: 0.7 });
  record({
    name: 'searches straight after a start',
    value: cold,
    unit: RATE,
    beside: ['warm searches', warm],
  });
  record({ name: 'five-item carts', value: carts, unit: RATE, beside, atLeast: 0.35 });
  record({ name: 'time to start', value: sidecar.startSeconds, unit: 's' });
  record({ name: 'peak memory', value: sidecar.peakMegabytes(), unit: 'MB' });
  return sidecar;
}

/** Waits for the model, asks about every item once, and checks some answers against a plain count. */
async function warmUp({ orders, random }: Round, sidecar: Sidecar, copies = 1): Promise<void> {
  await untilTrained(sidecar);
  for (const id of orders.items)
    await Promise.all([classicSearch(id), relatedSearch(id)].map((call) => ask(sidecar, call)));
  for (const id of orders.cart(random)) {
    const { results } = await ask<{ results: { frequency: string }[] }>(sidecar, classicSearch(id));
    const answered = results.map(({ frequency }) => Number(frequency));
    const counted = orders.topFrequencies(id).map((frequency) => frequency * copies);
    deepStrictEqual(
      answered,
      counted,
      `The frequencies for ${id} are ${answered}, and should be ${counted}.`,
    );
  }
}

async function changingStock({ orders, random, seconds, record }: Round, sidecar: Sidecar): Promise<void> {
  const searches = orders.searches(random, relatedSearch);
  await flood(sidecar, searches, 1);
  const beside = ['searches with no products', await flood(sidecar, searches, seconds)] as const;

  const soldOut = new Set(orders.items.filter((_, at) => at % 10 === 0));
  const product = (id: string): string =>
    JSON.stringify({ id, name: `Article ${id}`, available: !soldOut.has(id) });
  await upload(sidecar, '/v1/products', orders.items.map(product));
  await untilTrained(sidecar);
  await flood(sidecar, searches, 1);

  const rate = flood(sidecar, searches, seconds);
  await steadily(100, rate, (number) => {
    // Every other change restocks a product, so about a tenth stay sold out.
    const id = (number % 2 === 1 && soldOut.values().next().value) || pick(orders.items, random);
    if (!soldOut.delete(id)) soldOut.add(id);
    return upload(sidecar, '/v1/products', [product(id)]);
  });
  record({ name: 'searches while stock changes', value: await rate, unit: RATE, beside, atLeast: 0.7 });
}

async function writes({ build, orders, stores, random, seconds, record }: Round): Promise<void> {
  const checkouts = orders.checkouts(random);
  const beside = ['a bare route that parses them', await floodBare(checkouts, seconds)] as const;
  const sidecar = await startSidecar(build, stores.emptyFolder());
  await flood(sidecar, checkouts, 1);
  const value = await flood(sidecar, checkouts, seconds);
  ok((await statsOf(sidecar)).baskets >= value * seconds, 'The store holds fewer baskets than it accepted.');
  record({ name: 'baskets accepted', value, unit: RATE, beside, atLeast: 0.7 });
}

async function tenfold(round: Round): Promise<void> {
  const { build, stores, record } = round;
  const measure = async (copies: number): Promise<{ seconds: number; megabytes: number }> => {
    const sidecar = await startSidecar(build, await stores.embedded(build, copies));
    await warmUp(round, sidecar, copies);
    const megabytes = sidecar.peakMegabytes();
    await sidecar.stop();
    return { seconds: sidecar.startSeconds, megabytes };
  };
  const [one, ten] = [await measure(1), await measure(10)];
  const growth = (value: number) => ({ beside: ['that with the orders once', value] as const, atMost: 12 });
  record({
    name: 'time to start, ten times the orders',
    value: ten.seconds,
    unit: 's',
    ...growth(one.seconds),
  });
  record({
    name: 'peak memory, ten times the orders',
    value: ten.megabytes,
    unit: 'MB',
    ...growth(one.megabytes),
  });
}

/** No route tells when a scrub has ended, so this watches the files for the cancelled order's note. */
async function scrub({ build, stores, seconds, record }: Round): Promise<void> {
  const data = await stores.embedded(build, 10);
  const sidecar = await startSidecar(build, data);
  const note = randomUUID();
  // grep exits with 1 when it has read every file and found nothing.
  const isScrubbed = (): Promise<boolean> =>
    new Promise((resolve) => execFile('grep', ['-rqF', note, data], (error) => resolve(error?.code === 1)));
  await ask(sidecar, probeOrder('cancelled', { id: 'cancelled', note }));
  ok(!(await isScrubbed()), "The order's note is not in the data folder, so its scrubbing can't be seen.");

  const cancel = async (): Promise<void> => {
    await ask(sidecar, { method: 'DELETE', path: '/v1/baskets/cancelled' });
    await until('the order to leave the files', 1000, isScrubbed);
    // The note may go before the last step of the scrub does.
    await sleep(seconds * 1000);
  };
  const waits = await steadily(50, cancel(), () => millisecondsOf(() => ask(sidecar, probeOrder('probe'))));
  const name = 'longest wait of a write during a scrub, ten times the orders';
  record({ name, value: Math.max(...waits), unit: 'ms', atMost: 250 });
}

async function freshness({ build, stores, seconds, record }: Round): Promise<void> {
  const [writer, reader] = [await stores.startBesideNode(build), await stores.startBesideNode(build)];
  await Promise.all([writer, reader].map(untilTrained));
  const delayOfAnOrder = async (): Promise<number> => {
    const item = randomUUID();
    await ask(writer, probeOrder(item));
    return millisecondsOf(() =>
      until('an order to count', 50, async () => (await send(reader, classicSearch(item))).ok),
    );
  };
  // The day's first order makes the day's index, and is left out.
  await delayOfAnOrder();
  const delays = (await steadily(10, sleep(5 * seconds * 1000), delayOfAnOrder)).sort((a, b) => a - b);
  const p99 = delays[Math.ceil(delays.length * 0.99) - 1] as number;
  record({ name: 'until an order counts on another sidecar, p99', value: p99 / 1000, unit: 's', atMost: 3 });
}
