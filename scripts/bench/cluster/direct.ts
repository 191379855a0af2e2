// What a program would send to OpenSearch with no sidecar between.
import { type Basket, propertiesOf } from '../../../sidecar/basket/basket.ts';
import type { Settings } from '../../../sidecar/settings/table.ts';
import { templateOf } from '../../../sidecar/store/opensearch/indices/spec.ts';
import { datedIndex } from '../../../sidecar/store/opensearch/items/dated-index.ts';
import { itemOperations, itemsSpec } from '../../../sidecar/store/opensearch/items/line-documents.ts';
import { BULK_LENGTH } from '../../../sidecar/store/opensearch/shipping/bulk.ts';
import { stampOf } from '../../../sidecar/store/opensearch/stored-basket.ts';
import { idsOf } from '../dataset.ts';
import type { Call, Target } from '../load/call.ts';
import type { Search } from '../searches.ts';
import { expectStatus } from '../sidecar.ts';
import type { OpenSearch } from './opensearch.ts';

/** The sidecar's default, and the same whatever is set for it. */
const BULKS_AT_ONCE = 4;
const RESULTS = 4;

/** Gives the lines of a `_bulk` request that write one basket, as a text for each document. */
export type BulkLines = (basket: Basket) => Iterable<string>;

/** Installs the sidecar's template, and writes the sidecar's own item documents without its ledger. */
export async function sidecarDocuments(cluster: OpenSearch, settings: Settings): Promise<BulkLines> {
  const spec = itemsSpec(settings);
  await cluster.call('PUT', `/_index_template/${spec.name}`, templateOf(spec));
  const now = Date.now();
  let seq = 0;
  return (basket) => {
    const stamp = stampOf(now, seq++, '0'.repeat(12));
    const placement = { index: datedIndex(settings, basket.date), stamp, order: stamp, revision: now * 1000 };
    return itemOperations(settings, basket, placement);
  };
}

/** Installs a template with Relateit's three fields, and writes documents that have nothing of the sidecar's. */
export async function relateitDocuments(cluster: OpenSearch, settings: Settings): Promise<BulkLines> {
  const { indexPrefix, idKey, dateKey, relatedWithKey } = settings;
  const keyword = { type: 'keyword' };
  const properties = { [idKey]: keyword, [relatedWithKey]: keyword, [dateKey]: { type: 'date' } };
  await cluster.call('PUT', `/_index_template/${indexPrefix}`, {
    index_patterns: [`${indexPrefix}-*`],
    template: { settings: { auto_expand_replicas: '0-1' }, mappings: { dynamic: false, properties } },
  });
  return function* (basket) {
    const action = JSON.stringify({ index: { _index: datedIndex(settings, basket.date) } });
    const ids = idsOf(basket);
    for (const item of basket.items) {
      const document = {
        ...Object.fromEntries(propertiesOf(basket, item)),
        [idKey]: item.id,
        [dateKey]: new Date(basket.date).toISOString(),
        [relatedWithKey]: ids.filter((id) => id !== item.id),
      };
      yield `${action}\n${JSON.stringify(document)}\n`;
    }
  };
}

/** Requests of the size that the sidecar sends, made one at a time. */
export function* bulkRequests(linesOf: BulkLines, baskets: Iterable<Basket>): Generator<Call> {
  const path = '/_bulk?filter_path=errors,items.*.error';
  let body = '';
  for (const basket of baskets) {
    for (const lines of linesOf(basket)) {
      body += lines;
      if (body.length < BULK_LENGTH) continue;
      yield { path, body: Buffer.from(body) };
      body = '';
    }
  }
  if (body !== '') yield { path, body: Buffer.from(body) };
}

/** @param calls an iterator, which the senders share */
export async function sendBulks(cluster: OpenSearch, calls: IterableIterator<Call>): Promise<void> {
  let sent = 0;
  const sender = async (): Promise<void> => {
    for (const call of calls) {
      const reply = await expectStatus(200, cluster.nodes[sent++ % cluster.nodes.length] as Target, call);
      if (JSON.parse(reply).errors) throw new Error(`a direct _bulk failed: ${reply.slice(0, 1000)}`);
    }
  };
  await Promise.all(Array.from({ length: BULKS_AT_ONCE }, sender));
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
