import { readBasket } from '../../sidecar/basket/read.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';

/** The change that adds a basket, given as its JSON would be. */
export function put(basket) {
  return {
    kind: 'put',
    basket: readBasket(JSON.stringify(basket), DEFAULTS, Date.UTC(2024, 2, 1)).basket,
  } as const;
}

export const deleteBasket = (id) => ({ kind: 'delete-basket', id }) as const;
export const deleteItem = (id) => ({ kind: 'delete-item', id }) as const;

export function query(items, options = {}) {
  return {
    items: [items].flat(),
    rank: 'frequency',
    size: 1000,
    minFrequency: 1,
    filters: [],
    exclude: [],
    source: false,
    ...options,
  };
}

/** As `id:frequency`. */
export const brief = (results) => results.map(({ id, frequency }) => `${id}:${frequency}`);

export async function collect(iterable) {
  const all = [];
  for await (const one of iterable) all.push(one);
  return all;
}

/** A generator of numbers from 0 to below a limit, the same for the same seed. */
export function seeded(seed) {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}
