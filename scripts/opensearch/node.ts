import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fetch } from 'undici';
import { type Distribution, majorVersion } from './distributions.ts';
import { javaFor } from './java.ts';
import { isFree } from './ports.ts';
import type { Security } from './security.ts';

export type NodeSettings = Readonly<Record<string, string | number | boolean | readonly string[]>>;

export interface NodePlan {
  readonly distribution: Distribution;
  readonly security: Security | undefined;
  readonly home: string;
  /** For its configuration, data and log. */
  readonly folder: string;
  readonly httpPort: number;
  readonly transportPort: number;
  readonly jvmOptions: readonly string[];
  readonly settings: NodeSettings;
  /** Whether it outlives this process. */
  readonly detached: boolean;
}

/** OpenSearch refuses to run as root. */
const NOBODY = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : undefined;

const START_TIMEOUT_MS = 240_000;

const LOG_TO_OUTPUT = `appender.out.type=Console
appender.out.name=out
appender.out.layout.type=PatternLayout
appender.out.layout.pattern=[%d{ISO8601}][%-5p][%c{1.}] %m%n
rootLogger.level=info
rootLogger.appenderRef.out.ref=out
`;

/** One OpenSearch or Elasticsearch process on loopback. Its data lasts across `stop` and `start`. */
export class LocalNode {
  readonly url: string;
  readonly logFile: string;
  readonly #plan: NodePlan;
  #process: ChildProcess | undefined;

  constructor(plan: NodePlan) {
    const { distribution, security, folder, httpPort, transportPort, settings } = plan;
    this.#plan = plan;
    this.url = `${security ? 'https' : 'http'}://127.0.0.1:${httpPort}`;
    this.logFile = join(folder, 'node.log');
    for (const part of ['config', 'tmp', 'logs']) mkdirSync(join(folder, part), { recursive: true });
    const all = {
      'network.host': '127.0.0.1',
      'http.port': httpPort,
      'transport.port': transportPort,
      'path.data': join(folder, 'data'),
      'path.logs': join(folder, 'logs'),
      ...settings,
    };
    const lines = Object.entries(all).map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`);
    writeFileSync(join(folder, `config/${distribution.product}.yml`), lines.join(''));
    writeFileSync(join(folder, 'config/log4j2.properties'), LOG_TO_OUTPUT);
    // Elasticsearch 8 insists on this file, though its options come from the environment.
    writeFileSync(join(folder, 'config/jvm.options'), '');
    security?.configure(join(folder, 'config'));
    if (NOBODY) execFileSync('chown', ['-R', `${NOBODY.uid}:${NOBODY.gid}`, folder]);
  }

  /** Nothing while it is not running. */
  get pid(): number | undefined {
    return this.#process?.pid;
  }

  /** Resolves once it answers over HTTP, which may be before it has joined its cluster. */
  async start(): Promise<void> {
    if (this.#process) throw new Error(`The node at ${this.url} is running already.`);
    for (const port of [this.#plan.httpPort, this.#plan.transportPort])
      if (!(await isFree(port))) throw new Error(`Port ${port} is in use.`);
    await this.#launch();
    const deadline = Date.now() + START_TIMEOUT_MS;
    while (!(await this.#answers())) {
      if (!this.#process || Date.now() > deadline) {
        const ending = readFileSync(this.logFile, 'utf8').slice(-4000);
        throw new Error(`The node at ${this.url} did not start. Its log ends:\n${ending}`);
      }
      await sleep(250);
    }
  }

  async stop(signal: 'SIGTERM' | 'SIGKILL' = 'SIGTERM'): Promise<void> {
    const running = this.#process;
    if (!running) return;
    const exited = once(running, 'exit');
    running.ref();
    running.kill(signal);
    this.resume();
    await exited;
  }

  kill(): Promise<void> {
    return this.stop('SIGKILL');
  }

  /** Freezes it: connections are still accepted, and nothing is answered. */
  pause(): void {
    this.#process?.kill('SIGSTOP');
  }

  resume(): void {
    this.#process?.kill('SIGCONT');
  }

  async #launch(): Promise<void> {
    const { distribution, home, folder, detached } = this.#plan;
    const java = javaFor(distribution);
    const args = javaArguments(this.#plan);
    const env = {
      ...process.env,
      ES_TMPDIR: join(folder, 'tmp'),
      ES_JAVA_OPTS: this.#plan.jvmOptions.join(' '),
    };
    // Elasticsearch 8's launcher looks for its jars in the working folder.
    const cwd = majorVersion(distribution) < 8 ? folder : home;
    const log = openSync(this.logFile, 'a');
    const child = spawn(java, args, { cwd, env, stdio: ['ignore', log, log], detached, ...NOBODY });
    closeSync(log);
    await once(child, 'spawn').catch((error: Error) => {
      throw new Error(`OpenSearch needs Java, on the PATH or in OPENSEARCH_JAVA_HOME: ${error.message}`);
    });
    const kill = (): void => void child.kill('SIGKILL');
    if (detached) child.unref();
    else process.once('exit', kill);
    child.once('exit', () => {
      process.off('exit', kill);
      this.#process = undefined;
    });
    this.#process = child;
  }

  #answers(): Promise<boolean> {
    const dispatcher = this.#plan.security?.dispatcher;
    return fetch(this.url, { method: 'HEAD', dispatcher, signal: AbortSignal.timeout(5000) }).then(
      () => true,
      () => false,
    );
  }
}

function javaArguments({ distribution, home, folder, jvmOptions }: NodePlan): string[] {
  const isOpenSearch = distribution.product === 'opensearch';
  const prefix = isOpenSearch ? 'opensearch' : 'es';
  const paths = [
    `-Djava.io.tmpdir=${join(folder, 'tmp')}`,
    `-D${prefix}.path.home=${home}`,
    `-D${prefix}.path.conf=${join(folder, 'config')}`,
  ];
  const server = [...jvmOptions, ...paths, '-cp', join(home, 'lib/*')];
  if (isOpenSearch) return [...server, 'org.opensearch.bootstrap.OpenSearch'];
  if (majorVersion(distribution) < 8) return [...server, 'org.elasticsearch.bootstrap.Elasticsearch'];
  // Version 8 starts only through its launcher. The server is the launcher's child, and ends with it.
  return [
    ...['-Xmx64m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', ...paths],
    ...['-Dcli.name=server', '-Dcli.libs=lib/tools/server-cli', '-Des.distribution.type=zip'],
    ...['-cp', `${join(home, 'lib/*')}:${join(home, 'lib/cli-launcher/*')}`],
    'org.elasticsearch.launcher.CliToolLauncher',
  ];
}
