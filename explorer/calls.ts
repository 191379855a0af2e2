import type { Call } from './api.ts';
import { FILTER_PREFIX, subjectOf, type View } from './view.ts';

/** The most results that the API gives. */
export const MAX_RESULTS = 1000;

/** How far down an item's own results another may stand and still be joined to it in the graph. */
export const CLOSEST = 4;

/** What the bars show, and what the curl command repeats. */
export function answerCall(view: View): Call {
  const items = subjectOf(view);
  // In a body any id is safe. In a path, clients would resolve one such as "..".
  if (items.length > 0) return { path: 'v1/related', body: { items, ...optionsOf(view), source: true } };
  const parameters = new URLSearchParams({ size: String(view.size), source: 'true' });
  for (const name of ['since', 'until'] as const) if (view[name] !== '') parameters.set(name, view[name]);
  for (const [key, value] of view.filters) parameters.append(FILTER_PREFIX + key, value);
  return { path: `v1/popular?${parameters}` };
}

/** The closest items of each neighbour, other than those that the view asks about. */
export function neighboursCall(view: View, ids: readonly string[]): Call {
  const options = { ...optionsOf(view), size: CLOSEST, exclude: subjectOf(view) };
  return { path: 'v1/related', body: ids.map((id) => ({ items: [id], ...options })) };
}

export function itemsCall(prefix: string, size: number): Call {
  return { path: `v1/items?${new URLSearchParams({ q: prefix, size: String(size) })}` };
}

function optionsOf({ rank, size, since, until, filters }: View): object {
  const values = new Map<string, string[]>();
  for (const [key, value] of filters) values.set(key, [...(values.get(key) ?? []), value]);
  return {
    rank,
    size,
    ...(since !== '' && { since }),
    ...(until !== '' && { until }),
    ...(values.size > 0 && { filters: Object.fromEntries(values) }),
  };
}
