import { chmodSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fetch, type Response } from 'undici';
import { assemble, cacheFolder } from './assemble.ts';
import { DISTRIBUTIONS, type Distribution, type DistributionName, majorVersion } from './distributions.ts';
import { LocalNode, type NodeSettings } from './node.ts';
import { freePorts, isFree, MAX_NODES } from './ports.ts';
import { PASSWORD, ROLE_FILE, SECURITY_SETTINGS, Security } from './security.ts';

export interface ClusterOptions {
  /** Plain OpenSearch when it is left out. */
  readonly distribution?: DistributionName;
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

/** The sidecar's settings that lead to a local cluster. */
export interface Access {
  readonly hosts: readonly string[];
  readonly caFile?: string;
  readonly username?: string;
  readonly password?: string;
}

const SETTLE_TIMEOUT_MS = 180_000;

export function clusterFolder(port: number): string {
  return join(cacheFolder(), `cluster-${port}`);
}

/** Starts an empty cluster on loopback, and resolves once it is green. A secured one has the user `relateit`. */
export async function startCluster(options: ClusterOptions = {}): Promise<LocalCluster> {
  const home = assemble(distributionOf(options));
  const port = options.port ?? (await freePorts());
  if (!(await isFree(port))) throw new Error(`Port ${port} is in use.`);
  const cluster = new LocalCluster(home, port, options);
  try {
    const starts = await Promise.allSettled(cluster.nodes.map((node) => node.start()));
    for (const start of starts) if (start.status === 'rejected') throw start.reason;
    await cluster.settled();
    if (cluster.security) await cluster.addUser('relateit', JSON.parse(readFileSync(ROLE_FILE, 'utf8')));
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
  /** Nothing without the security plugin. */
  readonly security: Security | undefined;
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
    this.security = distributionOf(options).secured ? new Security(join(folder, 'certificates')) : undefined;
    for (let i = 0; i < (options.nodes ?? 1); i++) this.#plan({});
    this.url = (this.nodes[0] as LocalNode).url;
  }

  /** How a sidecar reaches the cluster: on a secured one, as that user. */
  access(username = 'relateit'): Access {
    const hosts = [this.url];
    if (!this.security) return { hosts };
    return { hosts, caFile: this.security.authority.certificateFile, username, password: PASSWORD };
  }

  /** Sends a request to the first node, as the administrator. A body that is text goes as NDJSON. */
  request(method: string, path: string, body?: object | string): Promise<Response> {
    const isText = typeof body === 'string';
    return fetch(this.url + path, {
      method,
      headers: { 'content-type': isText ? 'application/x-ndjson' : 'application/json' },
      body: isText ? body : JSON.stringify(body),
      dispatcher: this.security?.dispatcher,
    });
  }

  /** Adds or replaces a user with a role of its own. A client certificate with that name logs in as the user too. */
  async addUser(name: string, role: object): Promise<void> {
    const parts = { roles: role, internalusers: { password: PASSWORD }, rolesmapping: { users: [name] } };
    const deadline = Date.now() + SETTLE_TIMEOUT_MS;
    for (const [kind, body] of Object.entries(parts)) {
      for (;;) {
        const reply = await this.request('PUT', `/_plugins/_security/api/${kind}/${name}`, body);
        const text = await reply.text();
        if (reply.ok) break;
        // The plugin answers with server errors until it has created its index.
        if (reply.status < 500 || Date.now() > deadline) throw new Error(`Adding ${name} failed: ${text}`);
        await sleep(250);
      }
    }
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
        const options = { dispatcher: this.security?.dispatcher, signal: AbortSignal.timeout(40_000) };
        const reply = await fetch(url + path, options).catch(() => undefined);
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
    await this.security?.dispatcher.destroy();
    rmSync(clusterFolder(this.#port), { recursive: true, force: true, maxRetries: 10 });
  }

  #plan(settings: NodeSettings): LocalNode {
    const index = this.nodes.length;
    if (index === MAX_NODES) throw new Error(`A local cluster has at most ${MAX_NODES} nodes.`);
    const { nodes = 1, name = 'relateditems', detached = false } = this.#options;
    const founders = Array.from({ length: nodes }, (_, i) => i);
    const distribution = distributionOf(this.#options);
    const managers = distribution.product === 'opensearch' ? 'cluster_manager' : 'master';
    const node = new LocalNode({
      distribution,
      security: this.security,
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
        [`cluster.initial_${managers}_nodes`]: founders.map((i) => `node-${i}`),
        // A developer's disk is often fuller than the watermarks allow.
        'cluster.routing.allocation.disk.threshold_enabled': false,
        // Under the serial collector the heap looks full just before every collection.
        'indices.breaker.total.use_real_memory': this.#options.optimised ?? false,
        ...settingsOf(distribution),
        ...this.#options.settings,
        ...settings,
      },
    });
    this.nodes.push(node);
    return node;
  }
}

function distributionOf({ distribution = 'opensearch', version }: ClusterOptions): Distribution {
  return { ...DISTRIBUTIONS[distribution], ...(version && { version }) };
}

function settingsOf(distribution: Distribution): NodeSettings {
  if (distribution.secured) return SECURITY_SETTINGS;
  if (majorVersion(distribution) < 8) return {};
  // Elasticsearch 8 would otherwise make up passwords, and refuse to delete indices by a pattern.
  return { 'xpack.security.enabled': false, 'action.destructive_requires_name': false };
}

function jvmOptions(options: ClusterOptions): string[] {
  const { heapMb = 1024, optimised = false } = options;
  const major = majorVersion(distributionOf(options));
  return [
    `-Xms${heapMb}m`,
    `-Xmx${heapMb}m`,
    ...(optimised
      ? ['-XX:+UseG1GC']
      : ['-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-XX:ReservedCodeCacheSize=128m']),
    '-Dfile.encoding=UTF-8',
    `-Djava.locale.providers=SPI,${major === 7 ? 'COMPAT' : 'CLDR'}`,
    '-Dlog4j2.disable.jmx=true',
    '-Dlog4j.shutdownHookEnabled=false',
    '-Dio.netty.noUnsafe=true',
    '-Dio.netty.noKeySetOptimization=true',
    ...(major === 2 || major === 7 ? ['-Djava.security.manager=allow'] : []),
  ];
}
