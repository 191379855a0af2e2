import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { exported, post, scratchFolder, startSidecar } from '../support/sidecar.ts';

/** A small file system of its own, in a mount namespace that ends with the test. */
async function smallDisk() {
  const data = scratchFolder();
  const script = 'mount -t tmpfs -o size=4m tmpfs "$0" && echo mounted && exec cat';
  const holder = spawn('unshare', ['--map-root-user', '--mount', 'sh', '-c', script, data], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => holder.stdin.end());
  expect(String(await Promise.race([once(holder.stdout, 'data'), once(holder, 'exit')]))).toBe('mounted\n');
  const filler = `/proc/${holder.pid}/root${data}/filler`;
  return {
    start: (args = []) =>
      startSidecar(args, {
        data,
        through: ['nsenter', `--target=${holder.pid}`, '--mount', '--user', '--preserve-credentials'],
      }),
    fill: () =>
      expect(() => writeFileSync(filler, Buffer.alloc(5 * 2 ** 20), { flag: 'a' })).toThrow('ENOSPC'),
    free: () => rmSync(filler),
    data,
  };
}

it('answers 503 on a full disk, goes on searching, starts there, and resumes with nothing lost', async () => {
  const disk = await smallDisk();
  const args = [`-Drelated-item.indexing.log.file=${disk.data}/indexing.log`];
  let sidecar = await disk.start(args);
  const acknowledged = [];
  let sent = 0;
  const send = async () => {
    const id = `o${sent++}`;
    const reply = await post(sidecar.url, { id, items: ['a', 'b'] });
    if (reply.status === 202) acknowledged.push(id);
    return reply;
  };
  const expectFull = async () => {
    let reply = await send();
    for (let tries = 0; reply.status === 202 && tries < 1000; tries++) reply = await send();
    expect([reply.status, reply.headers.get('retry-after'), JSON.parse(reply.text).error]).toEqual([
      503,
      '1',
      'disk_full',
    ]);
    const { results } = await (await fetch(`${sidecar.url}/searching/frequentlyrelatedto/a`)).json();
    expect(results).toEqual([{ id: 'b', frequency: String(acknowledged.length) }]);
  };

  for (const signal of [undefined, 'SIGKILL', 'SIGTERM']) {
    await Promise.all(Array.from({ length: 30 }, send));
    disk.fill();
    await expectFull();
    if (signal) {
      await sidecar.stop(signal);
      disk.fill();
      sidecar = await disk.start(args);
      await expectFull();
    }
    disk.free();
    expect((await send()).status).toBe(202);
  }
  await sidecar.stop('SIGKILL');
  const stored = await exported((await disk.start()).url);
  expect(stored.map(({ id }) => id).sort()).toEqual(acknowledged.sort());
});

it('syncs off the event loop before it says 202, with many requests to a sync', async () => {
  const sidecar = await startSidecar();
  await post(sidecar.url, { items: ['a', 'b'] });
  const trace = join(scratchFolder(), 'trace');
  const options = [
    '-f',
    '-s',
    '20',
    '-o',
    trace,
    '-e',
    'trace=fsync,fdatasync,write,writev',
    '-e',
    'inject=fsync,fdatasync:delay_enter=1500000',
  ];
  const strace = spawn('strace', [...options, '-p', String(sidecar.pid)], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  await once(strace.stderr, 'data');
  const writes = Promise.all(Array.from({ length: 50 }, () => post(sidecar.url, { items: ['a', 'b'] })));
  await expect.poll(() => readFileSync(trace, 'utf8'), { timeout: 20_000 }).toContain('sync(');
  await fetch(`${sidecar.url}/searching/frequentlyrelatedto/a`);
  await writes;
  strace.kill();
  await once(strace, 'exit');

  const lines = readFileSync(trace, 'utf8').split('\n');
  const kindOf = (line) => (/sync.*= 0/.test(line) ? 'synced' : /HTTP\/1.1 (\d+)/.exec(line)?.[1]);
  const events = lines.map(kindOf).filter(Boolean);
  expect(events.slice(0, 3)).toEqual(['200', 'synced', '202']);
  expect(events.filter((event) => event === '202')).toHaveLength(50);
  expect(events.filter((event) => event === 'synced').length).toBeLessThan(10);
  expect(events.at(-1)).toBe('202');
});
