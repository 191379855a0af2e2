import { all, any, term, terms } from '../clauses.ts';
import type { Rest } from '../rest.ts';
import { changeMatching, chunks } from '../scan.ts';
import type { LedgerEntry } from './ledger.ts';
import type { Job } from './writer.ts';

interface Found {
  readonly buckets: readonly {
    key: string;
    baskets: { buckets: { key: string; oldest: { value: number } }[] };
  }[];
}

/** Deletes earlier revisions that lie where the ledger never put them, as after an operator's `_reindex`. */
export async function deleteCopies(
  rest: Rest,
  target: string,
  claims: readonly (readonly [Job, LedgerEntry])[],
): Promise<void> {
  for (const some of chunks(claims, 1000)) {
    const entries = new Map(some.map(([job, entry]) => [job.id, entry]));
    const baskets = {
      terms: { field: 'relateit.basket', size: entries.size, execution_hint: 'map' },
      aggs: { oldest: { min: { field: 'relateit.revision' } } },
    };
    const { aggregations } = await rest.search(target, {
      size: 0,
      query: terms('relateit.basket', [...entries.keys()]),
      aggs: { indices: { terms: { field: '_index', size: 60_000 }, aggs: { baskets } } },
    });
    for (const { key: index, baskets } of (aggregations?.indices as Found | undefined)?.buckets ?? []) {
      const copies = baskets.buckets.flatMap(({ key, oldest }) => {
        const entry = entries.get(key) as LedgerEntry;
        if (oldest.value >= entry.revision || wasIn(entry, index)) return [];
        return [
          all(term('relateit.basket', key), { range: { 'relateit.revision': { lt: entry.revision } } }),
        ];
      });
      for (const clauses of chunks(copies, 200)) await changeMatching(rest, index, any(...clauses));
    }
  }
}

/** Whether the revision before was written there. It has been dealt with, and only shows until the next refresh. */
function wasIn({ place, stale }: LedgerEntry, index: string): boolean {
  return stale.length > 0 ? stale.some((old) => old.index === index) : place?.index === index;
}
