// The ledger says where a basket's documents were written, but an operator's `_reindex` may have copied them to
// another index. After a replacement or a delete, one aggregation looks for earlier revisions in such places.
import type { API } from '@opensearch-project/opensearch';
import { StoreFailedError } from '../../errors.ts';
import { sendBulk } from '../requests/bulk.ts';
import { terms } from '../requests/clauses.ts';
import type { Rest } from '../requests/rest.ts';
import { chunks, type IndexMatches, matchesIn, scroll } from '../requests/scan.ts';
import type { LedgerEntry } from './ledger.ts';
import type { Job } from './writer.ts';

interface Found {
  readonly buckets: readonly {
    key: string;
    baskets: { buckets: { key: string; oldest: { value: number } }[] };
  }[];
}

/** Deletes earlier revisions that lie where the ledger never put them. */
export async function deleteCopies(
  rest: Rest,
  target: string,
  entered: readonly (readonly [Job, LedgerEntry])[],
  params: API.Search_Request = {},
): Promise<void> {
  for (const some of chunks(entered, 1000)) {
    const entries = new Map(some.map(([job, entry]) => [job.id, entry]));
    const baskets = {
      terms: { field: 'relateit.basket', size: entries.size, execution_hint: 'map' },
      aggs: { oldest: { min: { field: 'relateit.revision' } } },
    };
    const { aggregations } = await rest.search(
      target,
      {
        size: 0,
        query: terms('relateit.basket', [...entries.keys()]),
        aggs: { indices: { terms: { field: '_index', size: 60_000 }, aggs: { baskets } } },
      },
      params,
    );
    for (const { key: index, baskets } of (aggregations?.indices as Found | undefined)?.buckets ?? []) {
      const copies = baskets.buckets.flatMap(({ key, oldest }) => {
        const entry = entries.get(key) as LedgerEntry;
        return oldest.value >= entry.revision || wasIn(entry, index) ? [] : [key];
      });
      if (copies.length > 0)
        await deleteEarlier(rest, matchesIn(target, index, terms('relateit.basket', copies)), entries);
    }
  }
}

/** Revisions are compared here: they are not indexed, and older clusters have no range query on doc values. */
async function deleteEarlier(
  rest: Rest,
  { index, target, query }: IndexMatches,
  entries: ReadonlyMap<string, LedgerEntry>,
): Promise<void> {
  const fields = ['relateit.basket', 'relateit.revision'];
  const listing = { query, size: 1000, _source: false, docvalue_fields: fields, seq_no_primary_term: true };
  await rest.refresh(index);
  for await (const hits of scroll(rest, target, listing)) {
    const operations = hits.flatMap((hit) => {
      const [basket, revision] = fields.map((field) => hit.fields?.[field]?.[0]) as [string, number];
      if (revision >= (entries.get(basket) as LedgerEntry).revision) return [];
      const { _id, _routing: routing, _seq_no: if_seq_no, _primary_term: if_primary_term } = hit;
      const action = { delete: { _index: index, _id, routing, if_seq_no, if_primary_term } };
      return [{ owner: basket, text: `${JSON.stringify(action)}\n` }];
    });
    const { conflicts } = await sendBulk(rest, operations);
    if (conflicts.size > 0) throw new StoreFailedError(`Another writer is changing documents of ${index}.`);
  }
  await rest.refresh(index);
}

/** Whether the revision before was written there. It has been dealt with, and only shows until the next refresh. */
function wasIn({ place, stale }: LedgerEntry, index: string): boolean {
  return stale.length > 0 ? stale.some((old) => old.index === index) : place?.index === index;
}
