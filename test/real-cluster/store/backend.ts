import { randomUUID } from 'node:crypto';
import { type Backend, openPlace, withMirror } from '../../support/backend.ts';

export const URL = process.env.OPENSEARCH_URL as string;

/** Calls the node as an operator would, and fails on any error status but 404. */
export async function operator(method, path, body = undefined) {
  const lines = typeof body === 'string';
  const response = await fetch(URL + path, {
    method,
    headers: { 'content-type': lines ? 'application/x-ndjson' : 'application/json' },
    body: lines ? body : JSON.stringify(body),
  });
  const text = await response.text();
  if (!response.ok && response.status !== 404) throw new Error(`${method} ${path}: ${text}`);
  return JSON.parse(text);
}

/** Searches go directly to the cluster. Every index, template and script of a test has its prefix in its name. */
export function clusterBackend(layout, runs = 3): Backend {
  return {
    runs,
    isolate() {
      const name = `t${randomUUID().slice(0, 8)}`;
      return {
        clientType: 'http',
        hosts: [URL],
        layout,
        indexPrefix: name,
        documentIndex: `${name}.docs`,
        mergeScript: name,
        cacheMs: 0,
        mirrorMaxMb: 0,
        // A busy machine must not fail a test that is not about time.
        searchTimeoutMs: 60_000,
        requestTimeoutMs: 60_000,
      };
    },
    async refresh({ indexPrefix }) {
      await operator('POST', `/*${indexPrefix}*/_refresh`);
    },
    async discard({ indexPrefix }) {
      await operator('DELETE', `/*${indexPrefix}*?expand_wildcards=all`);
      await Promise.all([
        operator('DELETE', `/_index_template/*${indexPrefix}*`),
        operator('DELETE', `/_scripts/${indexPrefix}`),
        operator('DELETE', `/_scripts/${indexPrefix}-2`),
      ]);
    },
  };
}

/** The same with the mirror on, which looks for changes every 50 ms. */
export function mirrorBackend(layout, runs = 3): Backend {
  return withMirror(clusterBackend(layout, runs));
}

export const LAYOUTS = ['items', 'baskets'] as const;

/** For `expect.poll`. */
export const SOON = { timeout: 60_000, interval: 50 };

export async function indicesOf(pattern) {
  return Object.keys(await operator('GET', `/${pattern}/_mapping`)).sort();
}

/** Writes documents as another program would. */
export async function writeDirectly(index, documents) {
  const lines = documents.map((document) => `{"index":{}}\n${JSON.stringify(document)}\n`).join('');
  const { errors, items } = await operator('POST', `/${index}/_bulk?refresh=true`, lines);
  if (errors) throw new Error(JSON.stringify(items));
}

/** A second sidecar's store, on the same indices. */
export function openRival(place, overrides = {}) {
  const { dataFolder: _, ...shared } = place.settings;
  return openPlace({ ...clusterBackend(shared.layout), isolate: () => shared, discard() {} }, overrides);
}

/** A template of the operator's own for the place's indices of baskets, in place of ours. */
export async function setTemplate({ settings }, template) {
  const { indexPrefix, layout } = settings;
  const index_patterns = [layout === 'items' ? `${indexPrefix}-*` : `relatedbaskets.${indexPrefix}`];
  await operator('PUT', `/_index_template/own-${indexPrefix}`, { index_patterns, priority: 10, template });
}
