// Starts the servers that are measured, as processes of their own, and talks to them over HTTP.
import { type ChildProcess, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Call {
  readonly path: string;
  readonly body?: string;
  /** POST with a body and GET without, unless it is given. */
  readonly method?: string;
}

export interface Server {
  readonly url: string;
  /** The most resident memory since its start. */
  peakMegabytes(): number;
  stop(): Promise<void>;
}

export interface Sidecar extends Server {
  /** From starting the process until it was ready. */
  readonly startSeconds: number;
}

/** What the benchmark reads of `/v1/stats`. */
export interface Stats {
  readonly baskets: number;
  readonly pending: number;
  readonly learned: {
    readonly training: boolean;
    readonly stale: boolean;
    readonly trainingSeconds?: number;
  };
  /** An earlier build, which `--against` may name, has none. */
  readonly rows?: { readonly stale: boolean };
  readonly mirror?: { readonly state: string };
}

const KEY = randomUUID();
export const HEADERS = { authorization: `Bearer ${KEY}` };

const PATIENCE_MINUTES = 10;
const RECORDS_A_POST = 500;

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

async function stop(child: ChildProcess): Promise<void> {
  if (running.has(child) && child.kill()) await once(child, 'exit');
}

export async function stopServers(): Promise<void> {
  await Promise.all([...running].map(stop));
}

/** Starts a Node program that prints its `url` in a line of JSON. Settings in the environment don't reach it. */
async function startServer(args: readonly string[], cwd: string): Promise<Server> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^RELATED_ITEM/.test(name)));
  const child = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] });
  running.add(child);
  child.on('exit', () => running.delete(child));
  const url = await new Promise<string>((resolve, reject) => {
    let last = '';
    createInterface({ input: child.stdout }).on('line', (line) => {
      last = line;
      const found = /"url":"(http[^"]+)"/.exec(line)?.[1];
      if (found) resolve(found);
    });
    child.on('close', () => reject(new Error(`A server ended before it listened. ${last}`)));
  });
  const peakMegabytes = (): number => {
    const kibibytes = /^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1];
    return (Number(kibibytes) * 1024) / 1e6;
  };
  return { url, peakMegabytes, stop: () => stop(child) };
}

export function startBare(): Promise<Server> {
  return startServer(['--import', 'tsx', 'bare.ts'], import.meta.dirname);
}

export function commandOf(build: string): string {
  return join(build, 'dist/cli/main.js');
}

/** @param build a checkout that has been built */
export async function startSidecar(build: string, data: string, flags: string[] = []): Promise<Sidecar> {
  const keys = [
    `-Drelated-item.security.write.key=${KEY}`,
    `-Drelated-item.security.read.key=${randomUUID()}`,
  ];
  const began = performance.now();
  const server = await startServer(
    [commandOf(build), 'serve', '--port=0', '--data', data, ...keys, ...flags],
    data,
  );
  await until('the sidecar to be ready', 20, async () => (await send(server, { path: '/health/ready' })).ok);
  return { ...server, startSeconds: (performance.now() - began) / 1000 };
}

export async function until(what: string, everyMs: number, isSo: () => Promise<boolean>): Promise<void> {
  const deadline = performance.now() + PATIENCE_MINUTES * 60_000;
  while (!(await isSo())) {
    if (performance.now() > deadline) throw new Error(`Waited ${PATIENCE_MINUTES} minutes for ${what}.`);
    await sleep(everyMs);
  }
}

export function methodOf({ method, body }: Call): string {
  return method ?? (body === undefined ? 'GET' : 'POST');
}

export async function send(
  server: Server,
  call: Call,
): Promise<{ ok: boolean; status: number; text: string }> {
  const reply = await fetch(server.url + call.path, {
    method: methodOf(call),
    headers: HEADERS,
    body: call.body,
  });
  return { ok: reply.ok, status: reply.status, text: await reply.text() };
}

/** Sends a call that must succeed, and gives the reply's JSON if there is any. */
export async function ask<Reply>(server: Server, call: Call): Promise<Reply> {
  const { ok, status, text } = await send(server, call);
  if (!ok) throw new Error(`${call.path} answered ${status}: ${text}`);
  return text && JSON.parse(text);
}

export function statsOf(sidecar: Server): Promise<Stats> {
  return ask(sidecar, { path: '/v1/stats' });
}

/** Posts baskets or products in bulk. Each record is one line of JSON. */
export async function upload(sidecar: Server, path: string, records: readonly string[]): Promise<void> {
  for (let from = 0; from < records.length; from += RECORDS_A_POST) {
    const batch = records.slice(from, from + RECORDS_A_POST);
    const reply = await ask<{ accepted: number }>(sidecar, { path, body: batch.join('\n') });
    if (reply.accepted !== batch.length) throw new Error(`${path} refused some: ${JSON.stringify(reply)}`);
  }
}

/** A training takes a core, so a warm figure waits for its end. */
export function untilTrained(sidecar: Server): Promise<void> {
  return until('the training to end', 200, async () => {
    const { learned, rows } = await statsOf(sidecar);
    return !learned.training && !learned.stale && !rows?.stale;
  });
}
