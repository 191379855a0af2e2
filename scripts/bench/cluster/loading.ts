// Fills the indices that several parts share. Loading takes far longer than measuring, so indices that an earlier
// part or run has filled are kept, if they hold the right number of documents.
import { strictEqual } from 'node:assert';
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
  await cluster.drop(set);
  if (set === 'items' || set === 'baskets') await ship(plan, cluster, set, dataset.json());
  else {
    const documents = await (set === 'foreign' ? relateitDocuments : sidecarDocuments)(cluster, settings);
    await sendBulks(cluster, bulkRequests(documents, dataset.copies(copies)));
  }
  await cluster.settle(set);
  strictEqual(await stored(), expected, `${prefixOf(set)} lacks some of its documents`);
}
