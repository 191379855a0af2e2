import { randomUUID } from 'node:crypto';
import { beforeAll } from 'vitest';
import { type LocalCluster, startCluster } from '../../../scripts/opensearch/cluster.ts';
import type { DistributionName } from '../../../scripts/opensearch/distributions.ts';
import { describeContract } from '../../suites/contract.ts';
import { describeStore } from '../../suites/store.ts';
import { type Backend, withMirror } from '../../support/backend.ts';
import { clusterBackend } from '../store/backend.ts';

const FULL_RUN = Boolean(process.env.ALL_SUITES);

/** A node of that distribution, which runs for the length of the test file. */
export function useDistribution(distribution: DistributionName) {
  const node = {
    cluster: undefined as unknown as LocalCluster,

    /** Calls the node as its administrator, and fails on any error status but 404. */
    async admin(method, path, body = undefined) {
      const reply = await node.cluster.request(method, path, body);
      const text = await reply.text();
      if (!reply.ok && reply.status !== 404) throw new Error(`${method} ${path}: ${text}`);
      return JSON.parse(text);
    },

    /** Searches go directly to the cluster. Every index has a name that the shipped role covers. */
    backend(layout, username = 'relateit'): Backend {
      return {
        runs: FULL_RUN ? 3 : 1,
        async isolate() {
          const name = `related${randomUUID().slice(0, 8)}`;
          const names = { indexPrefix: name, documentIndex: `${name}.docs`, mergeScript: name };
          return { ...(await clusterBackend(layout).isolate()), ...node.cluster.access(username), ...names };
        },
        refresh: ({ indexPrefix }) => node.admin('POST', `/related*${indexPrefix.slice(7)}*/_refresh`),
        discard: ({ indexPrefix }) => node.admin('DELETE', `/related*${indexPrefix.slice(7)}*?expand_wildcards=all`),
      };
    },

    /**
     * The store and HTTP suites on each layout, with direct searches and with the mirror. Unless ALL_SUITES is set,
     * only the runs that `shortRun` names, such as "items direct store".
     */
    describeSuites(layouts: string[], shortRun: string[]) {
      for (const layout of layouts) {
        const direct = node.backend(layout);
        for (const [searches, backend] of Object.entries({ direct, mirror: withMirror(direct) })) {
          const name = `${layout} ${searches}`;
          if (FULL_RUN || shortRun.includes(`${name} store`)) describeStore(name, backend);
          if (FULL_RUN || shortRun.includes(`${name} routes`)) describeContract(name, backend);
        }
      }
    },
  };
  beforeAll(async () => {
    node.cluster = await startCluster({ distribution });
    return () => node.cluster.stop();
  });
  return node;
}
