// What the load tests send. It imports nothing, so that k6 and the benchmark (on Node) can both load it.

/** Gives a number from 0 up to, but not including, 1. */
export type Random = () => number;

export const INDEX_PATH = '/indexing/index';
export const SEARCH_PATH = '/searching/frequentlyrelatedto';

/** The figures of Relateit's two Gatling tests. */
export const ORIGINAL = {
  users: 1000,
  rampSeconds: 100,
  holdSeconds: 600,
  ids: 10_000,
  indexingPauseMs: 250,
  searchingPauseMs: 100,
} as const;

const TYPES = ['map', 'compass', 'torch'];
const INDEXED_CHANNELS = ['uk', 'de', 'com'];
/** No basket has `fr`, so a quarter of the searches find nothing. */
const SEARCHED_CHANNELS = [...INDEXED_CHANNELS, 'fr'];

export interface OriginalBasket {
  readonly channel: string;
  readonly site: string;
  readonly items: readonly { readonly id: string; readonly type: string }[];
}

export interface Search {
  readonly id: string;
  readonly channel?: string;
}

export function pick<T>(choices: readonly T[], random: Random): T {
  return choices[Math.floor(random() * choices.length)] as T;
}

function anyId(random: Random): string {
  return String(Math.floor(random() * ORIGINAL.ids));
}

export function originalBasket(random: Random): OriginalBasket {
  return {
    channel: pick(INDEXED_CHANNELS, random),
    site: 'amazon',
    items: TYPES.map((type) => ({ id: anyId(random), type })),
  };
}

export function originalSearch(random: Random): Search {
  return { id: anyId(random), channel: pick(SEARCHED_CHANNELS, random) };
}

export function searchPath({ id, channel }: Search): string {
  return `${SEARCH_PATH}/${encodeURIComponent(id)}${channel === undefined ? '' : `?channel=${channel}`}`;
}

/** A shop shaped like Online Retail: its catalogue, its median basket and its largest. */
const SHOP = { items: 4000, medianBasket: 15, largestBasket: 1100 };
/** Popularity falls as 1 / (rank + this), which puts the best seller in about one basket in nine. */
const FLAT_HEAD = 50;

/** An item of the shop, drawn as often as it is bought. */
export function shopItem(random: Random): string {
  return `sku-${Math.floor(FLAT_HEAD * (1 + SHOP.items / FLAT_HEAD) ** random()) - FLAT_HEAD}`;
}

/** The items of one order. Sizes are log-normal: most are small, and a few are a wholesaler's. */
export function shopBasket(random: Random): string[] {
  const normal = Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const size = Math.min(Math.max(Math.round(SHOP.medianBasket * Math.exp(normal)), 1), SHOP.largestBasket);
  const items = new Set<string>();
  while (items.size < size) items.add(shopItem(random));
  return Array.from(items);
}
