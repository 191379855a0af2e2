import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { freePorts } from '../../scripts/opensearch/ports.ts';
import { scratchFolder } from '../support/sidecar.ts';

const ROOT = join(import.meta.dirname, '../..');
const { scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

function executable(folder, name, text) {
  writeFileSync(join(folder, name), text, { mode: 0o755 });
  return join(folder, name);
}

/** Like Windows' cmd, this shell has neither `exec` nor `.`. */
const withoutExec = executable(scratchFolder(), 'shell', '#!/bin/bash\nenable -n exec . source\neval "$2"\n');

/** Runs `npm start` in a process group of its own. The build is left out, because other tests are using it. */
function npmStart(shell, args) {
  const options = ['--silent', '--ignore-scripts', `--script-shell=${shell}`];
  const npm = spawn('npm', ['start', ...options, '--', ...args], { cwd: ROOT, detached: true });
  let output = '';
  for (const stream of [npm.stdout, npm.stderr]) stream.on('data', (text) => (output += text));
  onTestFinished(() => {
    if (npm.stdout.readable) process.kill(-npm.pid, 'SIGKILL');
  });
  return { npm, output: () => output, closed: once(npm, 'close') };
}

async function serve(shell) {
  const port = await freePorts();
  const data = join(scratchFolder(), "a shop's $data");
  const started = npmStart(shell, ['--port', `${port}`, '--data', data]);
  await expect.poll(started.output, { timeout: 30_000 }).toContain('Listening on');
  return { ...started, port, data };
}

describe.each([
  ['sh', '/bin/sh'],
  ['bash', '/bin/bash'],
  ['a shell without exec', withoutExec],
])('npm start under %s', (_, shell) => {
  it('serves the folder and the port that its flags name', async () => {
    const { output, port, data } = await serve(shell);
    expect(output()).toContain(`Listening on http://127.0.0.1:${port}`);
    expect((await fetch(`http://127.0.0.1:${port}/health/live`)).status).toBe(200);
    expect(existsSync(data)).toBe(true);
  });

  it('tries a start that fails only once, and passes its status on', async () => {
    const { output, closed } = npmStart(shell, ['--port', 'none', '--data', scratchFolder()]);
    expect(await closed).toEqual([1, null]);
    expect(output().match(/related-item\.server\.port/g)).toHaveLength(1);
  });
});

it.each(['SIGTERM', 'SIGINT'])('%s to npm start stops the sidecar cleanly', async (signal) => {
  const { npm, output, closed } = await serve('/bin/sh');
  npm.kill(signal);
  expect(await closed).toEqual([0, null]);
  expect(output()).toContain(`Stopping on ${signal}`);
});

it('no other script chains commands, because npm gives the arguments only to the last', () => {
  const chained = Object.keys(scripts).filter((name) => /[;&|]/.test(scripts[name]));
  expect(chained).toEqual(['start']);
});

function npmRun(...args) {
  return spawnSync('npm', ['run', '--silent', ...args], { cwd: ROOT, encoding: 'utf8' });
}

it('npm run typecheck gives its arguments to the compiler for every project', () => {
  const { status, stdout } = npmRun('typecheck', '--', '--listFilesOnly');
  expect(status).toBe(0);
  for (const folder of ['sidecar/cli', 'explorer', 'widget', 'demo']) {
    expect(stdout).toContain(join(ROOT, folder, 'main.ts'));
  }
});

it('npm run typecheck fails when the compiler does', () => {
  const { status, stdout } = npmRun('typecheck', '--', '--noSuchOption');
  expect(stdout).toContain('noSuchOption');
  expect(status).not.toBe(0);
});

it('npm run lint gives its arguments to the linter', () => {
  const { stdout, stderr } = npmRun('lint', '--ignore-scripts', '--', 'package.json');
  expect(stdout + stderr).toContain('Checked 1 file ');
});
