import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { afterAll } from 'vitest';

export const CLI = join(import.meta.dirname, '../../dist/cli/main.js');

const folders = [];
const running = new Set<() => Promise<unknown>>();

afterAll(async () => {
  await Promise.all([...running].map((kill) => kill()));
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
});

/** A new folder that is removed when the test file is done. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'relateit-test-'));
  folders.push(folder);
  return folder;
}

function environment(env) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(RELATED_ITEM|RELATEIT)_/.test(name));
  return { ...Object.fromEntries(inherited), ...env };
}

/** Runs `relateit serve` on a free port. One that a test leaves running is killed when its file is done. */
export async function startSidecar(
  args = [],
  { env = {}, data = scratchFolder(), cwd = scratchFolder(), through = [] } = {},
) {
  const logFile = join(scratchFolder(), 'output.log');
  const log = openSync(logFile, 'a');
  const [command, ...rest] = [
    ...through,
    process.execPath,
    CLI,
    'serve',
    '--port',
    '0',
    '--data',
    data,
    ...args,
  ];
  const child = spawn(command, rest, { cwd, env: environment(env), stdio: ['ignore', log, log] });
  closeSync(log);
  const exited = once(child, 'exit').then(([code]) => {
    running.delete(kill);
    return code;
  });
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    return exited;
  };
  const kill = () => stop('SIGKILL');
  running.add(kill);
  const output = () => readFileSync(logFile, 'utf8');
  for (;;) {
    const url = /"url":"([^"]+)".*Listening/.exec(output())?.[1];
    if (url) return { url, data, pid: child.pid, output, stop };
    if (!running.has(kill)) throw new Error(`The sidecar exited with ${await exited}:\n${output()}`);
    await setTimeout(20);
  }
}

/** Runs the `relateit` command to its end. */
export async function runCli(args, { input = '', env = {}, cwd = scratchFolder() } = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd, env: environment(env), timeout: 120_000 });
  let [stdout, stderr] = ['', ''];
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  // A command that fails may exit before it has read its input.
  child.stdin.on('error', () => {}).end(input);
  const [code] = await once(child, 'close');
  return { code, stdout, stderr };
}

export async function post(url, basket, headers = {}) {
  const response = await fetch(`${url}/indexing/index`, {
    method: 'POST',
    body: JSON.stringify(basket),
    headers,
  });
  return { status: response.status, headers: response.headers, text: await response.text() };
}

export async function exported(url) {
  const lines = (await (await fetch(`${url}/v1/baskets`)).text()).split('\n');
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}
