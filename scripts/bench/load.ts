// The load driver is wrk. A driver in Node needs as much CPU as the bare route, and would flatter every ratio.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { type Call, HEADERS, methodOf, type Server, startBare } from './servers.ts';

const CONNECTIONS = 100;

function onTheWire(call: Call): string {
  const { path, body = '' } = call;
  const content = body && { 'content-type': 'application/json', 'content-length': Buffer.byteLength(body) };
  const headers = Object.entries({ host: '127.0.0.1', ...HEADERS, ...content });
  const head = [`${methodOf(call)} ${path} HTTP/1.1`, ...headers.map((header) => header.join(': '))];
  return `${head.join('\r\n')}\r\n\r\n${body}`;
}

/**
 * Sends the calls in turn, as fast as the server answers, and starts over when they run out.
 * @returns the replies a second
 * @throws if any request fails, since a server refuses faster than it answers
 */
export async function flood(server: Server, calls: readonly Call[], seconds: number): Promise<number> {
  const script = join(import.meta.dirname, 'wrk.lua');
  const flags = ['-t1', `-c${CONNECTIONS}`, `-d${seconds}`, '--timeout=10', '-s', script];
  const wrk = promisify(execFile)('wrk', [...flags, server.url]);
  // If wrk ends early, its exit tells why, and the broken pipe adds nothing.
  wrk.child.stdin?.on('error', () => {}).end(calls.map(onTheWire).join('\0'));
  const { stdout } = await wrk.catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' ? new Error('This part needs wrk. Try: apt install wrk') : error;
  });
  const { replies, microseconds, failed } = JSON.parse(stdout.slice(stdout.lastIndexOf('{')));
  if (failed > 0 || replies === 0)
    throw new Error(`Requests like ${calls[0]?.path} got ${replies} replies, with ${failed} failures.`);
  return (replies * 1e6) / microseconds;
}

/** The bare route's rate for these calls. Its process is new each time, because one that has sat idle is slower. */
export async function floodBare(calls: readonly Call[], seconds: number): Promise<number> {
  const bare = await startBare();
  await flood(bare, calls, 1);
  return flood(bare, calls, seconds).finally(bare.stop);
}

/** Starts the action at a steady rate while the work lasts, however slow the earlier ones are. Gives their results. */
export async function steadily<T>(
  perSecond: number,
  work: Promise<unknown>,
  action: (number: number) => Promise<T>,
): Promise<T[]> {
  const started: Promise<T>[] = [];
  let over = false;
  const end = (): void => {
    over = true;
  };
  work.then(end, end);
  for (const began = performance.now(); !over; ) {
    const next = action(started.length);
    next.catch(end);
    started.push(next);
    await sleep(Math.max(0, began + (started.length * 1000) / perSecond - performance.now()));
  }
  return (await Promise.all([work, Promise.all(started)]))[1];
}

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}
