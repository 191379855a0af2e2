import { clusterOriginal } from './parts/cluster-original.ts';
import { basketsSearch, itemsSearch } from './parts/cluster-search.ts';
import { dearest } from './parts/dearest.ts';
import { importing } from './parts/import.ts';
import { indexing } from './parts/indexing.ts';
import { original } from './parts/original.ts';
import { overload } from './parts/overload.ts';
import { scale } from './parts/scale.ts';
import { mixed, rankings, search } from './parts/search.ts';
import { shipping } from './parts/shipping.ts';
import type { Part } from './plan.ts';

/** In the order in which they run. A group's name chooses all its parts. */
export const PARTS: Readonly<Record<string, { group?: string; run: Part; about: string }>> = {
  search: { group: 'embedded', run: search, about: 'classic searches, beside a bare route' },
  mixed: { group: 'embedded', run: mixed, about: 'the same while baskets arrive' },
  rankings: { group: 'embedded', run: rankings, about: 'one item and a cart under weighted' },
  indexing: { group: 'embedded', run: indexing, about: 'posting baskets, beside a bare route' },
  import: { group: 'embedded', run: importing, about: 'relateit import, beside only parsing the file' },
  scale: {
    group: 'embedded',
    run: scale,
    about: 'memory, restart and first search, at ten times the data too',
  },
  dearest: { group: 'embedded', run: dearest, about: 'how long the dearest request holds up others' },
  overload: { group: 'embedded', run: overload, about: '503s and memory past capacity' },
  original: { run: original, about: "Relateit's two tests, beside the bare routes" },
  shipping: { group: 'cluster', run: shipping, about: 'loading both layouts, beside a direct _bulk' },
  'items-search': { group: 'cluster', run: itemsSearch, about: 'the items layout, beside its own query' },
  'baskets-search': {
    group: 'cluster',
    run: basketsSearch,
    about: "the baskets layout, beside Relateit's query",
  },
  'cluster-original': { run: clusterOriginal, about: "Relateit's two tests, through a sidecar a node" },
};

export function chooseParts(names: readonly string[]): string[] {
  const chosen = (name: string): string[] =>
    Object.keys(PARTS).filter((part) => part === name || PARTS[part]?.group === name);
  const unknown = names.find((name) => chosen(name).length === 0);
  if (unknown !== undefined)
    throw new Error(`there is no part "${unknown}"; choose from ${Object.keys(PARTS).join(', ')}`);
  return Object.keys(PARTS).filter((part) => names.some((name) => chosen(name).includes(part)));
}
