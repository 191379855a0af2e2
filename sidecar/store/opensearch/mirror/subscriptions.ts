// What the mirror follows: the indices that searches read, and the index of item documents.

import type { ItemDocuments } from '../documents/item-documents.ts';
import type { Subscription } from '../follow/index-follower.ts';
import { mappingsOf } from '../indices/prepare.ts';
import { IS_MAIN } from '../layout/read-baskets.ts';
import { exists } from '../requests/clauses.ts';
import type { Rest } from '../requests/rest.ts';
import { chunks } from '../requests/scan.ts';
import type { SearchParts } from '../search/search-parts.ts';
import { BasketContents } from './basket-contents.ts';
import type { BasketTable } from './basket-table.ts';
import type { DocumentContents } from './document-contents.ts';
import { LineContents } from './line-contents.ts';

export function basketSubscription(
  { settings, rest, layout, inspection }: SearchParts,
  baskets: BasketTable,
): Subscription {
  const [{ target }, [spec]] = [layout.counting, layout.specs];
  const byLine = settings.layout === 'items';
  return {
    names: async () => ({ target, own: spec.pattern }),
    async open(indices) {
      const names = byLine ? indices.map(({ index }) => index) : [];
      const [mappings] = await Promise.all([mappingsOf(rest, names), inspection.look(target, spec)]);
      return indices.map((shard) =>
        byLine
          ? new LineContents(baskets, shard, mappings.get(shard.index) ?? {}, settings)
          : new BasketContents(baskets, shard.index),
      );
    },
    findIncomplete: byLine ? (indices) => findIncomplete(rest, indices) : undefined,
  };
}

export function documentSubscription(documents: ItemDocuments, contents: DocumentContents): Subscription {
  return {
    async names() {
      const index = await documents.index();
      return { target: index, own: index };
    },
    open: async (indices) => indices.map(() => contents),
  };
}

/** How many documents the followed indices hold. */
export async function countDocuments({ rest, layout, documents }: SearchParts): Promise<number> {
  const targets = [layout.counting.target, ...(documents ? [await documents.index()] : [])];
  let count = 0;
  for (const target of targets)
    count += (await rest.search(target, { size: 0, track_total_hits: true })).hits.total?.value ?? 0;
  return count;
}

/**
 * The indices that hold more or fewer of our documents than their main documents promise. A sidecar may have died in the
 * middle of a basket, or an operator may have deleted or copied some documents by a query.
 */
async function findIncomplete(rest: Rest, indices: readonly string[]): Promise<string[]> {
  type Bucket = { key: string; doc_count: number; mains: { lines: { value: number } } };
  const mains = { filter: IS_MAIN, aggs: { lines: { sum: { field: 'relateit.size' } } } };
  const incomplete: string[] = [];
  for (const some of chunks(indices, 12)) {
    const aggs = { indices: { terms: { field: '_index', size: some.length }, aggs: { mains } } };
    const { aggregations } = await rest.search(some.join(), {
      size: 0,
      query: exists('relateit.basket'),
      aggs,
    });
    for (const { key, doc_count, mains } of (aggregations?.indices as { buckets: Bucket[] })?.buckets ?? [])
      if (doc_count !== mains.lines.value) incomplete.push(key);
  }
  return incomplete;
}
