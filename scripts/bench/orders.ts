// The orders that a run works on, and the requests that are drawn from them.
import { basename } from 'node:path';
import { INDEX_PATH, pick, type Random, searchPath, shopBasket } from '../../loadtest/workload.ts';
import type { Basket } from '../../sidecar/basket/basket.ts';
import { readBasket } from '../../sidecar/basket/read.ts';
import { basketsInFile } from '../../sidecar/import/orders/read.ts';
import { seededRandom } from '../../sidecar/random.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';
import type { Call } from './servers.ts';

const GENERATED = { orders: 20_000, days: 305, from: Date.UTC(2024, 0, 1) };
const CART_SIZE = 5;
/** More than a sidecar answers, so that no cart is asked twice. */
const CARTS_A_SECOND = 25_000;

/** The same draws on every run. Small seeds would all start near 0, so they are spread out. */
export function seeded(seed: number): Random {
  return seededRandom((seed + 1) * 1_000_003);
}

export function basketOf(json: string): Basket {
  return readBasket(json, DEFAULTS, GENERATED.from).basket;
}

export class Orders {
  readonly name: string;
  /** Each order as the sidecar takes it. */
  readonly json: readonly string[];
  /** Every item that was bought with another. The classic route has no answer for the rest. */
  readonly items: readonly string[];
  readonly #baskets: readonly string[][];
  readonly #lines: readonly string[];

  constructor(source: string, json: readonly string[]) {
    this.json = json;
    this.#baskets = json.map((order) => basketOf(order).items.map(({ id }) => id));
    this.#lines = this.#baskets.filter((basket) => basket.length > 1).flat();
    if (this.#lines.length === 0) throw new Error(`${source} has no order with two items.`);
    this.items = [...new Set(this.#lines)];
    const [orders, lines] = [json, this.#baskets.flat()].map(({ length }) => length.toLocaleString('en'));
    this.name = `${source}, ${orders} orders with ${lines} lines`;
  }

  /** The same orders under other ids. */
  copy(number: number): string[] {
    return this.json.map((order, at) => JSON.stringify({ ...JSON.parse(order), id: `${number}-${at}` }));
  }

  /** An item, drawn as often as it is bought. */
  item(random: Random): string {
    return pick(this.#lines, random);
  }

  cart(random: Random): string[] {
    const cart = new Set<string>();
    while (cart.size < Math.min(CART_SIZE, this.items.length)) cart.add(this.item(random));
    return [...cart];
  }

  searches(random: Random, search: (id: string) => Call = classicSearch): Call[] {
    return Array.from({ length: 20_000 }, () => search(this.item(random)));
  }

  carts(random: Random, seconds: number): Call[] {
    return Array.from({ length: CARTS_A_SECOND * seconds }, () => ({
      path: '/v1/related',
      body: JSON.stringify({ items: this.cart(random), rank: 'weighted', size: 10 }),
    }));
  }

  /** Orders as a checkout posts them. They have no id or date, so each sending adds a new one. */
  checkouts(random: Random): Call[] {
    return Array.from({ length: 5000 }, () => {
      const { id: _id, date: _date, ...order } = JSON.parse(pick(this.json, random));
      return { path: INDEX_PATH, body: JSON.stringify(order) };
    });
  }

  /** How many orders the item shares with each of its four commonest partners, counted the plain way. */
  topFrequencies(id: string): number[] {
    const counts = new Map<string, number>();
    for (const other of this.#baskets.filter((basket) => basket.includes(id)).flat())
      if (other !== id) counts.set(other, (counts.get(other) ?? 0) + 1);
    return [...counts.values()].sort((a, b) => b - a).slice(0, 4);
  }
}

export function classicSearch(id: string): Call {
  return { path: searchPath({ id }) };
}

export function relatedSearch(id: string): Call {
  return { path: `/v1/related/${encodeURIComponent(id)}?rank=weighted&size=4` };
}

/** An order of two items that the shop doesn't sell, so it changes no other answer. */
export function probeOrder(item: string, fields: object = {}): Call {
  return { path: INDEX_PATH, body: JSON.stringify({ ...fields, items: [item, `${item}-partner`] }) };
}

export async function readOrders(file: string, first?: number): Promise<Orders> {
  // By id, since an order that comes again replaces the earlier one.
  const orders = new Map<string, string>();
  for await (const { id, text } of basketsInFile(file)) orders.set(id, text);
  return new Orders(basename(file), [...orders.values()].slice(0, first));
}

export function generateOrders(count: number = GENERATED.orders): Orders {
  const random = seeded(1);
  const json = Array.from({ length: count }, (_, at) => {
    const date = new Date(GENERATED.from + (at / GENERATED.orders) * GENERATED.days * 86_400_000);
    return JSON.stringify({ id: String(at), date, items: shopBasket(random) });
  });
  return new Orders('generated', json);
}
