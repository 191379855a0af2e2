// What the page knows of the items that it has seen: their products, and what their order lines say.
import type { Product, Result } from '../sidecar/api/client.ts';
import { client } from './connection.ts';

/** Properties that are no use as filters. */
const UNFIT_KEYS = ['sha256', 'name', 'title', 'description'];

const names = new Map<string, string | undefined>();

/** They suggest filters. */
const documents = new Map<string, ReadonlyMap<string, string[]>>();

const products = new Map<string, Product | undefined>();

/** Keeps all that the item search says of its results. */
export function rememberItems(results: readonly Result[]): void {
  for (const { id, name, source = {}, product } of results) {
    const properties = Object.entries(source).map(([key, value]) => [key, textsOf(value)] as const);
    names.set(id, name);
    documents.set(id, new Map(properties));
    products.set(id, product);
  }
}

/** Keeps the products of an answer, which are the latest, and finds the names that it lacks. */
export async function rememberAnswer(results: readonly Result[], signal: AbortSignal): Promise<void> {
  for (const { id, product } of results) products.set(id, product);
  await lookUpUnseen(idsOf(results), signal);
}

/** Fetches the items as they are now. One that the sidecar doesn't know is in no basket. */
export async function lookUp(ids: readonly string[], signal?: AbortSignal): Promise<Result[]> {
  const known = await client().lookUpItems(ids, { signal });
  const items = ids.map((id) => known.get(id) ?? { id, score: 0, frequency: 0 });
  rememberItems(items);
  return items;
}

/** If this fails, ids stand in for names. */
export async function lookUpUnseen(ids: readonly string[], signal?: AbortSignal): Promise<void> {
  const unseen = [...new Set(ids)].filter((id) => !names.has(id));
  await lookUp(unseen, signal).catch(() => {});
  signal?.throwIfAborted();
}

export function idsOf(items: readonly { readonly id: string }[]): string[] {
  return items.map(({ id }) => id);
}

export function productOf(id: string): Product | undefined {
  return products.get(id);
}

export function parentsOf(ids: readonly string[]): string[] {
  return ids.flatMap((id) => productOf(id)?.parent ?? []);
}

/** Why the item is in no answer, if that is so. A parent's state covers its variants. */
export function stateOf(id: string): 'Hidden' | 'Unavailable' | undefined {
  const family = [id, ...parentsOf([id])].map(productOf);
  if (family.some((product) => product?.hidden)) return 'Hidden';
  return family.some((product) => product?.available === false) ? 'Unavailable' : undefined;
}

/** The product's name, else the one that most order lines give, else the id. */
export function nameOf(id: string): string {
  return productOf(id)?.name?.trim() || names.get(id) || id;
}

export function knownKeys(): string[] {
  const keys = new Set([...documents.values()].flatMap((properties) => [...properties.keys()]));
  return [...keys].filter((key) => !UNFIT_KEYS.includes(key)).sort();
}

export function knownValues(key: string): string[] {
  return [...new Set([...documents.values()].flatMap((properties) => properties.get(key) ?? []))].sort();
}

/** Other programs write documents too, so a value may be any JSON. */
function textsOf(value: unknown): string[] {
  return [value]
    .flat()
    .filter((entry) => typeof entry !== 'object')
    .map(String);
}
