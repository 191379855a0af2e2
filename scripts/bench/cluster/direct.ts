// What a program would send to OpenSearch with no sidecar between.
import type { Basket } from '../../../sidecar/basket/basket.ts';
import type { Settings } from '../../../sidecar/settings/table.ts';
import { itemsCounting } from '../../../sidecar/store/opensearch/items/counting.ts';
import { datedIndex } from '../../../sidecar/store/opensearch/items/dated-index.ts';
import { itemOperations } from '../../../sidecar/store/opensearch/items/line-documents.ts';
import { countRequest, readCounts } from '../../../sidecar/store/opensearch/search/count-request.ts';
import { BULK_LENGTH } from '../../../sidecar/store/opensearch/shipping/bulk.ts';
import { BulkBody } from '../../../sidecar/store/opensearch/shipping/bulk-body.ts';
import { stampOf } from '../../../sidecar/store/opensearch/stored-basket.ts';
import type { Call, Target } from '../load/call.ts';
import type { Search } from '../searches.ts';
import { expectStatus } from '../sidecar.ts';
import type { OpenSearch } from './opensearch.ts';

/** The sidecar's default, and the same whatever is set for it. */
const BULKS_AT_ONCE = 4;
const RESULTS = 4;

/** The sidecar's own item documents, without its ledger, in requests of the size that it sends. */
export function bulkRequests(settings: Settings, baskets: readonly Basket[]): Call[] {
  const calls: Call[] = [];
  const body = new BulkBody<Basket>();
  const flush = (): void => {
    calls.push({ path: '/_bulk?filter_path=errors,items.*.error', body: Buffer.from(body.bytes) });
    body.clear();
  };
  const now = Date.now();
  for (const [seq, basket] of baskets.entries()) {
    const stamp = stampOf(now, seq, '0'.repeat(12));
    const placement = { index: datedIndex(settings, basket.date), stamp, order: stamp, revision: now * 1000 };
    for (const text of itemOperations(settings, basket, placement)) {
      body.add({ owner: basket, text });
      if (body.byteLength >= BULK_LENGTH) flush();
    }
  }
  if (body.size > 0) flush();
  return calls;
}

export async function sendBulks(cluster: OpenSearch, calls: readonly Call[]): Promise<void> {
  const waiting = calls.entries();
  const sender = async (): Promise<void> => {
    for (const [at, call] of waiting) {
      const reply = await expectStatus(200, cluster.nodes[at % cluster.nodes.length] as Target, call);
      if (JSON.parse(reply).errors) throw new Error(`a direct _bulk failed: ${reply.slice(0, 1000)}`);
    }
  };
  await Promise.all(Array.from({ length: BULKS_AT_ONCE }, sender));
}

/** The very query that the sidecar makes of a classic search on the `items` layout. */
export function exactQuery(settings: Settings): Search {
  const counting = itemsCounting(settings, { keywords: new Set() });
  return (dataset, random) => {
    const id = dataset.item(random);
    const request = countRequest(
      counting,
      settings,
      { beside: id, filters: [], minFrequency: 1 },
      { size: RESULTS + 1 },
    );
    return {
      path: `/${counting.target}/_search`,
      body: JSON.stringify(request),
      verify({ body }) {
        const buckets = readCounts(JSON.parse(body), settings).buckets.slice(0, RESULTS);
        const results = buckets.map(({ key, doc_count }) => ({ id: key, frequency: String(doc_count) }));
        dataset.count.verifyClassic(id, {
          status: results.length > 0 ? 200 : 404,
          body: JSON.stringify({ results }),
        });
      },
    };
  };
}

/** Relateit's query, with its default hint. It takes only each shard's top few, so its counts go unchecked. */
export function originalQuery(settings: Settings): Search {
  const aggs = { related: { terms: { field: settings.idKey, size: RESULTS, execution_hint: 'map' } } };
  return (dataset, random) => {
    const query = { bool: { filter: { term: { [settings.relatedWithKey]: dataset.item(random) } } } };
    return {
      path: `/${settings.indexPrefix}-*/_search`,
      body: JSON.stringify({ size: 0, track_total_hits: false, query, aggs }),
    };
  };
}
