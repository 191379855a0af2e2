// What is measured of rows and of their training. The orders come with no products, so these are made from their lines.
import { ok } from 'node:assert';
import { cpSync } from 'node:fs';
import { pick, type Random } from '../../loadtest/workload.ts';
import { lineNames } from '../../sidecar/basket/names.ts';
import { flood, floodBare, millisecondsOf } from './load.ts';
import { basketOf, type Orders, probeOrder } from './orders.ts';
import type { Part, Round } from './rounds.ts';
import {
  ask,
  type Call,
  type Sidecar,
  startSidecar,
  statsOf,
  until,
  untilTrained,
  upload,
} from './servers.ts';

export const ROW_PARTS: Record<string, Part> = {
  rows: { about: "the storefront's pages and carts, and the training", rounds: 3, measure: rows },
  training: { about: 'the training at ten times the orders and the products', rounds: 1, measure: training },
};

const FLAGS = ['-Drelated-item.storefront.enabled=true'];
const RATE = 'a second';
const COLD_SECONDS = 3;

interface Listed {
  readonly id: string;
  readonly name: string;
  readonly url: string;
  readonly parent?: string | undefined;
}

/** Ids that are digits with letters after them, such as 85123A, are variants of those digits. */
function productsOf(orders: Orders): Listed[] {
  const names = new Map<string, string | undefined>();
  for (const basket of orders.json.map(basketOf))
    for (const item of basket.items) names.set(item.id, names.get(item.id) ?? lineNames(basket, item)[0]);
  return [...names].map(([id, name = `Article ${id}`]) => {
    const digits = /^(\d+)[a-z]+$/i.exec(id)?.[1];
    return { id, name, url: `/products/${encodeURIComponent(id)}`, parent: digits && `range-${digits}` };
  });
}

/** The products, and further ones with names from the same words, up to that many. They never sell. */
function extended(products: readonly Listed[], count: number, random: Random): Listed[] {
  const words = products.flatMap(({ name }) => name.split(' '));
  return Array.from({ length: count }, (_, at) => {
    const name = Array.from({ length: 4 }, () => pick(words, random)).join(' ');
    return products[at] ?? { id: `new-${at}`, name, url: `/products/new-${at}` };
  });
}

function rowOf(items: readonly string[]): Call {
  return {
    path: `/storefront/related?${new URLSearchParams(items.map((id): [string, string] => ['item', id]))}`,
  };
}

/** A data folder with the orders and the products, and with no model. */
async function filled({ build, stores }: Round, products: readonly Listed[], copies = 1): Promise<string> {
  const data = stores.emptyFolder();
  cpSync(await stores.embedded(build, copies), data, { recursive: true });
  const sidecar = await startSidecar(build, data, ['-Drelated-item.learning.enabled=false']);
  await upload(
    sidecar,
    '/v1/products',
    products.map((product) => JSON.stringify(product)),
  );
  await sidecar.stop();
  return data;
}

async function trained(
  round: Round,
  data: string,
): Promise<{ sidecar: Sidecar; seconds: number; megabytes: number }> {
  const sidecar = await startSidecar(round.build, data, FLAGS);
  await untilTrained(sidecar);
  const seconds = (await statsOf(sidecar)).learned.trainingSeconds;
  ok(seconds !== undefined, 'There are too few orders for a whole training.');
  return { sidecar, seconds, megabytes: sidecar.peakMegabytes() };
}

async function rows(round: Round): Promise<void> {
  const { build, orders, random, seconds, record } = round;
  const products = productsOf(orders);
  const data = await filled(round, products);
  const first = await trained(round, data);
  record({ name: 'training', value: first.seconds, unit: 's', atMost: 15 });
  await first.sidecar.stop();

  const parents = new Map(products.map(({ id, parent }) => [id, parent ?? `handle-of-${id}`]));
  const pages = orders.searches(random, (id) => rowOf([parents.get(id) as string, id]));
  const sidecar = await startSidecar(build, data, FLAGS);
  const cold = await flood(sidecar, pages, COLD_SECONDS);
  const shown = await ask<{ products: { reason: string }[] }>(sidecar, pages[0] as Call);
  ok(shown.products[0]?.reason === 'together', `A page's row is ${JSON.stringify(shown)}.`);
  const carts = (): Call[] => Array.from({ length: 20_000 * seconds }, () => rowOf(orders.cart(random)));
  await flood(sidecar, [...pages.slice(0, 1000), ...carts()], 1);
  await flood(sidecar, pages, 1);

  const warm = await flood(sidecar, pages, seconds);
  const beside = ['a bare route', await floodBare(orders.searches(random), seconds)] as const;
  record({ name: 'pages', value: warm, unit: RATE, beside, atLeast: 0.7 });
  record({
    name: 'pages straight after a restart',
    value: cold,
    unit: RATE,
    beside: ['warm pages', warm],
    atLeast: 0.5,
  });
  record({
    name: 'five-item carts',
    value: await flood(sidecar, carts(), seconds),
    unit: RATE,
    beside,
    atLeast: 0.25,
  });

  // The worst moment for a new product is just after a training has begun.
  await ask(sidecar, probeOrder('probe'));
  await until('a training to begin', 20, async () => (await statsOf(sidecar)).learned.training);
  const newcomer = { id: 'newcomer', name: `New ${pick(products, random).name}`, url: '/products/newcomer' };
  const waited = await millisecondsOf(async () => {
    await upload(sidecar, '/v1/products', [JSON.stringify(newcomer)]);
    await until('the new product to have a row', 200, async () => {
      const row = await ask<typeof shown>(sidecar, rowOf([newcomer.id]));
      return row.products[0]?.reason !== 'popular';
    });
  });
  record({ name: 'until a new product has a row', value: waited / 1000, unit: 's', atMost: 60 });
}

async function training(round: Round): Promise<void> {
  const { orders, random, record } = round;
  const products = productsOf(orders);
  const measure = async (
    listed: readonly Listed[],
    copies = 1,
  ): Promise<{ seconds: number; megabytes: number }> => {
    const { sidecar, ...figures } = await trained(round, await filled(round, listed, copies));
    await sidecar.stop();
    return figures;
  };
  const sharingAWord = (count: number): Listed[] =>
    extended(products, count, random).map((product) => ({ ...product, name: `Gift ${product.name}` }));
  const once = await measure(products);
  const comparisons = {
    'ten times the orders': [once, await measure(products, 10)],
    'ten times the products': [once, await measure(extended(products, 10 * products.length, random))],
    '100,000 products that share a word': [
      await measure(sharingAWord(10_000)),
      await measure(sharingAWord(100_000)),
    ],
  } as const;
  for (const [name, [small, large]] of Object.entries(comparisons)) {
    const growth = (value: number) => ({ beside: ['that with a tenth', value] as const, atMost: 12 });
    record({ name: `training, ${name}`, value: large.seconds, unit: 's', ...growth(small.seconds) });
    record({ name: `peak memory, ${name}`, value: large.megabytes, unit: 'MB', ...growth(small.megabytes) });
  }
}
