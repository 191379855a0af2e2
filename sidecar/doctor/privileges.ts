/**
 * Finds the privileges that the sidecar's user lacks, without changing anything. A user may not read its own role,
 * so each privilege is tried with a request that can't succeed, such as creating an index with an unknown setting.
 * A cluster checks privileges first: 403 means that the privilege is missing, and any other answer that it is there.
 */
import { randomUUID } from 'node:crypto';
import type { Client } from '@opensearch-project/opensearch';
import { ClusterResponseError } from '../cluster/errors.ts';
import type { Settings } from '../settings/table.ts';
import { productsSpec } from '../store/opensearch/records/table.ts';
import type { Finding } from '../store/opensearch/requests/errors.ts';

interface Trial {
  readonly privilege: string;
  /** The method and the path. */
  readonly request: string;
  /** Text is sent as NDJSON. */
  readonly body?: object | string;
  /** What is lost without a privilege that the sidecar can run without. */
  readonly optional?: string;
}

/** Nothing in a cluster has this name: no index, document, setting, field type, template or script language. */
const UNKNOWN = `doctor${randomUUID().replaceAll('-', '')}`;
const BAD_SETTINGS = { [`index.${UNKNOWN}`]: true };
const NO_MATCH = { query: { match_none: {} } };
/** The condition on a write that no document meets. */
const NEVER = { if_seq_no: 0, if_primary_term: 1 };

/** @param patterns the names and patterns of the indices that the sidecar writes baskets and item documents to */
export async function checkPrivileges(
  client: Client,
  settings: Settings,
  patterns: readonly string[],
): Promise<Finding[]> {
  const trials: [Trial, string | undefined][] = [];
  for (const trial of clusterTrials(settings, indexFor(patterns[0] as string)))
    trials.push([trial, undefined]);
  for (const pattern of patterns) for (const trial of indexTrials(pattern)) trials.push([trial, pattern]);
  const alias = settings.layout === 'items' ? settings.indexAlias : '';
  for (const trial of searchTrials(settings, alias || (patterns[0] as string), alias !== ''))
    trials.push([trial, alias || patterns[0]]);
  const products = productsSpec(settings.indexPrefix).name;
  for (const trial of productTrials(products)) trials.push([trial, products]);

  const missing = new Map<string, { trial: Trial; indices: Set<string> }>();
  for (const [trial, pattern] of trials) {
    const refusal = await refusalOf(client, trial);
    if (refusal === undefined) continue;
    // One request may need several privileges, and be refused for one that has been reported.
    if ([...missing.keys()].some((other) => other !== trial.privilege && refusal.includes(`[${other}]`)))
      continue;
    const entry = missing.get(trial.privilege) ?? { trial, indices: new Set() };
    missing.set(trial.privilege, entry);
    if (pattern) entry.indices.add(pattern);
  }
  return [...missing.values()].map(({ trial: { privilege, optional }, indices }) => {
    const where = indices.size > 0 ? `on ${[...indices].join(', ')}` : 'on the cluster';
    return {
      severity: optional ? 'warning' : 'fault',
      problem: `The user lacks ${privilege} ${where}${optional ? `, so ${optional}` : ''}.`,
      cure: "Add it to the user's role. The package's examples/opensearch-role.json has all that a sidecar needs.",
    };
  });
}

function indexFor(pattern: string): string {
  return pattern.replace('*', UNKNOWN);
}

function clusterTrials(settings: Settings, index: string): Trial[] {
  const deletion = { delete: { _index: index, _id: UNKNOWN, ...NEVER } };
  const scripts: Trial[] = [
    { privilege: 'cluster:admin/script/get', request: `GET /_scripts/${UNKNOWN}` },
    {
      privilege: 'cluster:admin/script/put',
      request: `PUT /_scripts/${UNKNOWN}`,
      body: { script: { lang: UNKNOWN, source: '0' } },
    },
  ];
  const sniffing: Trial = {
    privilege: 'cluster:monitor/nodes/info',
    request: `GET ${settings.sniffPath}`,
    optional: 'only the configured hosts are used',
  };
  return [
    { privilege: 'indices:data/write/bulk', request: 'POST /_bulk', body: `${JSON.stringify(deletion)}\n` },
    {
      privilege: 'indices:data/read/msearch',
      request: `POST ${settings.multiSearchPath}`,
      body: `${JSON.stringify({ index })}\n${JSON.stringify(NO_MATCH)}\n`,
    },
    {
      privilege: 'indices:data/read/mget',
      request: `POST ${settings.multiGetPath}`,
      body: { docs: [{ _index: index, _id: UNKNOWN }] },
    },
    { privilege: 'indices:data/read/scroll', request: 'POST /_search/scroll', body: { scroll_id: UNKNOWN } },
    ...(settings.documentsEnabled ? scripts : []),
    ...(settings.sniffing && !settings.awsRegion ? [sniffing] : []),
    {
      privilege: 'cluster:monitor/state',
      request: 'GET /_cluster/state/version',
      optional: 'a node that was frozen may be used before it has caught up',
    },
    {
      privilege: 'indices:admin/index_template/put',
      request: `PUT /_index_template/${UNKNOWN}`,
      body: { index_patterns: [index], composed_of: [UNKNOWN], template: { settings: BAD_SETTINGS } },
      optional: "an index that another program creates won't get our mappings",
    },
  ];
}

function indexTrials(pattern: string): Trial[] {
  const index = `/${encodeURIComponent(indexFor(pattern))}`;
  const document = `${index}/_doc/${UNKNOWN}?if_seq_no=${NEVER.if_seq_no}&if_primary_term=${NEVER.if_primary_term}`;
  // Only dated indices are revealed after their creation, and dropped. Here `index` is then a name that is unused.
  const dated: Trial[] = [
    { privilege: 'indices:monitor/settings/get', request: `GET ${index}/_settings` },
    { privilege: 'indices:admin/settings/update', request: `PUT ${index}/_settings`, body: BAD_SETTINGS },
    { privilege: 'indices:admin/delete', request: `DELETE ${index}` },
  ];
  return [
    { privilege: 'create_index', request: `PUT ${index}`, body: { settings: BAD_SETTINGS } },
    { privilege: 'read', request: `POST ${index}/_search`, body: NO_MATCH },
    // Without `require_alias`, a write creates its index before it fails.
    { privilege: 'write', request: `PUT ${document}&require_alias=true`, body: {} },
    { privilege: 'write', request: `DELETE ${document}` },
    {
      privilege: 'write',
      request: `PUT ${index}/_mapping`,
      body: { properties: { [UNKNOWN]: { type: UNKNOWN } } },
    },
    { privilege: 'indices:admin/mappings/get', request: `GET ${index}/_mapping` },
    // This one may succeed. It does only what the cluster does each second.
    { privilege: 'indices:admin/refresh*', request: `POST ${index}/_refresh` },
    ...(pattern.includes('*') ? dated : []),
  ];
}

/** A shop that has no products needs none of these. */
function productTrials(index: string): Trial[] {
  return [
    ...indexTrials(index).map((trial) => ({ ...trial, optional: "products can't be used" })),
    {
      privilege: 'indices:monitor/stats',
      request: `GET /${encodeURIComponent(index)}/_stats/docs`,
      optional: 'all products are read again whenever one changes',
    },
  ];
}

function searchTrials({ mirrorMaxMb }: Settings, target: string, isAlias: boolean): Trial[] {
  const index = `/${encodeURIComponent(indexFor(target))}`;
  const optional = 'the mirror is off and searches are much slower';
  const trials: Trial[] = [];
  if (isAlias) trials.push({ privilege: 'read', request: `POST ${index}/_search`, body: NO_MATCH });
  if (mirrorMaxMb === 0) return trials;
  trials.push({ privilege: 'indices:monitor/stats', request: `GET ${index}/_stats/docs`, optional });
  if (isAlias)
    trials.push({
      privilege: 'indices:admin/shards/search_shards',
      request: `GET ${index}/_search_shards`,
      optional,
    });
  return trials;
}

/** The cluster's message if it refuses the request for want of a privilege. */
async function refusalOf(client: Client, { request, body }: Trial): Promise<string | undefined> {
  const [method = '', path = ''] = request.split(' ');
  try {
    await client.transport.request({
      method,
      path,
      ...(typeof body === 'string' ? { bulkBody: body } : { body }),
    });
    return undefined;
  } catch (error) {
    if (!(error instanceof ClusterResponseError)) throw error;
    // An index that blocks writes answers 403 too.
    return error.statusCode === 403 && error.type !== 'cluster_block_exception' ? error.message : undefined;
  }
}
