import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import pidusage from 'pidusage';
import type { Metered, Usage } from './load/tally.ts';

export const START_TIMEOUT_MS = 300_000;

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

/** Ends what a part left running, so that it takes nothing from the next. */
export async function stopServers(): Promise<void> {
  await Promise.all([...running].map((child) => stop(child)));
}

async function stop(child: ChildProcess, signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
  if (!running.has(child)) return;
  child.kill(signal);
  await once(child, 'exit');
}

/** Node, as a child that ends with the benchmark. Settings in the user's environment don't reach it. */
function spawnNode(
  args: readonly string[],
  cwd: string,
  extraEnv: Record<string, string> = {},
): ChildProcess {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !name.startsWith('RELATED_ITEM')),
  );
  const child = spawn(process.execPath, args, {
    cwd,
    env: { ...env, ...extraEnv },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  running.add(child);
  child.on('exit', () => running.delete(child));
  return child;
}

/** Runs to its end, and throws with the output unless that is a success. */
export async function runNode(
  args: readonly string[],
  cwd: string,
  env?: Record<string, string>,
): Promise<void> {
  const child = spawnNode(args, cwd, env);
  const output = lastLines(child);
  const [code] = await once(child, 'close');
  if (code !== 0) throw new Error(`node ${args.join(' ')} failed:\n${output.join('\n')}`);
}

function lastLines(child: ChildProcess, onLine?: (line: string) => void): string[] {
  const lines: string[] = [];
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input: input as NodeJS.ReadableStream }).on('line', (line) => {
      if (lines.push(line) > 20) lines.shift();
      onLine?.(line);
    });
  }
  return lines;
}

export interface Server extends Metered {
  readonly url: string;
  /** The most resident memory since its start. Only Linux records that; elsewhere it is the memory now. */
  peakMegabytes(): Promise<number>;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

/** Starts a server that prints its `url` in a line of JSON. */
export async function startServer(args: readonly string[], cwd: string): Promise<Server> {
  const child = spawnNode(args, cwd);
  let output: string[] = [];
  const ended = (): Error => new Error(`a server ended, or never listened:\n${output.join('\n')}`);
  const url = await new Promise<string>((resolve, reject) => {
    output = lastLines(child, (line) => {
      const found = /"url":"(http[^"]+)"/.exec(line)?.[1];
      if (found) resolve(found);
    });
    child.on('close', () => reject(ended()));
    sleep(START_TIMEOUT_MS, undefined, { ref: false }).then(() => reject(ended()));
  });
  const usage = async (): Promise<Usage> => {
    if (!running.has(child)) throw ended();
    const { ctime, memory } = await pidusage(child.pid as number);
    return { cpuMs: ctime, megabytes: memory / 1e6 };
  };
  const peakMegabytes = async (): Promise<number> => {
    const status = await readFile(`/proc/${child.pid}/status`, 'utf8').catch(() => '');
    const kibibytes = /^VmHWM:\s*(\d+)/m.exec(status)?.[1];
    return kibibytes === undefined ? (await usage()).megabytes : (Number(kibibytes) * 1024) / 1e6;
  };
  return { url, usage, peakMegabytes, stop: (signal) => stop(child, signal) };
}

/** Looks at something every so often while the work lasts, and once after it. */
export async function sampleDuring<T>(
  everyMs: number,
  look: () => Promise<T>,
  work: () => Promise<unknown>,
): Promise<T[]> {
  const samples: T[] = [];
  const over = new AbortController();
  const watch = async (): Promise<void> => {
    while (!over.signal.aborted) {
      samples.push(await look());
      await sleep(everyMs, undefined, over).catch(() => {});
    }
  };
  await Promise.all([watch(), work().finally(() => over.abort())]);
  return [...samples, await look()];
}

/** The server's resident memory in megabytes, ten times a second. */
export function memoryDuring(server: Metered, work: () => Promise<unknown>): Promise<number[]> {
  return sampleDuring(100, async () => (await server.usage()).megabytes, work);
}
