import { execFile, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { type Call, requestOf, type Target } from './call.ts';
import type { Generator } from './generator.ts';

const LEAD_IN_SECONDS = 0.1;

/** What wrk.lua prints. The quantiles are evenly spaced. */
interface Printed {
  seconds: number;
  cpuMs: number;
  lost: number;
  statuses: [number, number][];
  quantiles: number[];
}

export function hasWrk(): boolean {
  return spawnSync('wrk', ['--version']).error === undefined;
}

function onTheWire(target: Target, host: string, call: Call): string {
  const { method, path, headers, body = '' } = requestOf(target, call);
  const all = { host, ...headers, ...(body && { 'content-length': Buffer.byteLength(body) }) };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body}`;
}

export const wrk: Generator = ({ target, connections, seconds, calls, folder }) => {
  const [file, { host }] = [join(folder, 'requests'), new URL(target.url)];
  writeFileSync(file, calls.map((call) => `${onTheWire(target, host, call)}\0`).join(''));
  const script = join(import.meta.dirname, 'wrk.lua');
  const args = [
    '-t1',
    `-c${connections}`,
    `-d${Math.ceil(seconds) + 1}`,
    '--timeout=10',
    '-s',
    script,
    target.url,
  ];

  return async () => {
    const running = promisify(execFile)('wrk', [...args, '--', file, String(LEAD_IN_SECONDS)]);
    // wrk takes only whole seconds, but reports as usual when it is interrupted.
    const timer = setTimeout(() => running.child.kill('SIGINT'), (seconds + LEAD_IN_SECONDS) * 1000);
    const { stdout, stderr } = await running.finally(() => clearTimeout(timer));
    const line = /^\{.*\}$/m.exec(stdout)?.[0];
    if (line === undefined) throw new Error(`wrk gave no report:\n${stdout}${stderr}`);
    const { quantiles, statuses, ...printed } = JSON.parse(line) as Printed;
    const replies = statuses.reduce((sum, [, count]) => sum + count, 0);
    return {
      ...printed,
      seconds: printed.seconds - LEAD_IN_SECONDS,
      statuses: new Map(statuses),
      latencies: Array.from(
        { length: replies },
        (_, at) => quantiles[Math.floor(((at + 0.5) * quantiles.length) / replies)] as number,
      ),
    };
  };
};
