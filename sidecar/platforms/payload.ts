// Reads the members of a platform's JSON. Any of them may be missing or of another type, and then counts as empty.
import { parseIsoDate } from '../basket/date.ts';
import type { JsonObject, JsonValue } from '../text/json.ts';

/** The first of these members that is a text, a number or a boolean, and is not empty. */
export function textAt(object: JsonValue | undefined, ...keys: string[]): string {
  const texts = keys.map((key) => valueAt(object, key)).filter((value) => typeof value === 'string');
  return texts.map((text) => text.trim()).find(Boolean) ?? '';
}

export function numberAt(object: JsonValue | undefined, ...keys: string[]): number | undefined {
  const text = textAt(object, ...keys);
  return text !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined;
}

/** In milliseconds. Nothing if the member is not there or is no ISO 8601 date. */
export function timeAt(object: JsonObject, ...keys: string[]): number | undefined {
  return parseIsoDate(textAt(object, ...keys));
}

/** The objects in a list, or the nodes of a GraphQL connection. */
export function objectsAt(object: JsonValue | undefined, key: string): JsonObject[] {
  const value = valueAt(object, key);
  if (Array.isArray(value)) return value.filter((entry) => entry instanceof Map);
  if (!(value instanceof Map)) return [];
  const nodes = objectsAt(value, 'edges').map((edge) => edge.get('node'));
  return [...objectsAt(value, 'nodes'), ...nodes.filter((node) => node instanceof Map)];
}

export function textsAt(object: JsonValue | undefined, key: string): string[] {
  const list = valueAt(object, key);
  return Array.isArray(list) ? list.filter((entry) => typeof entry === 'string') : [];
}

/** Follows a path of keys. */
export function valueAt(object: JsonValue | undefined, ...path: string[]): JsonValue | undefined {
  return path.reduce((value, key) => (value instanceof Map ? value.get(key) : undefined), object);
}
