import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CLI, scratchFolder, startSidecar } from '../support/sidecar.ts';

it('serves HTTPS with the certificate that is set', async () => {
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => join(scratchFolder(), name));
  const request =
    'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'pipe' });
  const sidecar = await startSidecar([
    `-Drelated-item.security.tls.cert.file=${cert}`,
    `-Drelated-item.security.tls.key.file=${key}`,
  ]);
  expect(sidecar.url).toMatch(/^https:/);
  expect(
    execFileSync('curl', ['-sS', '--cacert', cert, `${sidecar.url}/health/ready`], { encoding: 'utf8' }),
  ).toBe('{"status":"ready"}');
  expect(await sidecar.stop()).toBe(0);
});

it('warns at start when it listens beyond loopback with no write key', async () => {
  // A network namespace of its own, where nothing can reach it.
  const sidecar = await startSidecar(['--host', '0.0.0.0'], {
    through: ['unshare', '--map-root-user', '--net'],
  });
  expect(sidecar.output()).toMatch(/"level":40.*Set related-item.security.write.key/);
});

it('logs readable lines on a terminal, and stops on Ctrl-C', async () => {
  const command = `exec "${process.execPath}" "${CLI}" serve --port 0 --data "${scratchFolder()}"`;
  const terminal = spawn('script', ['--quiet', '--return', '--command', command, '/dev/null']);
  let screen = '';
  terminal.stdout.on('data', (text) => (screen += text));
  await expect.poll(() => screen, { timeout: 30_000 }).toContain('Listening on http://127.0.0.1:');
  terminal.stdin.write('\x03');
  expect(await once(terminal, 'exit')).toEqual([0, null]);
  expect(screen).toMatch(/\[\d\d:\d\d:\d\d\] .*INFO.*Stopping on SIGINT/);
});
