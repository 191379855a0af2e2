import { expect, vi } from 'vitest';
import { startSidecar } from '../support/sidecar.ts';

const ITEMS = {
  tent: { name: 'Two-person tent', type: 'shelter' },
  pegs: { name: 'Steel pegs', type: 'shelter' },
  stove: { title: 'Gas stove', type: 'cooking' },
  lamp: { description: 'Camping lamp', type: 'light' },
  gas: { type: 'cooking' },
};

/** Small enough to score by hand. For the tent, `weighted` puts the pegs first and `frequency` the stove. */
export const CAMPING = [
  ['2024-01-10', 'tent pegs'],
  ['2024-01-20', 'tent pegs'],
  ['2024-02-01', 'tent stove lamp'],
  ['2024-02-15', 'tent stove lamp gas'],
  ['2024-03-01', 'tent stove'],
  ['2024-03-05', 'stove gas'],
].map(([date, ids]) => ({ date, items: ids.split(' ').map((id) => ({ id, ...ITEMS[id] })) }));

export const sendBaskets = (url, baskets, key = '') => sendAll(`${url}/v1/baskets`, baskets, key);
export const sendProducts = (url, products, key = '') => sendAll(`${url}/v1/products`, products, key);

async function sendAll(address, list, key) {
  const headers = { authorization: `Bearer ${key}` };
  const response = await fetch(address, { method: 'POST', headers, body: JSON.stringify(list) });
  expect(await response.json()).toMatchObject({ accepted: list.length, refused: [] });
}

/** Counts make a row until the model has learned what was sent, and they may make another one. */
export async function untilTrained(url) {
  const rows = async () => (await (await fetch(`${url}/v1/stats`)).json()).rows;
  await vi.waitFor(async () => expect(await rows()).toMatchObject({ state: 'ready', stale: false }), 40_000);
}

export async function startShop(baskets, args = [], key = '') {
  const sidecar = await startSidecar(args);
  await sendBaskets(sidecar.url, baskets, key);
  return sidecar;
}
