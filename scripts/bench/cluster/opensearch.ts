import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, fetch } from 'undici';
import { type LocalCluster, startCluster } from '../../opensearch/cluster.ts';
import type { Target } from '../load/call.ts';
import type { Metered, Usage } from '../load/tally.ts';
import type { Plan } from '../plan.ts';

/** A node's reply to _delete_by_query over hundreds of shards has very long headers. */
const dispatcher = new Agent({ maxHeaderSize: 4 * 2 ** 20 });

/** Every index and template of the benchmark has this in its name, and no other is touched. */
const MARK = 'relateitbench';

/** A node gives its last CPU figure again until that is a second old. */
const LOOK_MS = 1010;
const MOST_LOOKS = 10;

/** The sets of indices that the parts use. Each has a prefix of its own, and is written in this layout. */
export const INDEX_SETS = {
  /** The run's baskets, as a sidecar writes them. */
  items: 'items',
  baskets: 'baskets',
  /** The run's baskets as Relateit wrote them, without the `relateit` field. */
  foreign: 'items',
  /** Ten copies of each basket. */
  tenfold: 'items',
  /** These three last only as long as the part that writes them. */
  direct: 'items',
  channels: 'items',
  replaced: 'baskets',
} as const;

export type IndexSet = keyof typeof INDEX_SETS;

export function prefixOf(set: IndexSet): string {
  return `${MARK}_${set}`;
}

/** The cluster, spoken to without a sidecar. */
export class OpenSearch implements Metered {
  readonly nodes: readonly Target[];
  #lookedAt = Number.NEGATIVE_INFINITY;

  constructor(urls: readonly string[]) {
    this.nodes = urls.map((url) => ({ url: new URL(url).origin, headers: {} }));
  }

  async call<T>(method: string, path: string, body?: object): Promise<T> {
    const url = this.nodes[0]?.url + path;
    const init = {
      method,
      ...(body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }),
    };
    const reply = await fetch(url, { ...init, dispatcher }).catch((error: Error) => {
      throw new Error(
        `${url} gave no answer: ${(error.cause as Error | undefined)?.message ?? error.message}`,
      );
    });
    if (!reply.ok) throw new Error(`${method} ${url} answered ${reply.status}: ${await reply.text()}`);
    return (await reply.json()) as T;
  }

  /** The nodes' memory is their fixed heap, which says nothing of the load, so it is left out. */
  async usage(): Promise<Usage> {
    type Stats = { nodes: Record<string, { process: { cpu: { total_in_millis: number } } }> };
    await sleep(Math.max(0, this.#lookedAt + LOOK_MS - performance.now()));
    const { nodes } = await this.call<Stats>('GET', '/_nodes/stats/process');
    this.#lookedAt = performance.now();
    return {
      cpuMs: Object.values(nodes).reduce((sum, node) => sum + node.process.cpu.total_in_millis, 0),
      megabytes: 0,
    };
  }

  async refresh(set: IndexSet): Promise<void> {
    await this.call('POST', `/*${prefixOf(set)}*/_refresh`);
  }

  /** Waits until the nodes have done the refreshing, merging and compiling that one side would leave to the next. */
  async settle(set: IndexSet): Promise<void> {
    await this.refresh(set);
    let before = (await this.usage()).cpuMs;
    for (let looks = 0; looks < MOST_LOOKS; looks++) {
      const { cpuMs } = await this.usage();
      if (cpuMs - before < 0.15 * LOOK_MS * this.nodes.length) return;
      before = cpuMs;
    }
  }

  /** With the hidden ones, which a sidecar that was stopped while it created an index leaves behind. */
  async indices(set: IndexSet): Promise<{ index: string; documents: number }[]> {
    const path = `/_cat/indices/*${prefixOf(set)}*?format=json&h=index,docs.count&expand_wildcards=all`;
    const rows = await this.call<{ index: string; 'docs.count': string }[]>('GET', path);
    return rows.map((row) => ({ index: row.index, documents: Number(row['docs.count']) }));
  }

  /** By name and a few at a time, since a cluster may forbid deleting by a wildcard, and hundreds at once outlast its patience. */
  async drop(set: IndexSet): Promise<void> {
    const indices = await this.indices(set);
    for (let from = 0; from < indices.length; from += 40)
      await this.call(
        'DELETE',
        `/${indices
          .slice(from, from + 40)
          .map(({ index }) => index)
          .join()}`,
      );
    await this.call('DELETE', `/_index_template/*${prefixOf(set)}*`).catch((error: Error) => {
      if (!error.message.includes('answered 404')) throw error;
    });
  }
}

let started: Promise<LocalCluster> | undefined;

/** The user's cluster, or else one that is started at first use and serves every part. */
export async function openSearch(plan: Plan): Promise<OpenSearch> {
  if (plan.opensearch) return new OpenSearch(plan.opensearch.split(','));
  started ??= startCluster({ nodes: plan.nodes, heapMb: 2048, optimised: true });
  return new OpenSearch((await started).nodes.map(({ url }) => url));
}

export async function stopOpenSearch(): Promise<void> {
  await (await started?.catch(() => undefined))?.stop();
}
