import { type Answer, type Result, send } from './api.ts';
import { itemsCall, MAX_RESULTS } from './calls.ts';

const NAME_KEYS = ['name', 'title', 'description'];

/** The documents of the items seen so far. They give names, and suggest filters. */
const documents = new Map<string, ReadonlyMap<string, string[]>>();

export function remember(results: readonly Result[]): void {
  for (const { id, source = {} } of results) {
    const properties = Object.entries(source).map(([key, value]) => [key, textsOf(value)] as const);
    documents.set(id, new Map(properties));
  }
}

export function isRemembered(id: string): boolean {
  return documents.has(id);
}

/** Fetches an item's document, and gives the number of baskets that hold it, if that can be found. */
export async function lookUp(id: string, signal: AbortSignal): Promise<number | undefined> {
  // The API searches by prefix, so a short id may stand behind many more popular items.
  for (const size of [10, MAX_RESULTS]) {
    const { results } = await send<Answer>(itemsCall(id, size), signal);
    const found = results.find((result) => result.id === id);
    if (found) remember([found]);
    if (found || results.length < size) return found?.frequency ?? 0;
  }
  return undefined;
}

/** The id stands in for a name that is not known. */
export function nameOf(id: string): string {
  const names = NAME_KEYS.map((key) => documents.get(id)?.get(key)?.join(', ').trim());
  return names.find(Boolean) ?? id;
}

export function knownKeys(): string[] {
  const keys = new Set([...documents.values()].flatMap((properties) => [...properties.keys()]));
  return [...keys].filter((key) => key !== 'sha256' && !NAME_KEYS.includes(key)).sort();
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
