import { chmodSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { assemble, cacheFolder, VERSION } from './assemble.ts';
import { LocalNode, type NodeSettings } from './node.ts';
import { freePorts, isFree, MAX_NODES } from './ports.ts';

export interface ClusterOptions {
  readonly nodes?: number;
  /** The first of 20 ports. Free ones are found when it is left out. */
  readonly port?: number;
  readonly name?: string;
  readonly version?: string;
  readonly heapMb?: number;
  /** The JVM's full compiler and usual collector, for benchmarks. Without them a node starts on less CPU. */
  readonly optimised?: boolean;
  /** For every node's opensearch.yml. */
  readonly settings?: NodeSettings;
  /** Whether the nodes outlive this process. */
  readonly detached?: boolean;
}

const SETTLE_TIMEOUT_MS = 180_000;

export function clusterFolder(port: number): string {
  return join(cacheFolder(), `cluster-${port}`);
}

/** Starts an empty cluster on loopback, and resolves once it is green. */
export async function startCluster(options: ClusterOptions = {}): Promise<LocalCluster> {
  const home = assemble(options.version ?? VERSION);
  const port = options.port ?? (await freePorts());
  if (!(await isFree(port))) throw new Error(`Port ${port} is in use.`);
  const cluster = new LocalCluster(home, port, options);
  try {
    const starts = await Promise.allSettled(cluster.nodes.map((node) => node.start()));
    for (const start of starts) if (start.status === 'rejected') throw start.reason;
    await cluster.settled();
  } catch (error) {
    await cluster.stop();
    throw error;
  }
  return cluster;
}

export class LocalCluster {
  readonly nodes: LocalNode[] = [];
  /** Of the first node. */
  readonly url: string;
  readonly #home: string;
  readonly #port: number;
  readonly #options: ClusterOptions;

  constructor(home: string, port: number, options: ClusterOptions) {
    this.#home = home;
    this.#port = port;
    this.#options = options;
    const folder = clusterFolder(port);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder);
    chmodSync(folder, 0o755);
    for (let i = 0; i < (options.nodes ?? 1); i++) this.#plan({});
    this.url = (this.nodes[0] as LocalNode).url;
  }

  /** Starts one more node, and resolves once it has joined. */
  async addNode(settings: NodeSettings = {}): Promise<LocalNode> {
    const node = this.#plan(settings);
    await node.start();
    await this.settled('yellow');
    return node;
  }

  /** Resolves once every running node sees just the running nodes, and the cluster has that health. */
  async settled(status: 'green' | 'yellow' = 'green'): Promise<void> {
    const running = this.nodes.filter((node) => node.pid !== undefined);
    const path = `/_cluster/health?wait_for_status=${status}&wait_for_nodes=${running.length}&timeout=2s`;
    const deadline = Date.now() + SETTLE_TIMEOUT_MS;
    for (const { url } of running) {
      for (;;) {
        const reply = await fetch(url + path, { signal: AbortSignal.timeout(40_000) }).catch(() => undefined);
        const health = await reply?.text();
        if (reply?.ok) break;
        if (Date.now() > deadline) throw new Error(`${url} did not turn ${status}: ${health ?? 'no answer'}`);
        await sleep(250);
      }
    }
  }

  /** Ends the nodes and removes their data. */
  async stop(): Promise<void> {
    await Promise.all(this.nodes.map((node) => node.kill()));
    rmSync(clusterFolder(this.#port), { recursive: true, force: true });
  }

  #plan(settings: NodeSettings): LocalNode {
    const index = this.nodes.length;
    if (index === MAX_NODES) throw new Error(`A local cluster has at most ${MAX_NODES} nodes.`);
    const { nodes = 1, name = 'relateditems', detached = false } = this.#options;
    const founders = Array.from({ length: nodes }, (_, i) => i);
    const node = new LocalNode({
      home: this.#home,
      folder: join(clusterFolder(this.#port), `node-${index}`),
      httpPort: this.#port + index,
      transportPort: this.#port + MAX_NODES + index,
      jvmOptions: jvmOptions(this.#options),
      detached,
      settings: {
        'cluster.name': name,
        'node.name': `node-${index}`,
        'discovery.seed_hosts': founders.map((i) => `127.0.0.1:${this.#port + MAX_NODES + i}`),
        'cluster.initial_cluster_manager_nodes': founders.map((i) => `node-${i}`),
        // A developer's disk is often fuller than the watermarks allow.
        'cluster.routing.allocation.disk.threshold_enabled': false,
        // Under the serial collector the heap looks full just before every collection.
        'indices.breaker.total.use_real_memory': this.#options.optimised ?? false,
        ...this.#options.settings,
        ...settings,
      },
    });
    this.nodes.push(node);
    return node;
  }
}

function jvmOptions({ version = VERSION, heapMb = 1024, optimised = false }: ClusterOptions): string[] {
  return [
    `-Xms${heapMb}m`,
    `-Xmx${heapMb}m`,
    ...(optimised
      ? ['-XX:+UseG1GC']
      : ['-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-XX:ReservedCodeCacheSize=128m']),
    '-Dfile.encoding=UTF-8',
    '-Djava.locale.providers=SPI,CLDR',
    '-Dlog4j2.disable.jmx=true',
    '-Dlog4j.shutdownHookEnabled=false',
    '-Dio.netty.noUnsafe=true',
    '-Dio.netty.noKeySetOptimization=true',
    ...(version.startsWith('2.') ? ['-Djava.security.manager=allow'] : []),
  ];
}
