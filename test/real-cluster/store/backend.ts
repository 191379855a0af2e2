import { randomUUID } from 'node:crypto';
import type { Backend } from '../../support/backend.ts';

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

/** Every index, template and script of a test has its prefix in its name. */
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
        // A busy machine must not fail a test that is not about time.
        searchTimeoutMs: 60_000,
        requestTimeoutMs: 60_000,
      };
    },
    async refresh({ indexPrefix }) {
      await operator('POST', `/*${indexPrefix}*/_refresh`);
    },
    async discard({ indexPrefix }) {
      await operator('DELETE', `/*${indexPrefix}*`);
      await Promise.all([
        operator('DELETE', `/_index_template/*${indexPrefix}*`),
        operator('DELETE', `/_scripts/${indexPrefix}`),
      ]);
    },
  };
}
