import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isFree } from './ports.ts';

export type NodeSettings = Readonly<Record<string, string | number | boolean | readonly string[]>>;

export interface NodePlan {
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

/** One OpenSearch process on loopback. Its data lasts across `stop` and `start`. */
export class LocalNode {
  readonly url: string;
  readonly logFile: string;
  readonly #plan: NodePlan;
  #process: ChildProcess | undefined;

  constructor(plan: NodePlan) {
    const { folder, httpPort, transportPort, settings } = plan;
    this.#plan = plan;
    this.url = `http://127.0.0.1:${httpPort}`;
    this.logFile = join(folder, 'node.log');
    for (const part of ['config', 'tmp']) mkdirSync(join(folder, part), { recursive: true });
    const all = {
      'network.host': '127.0.0.1',
      'http.port': httpPort,
      'transport.port': transportPort,
      'path.data': join(folder, 'data'),
      'path.logs': join(folder, 'logs'),
      ...settings,
    };
    const lines = Object.entries(all).map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`);
    writeFileSync(join(folder, 'config/opensearch.yml'), lines.join(''));
    writeFileSync(join(folder, 'config/log4j2.properties'), LOG_TO_OUTPUT);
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
    const { home, folder, jvmOptions, detached } = this.#plan;
    const java = process.env.OPENSEARCH_JAVA_HOME ? `${process.env.OPENSEARCH_JAVA_HOME}/bin/java` : 'java';
    const args = [
      ...jvmOptions,
      `-Djava.io.tmpdir=${join(folder, 'tmp')}`,
      `-Dopensearch.path.home=${home}`,
      `-Dopensearch.path.conf=${join(folder, 'config')}`,
      ...['-cp', join(home, 'lib/*'), 'org.opensearch.bootstrap.OpenSearch'],
    ];
    const log = openSync(this.logFile, 'a');
    const child = spawn(java, args, { cwd: folder, stdio: ['ignore', log, log], detached, ...NOBODY });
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
    return fetch(this.url, { method: 'HEAD', signal: AbortSignal.timeout(5000) }).then(
      (reply) => reply.ok,
      () => false,
    );
  }
}
