// Fills the indices that several parts share. Loading takes far longer than measuring, so indices that an earlier
// part or run has filled are kept, if they hold the right number of documents.
import { strictEqual } from 'node:assert';
import { datedIndex } from '../../../sidecar/store/opensearch/items/dated-index.ts';
import { EXTRA_PREFIX } from '../dataset.ts';
import type { Plan } from '../plan.ts';
import { bulkRequests, relateitDocuments, sendBulks, sidecarDocuments } from './direct.ts';
import { type OpenSearch, openSearch, prefixOf } from './opensearch.ts';
import { settingsOf, ship } from './sidecars.ts';

export type LoadedSet = 'items' | 'baskets' | 'foreign' | 'tenfold';

/** Removes the baskets that a part has added. Nothing may still be shipping them. */
export async function removeExtraBaskets(cluster: OpenSearch, set: LoadedSet): Promise<void> {
  const query = { prefix: { 'relateit.basket': EXTRA_PREFIX } };
  await cluster.refresh(set);
  await cluster.call('POST', `/*${prefixOf(set)}*/_delete_by_query?refresh=true`, { query });
}

/** Fills dated indices by `_bulk`. It keeps those that are complete, so a load that was cut short goes on. */
async function sendMissingDays(
  plan: Plan,
  cluster: OpenSearch,
  set: LoadedSet,
  copies: number,
): Promise<void> {
  const settings = settingsOf(plan, set);
  const missing = new Map<string, number>();
  for (const { date, items } of plan.dataset.baskets) {
    const index = datedIndex(settings, date);
    missing.set(index, (missing.get(index) ?? 0) + items.length * copies);
  }
  for (const { index, documents } of await cluster.indices(set)) {
    if (documents === missing.get(index)) missing.delete(index);
    else await cluster.call('DELETE', `/${index}`);
  }
  const baskets = [...plan.dataset.copies(copies)].filter(({ date }) =>
    missing.has(datedIndex(settings, date)),
  );
  const linesOf = await (set === 'foreign' ? relateitDocuments : sidecarDocuments)(cluster, settings);
  await sendBulks(cluster, bulkRequests(linesOf, baskets));
}

export async function ensureLoaded(plan: Plan, set: LoadedSet): Promise<void> {
  const { dataset } = plan;
  const cluster = await openSearch(plan);
  const settings = settingsOf(plan, set);
  const copies = set === 'tenfold' ? 10 : 1;
  const expected = set === 'baskets' ? dataset.baskets.length : dataset.lineCount * copies;
  const stored = async (): Promise<number> => {
    // The ledger's entries have no date.
    const query = { exists: { field: settings.dateKey } };
    return (await cluster.call<{ count: number }>('POST', `/*${prefixOf(set)}*/_count`, { query })).count;
  };
  if ((await stored()) > expected) await removeExtraBaskets(cluster, set);
  if ((await stored()) === expected) return;

  console.log(`Loading ${prefixOf(set)}`);
  if (set === 'baskets') {
    await cluster.drop(set);
    await ship(plan, cluster, set, dataset.json());
  } else await sendMissingDays(plan, cluster, set, copies);
  await cluster.settle(set);
  strictEqual(await stored(), expected, `${prefixOf(set)} lacks some of its documents`);
}
