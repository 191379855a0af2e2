import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { runCli, scratchFolder, startSidecar } from '../support/sidecar.ts';

const shellBlocks = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```sh\n(.*?)^```/gms)].map((match) => match[1]);

it("runs the README's commands as they are written, and those of the first pages", async () => {
  const [start, ...rest] = shellBlocks('README.md');
  const logFile = join(scratchFolder(), 'output.log');
  const log = openSync(logFile, 'a');
  // A network namespace of its own, in which port 8080 is free.
  const npm = spawn(
    'unshare',
    ['--map-root-user', '--net', 'sh', '-c', `ip link set lo up && exec ${start}`],
    {
      env: { ...process.env, RELATED_ITEM_STORAGE_DATA_DIR: scratchFolder() },
      stdio: ['ignore', log, log],
    },
  );
  closeSync(log);
  onTestFinished(() => npm.kill());
  const output = () => readFileSync(logFile, 'utf8');
  await expect.poll(output, { timeout: 90_000 }).toContain('Listening on http://127.0.0.1:8080');

  const run = (script) => {
    const shell = ['bash', '-ec', `curl() { command curl -sS --fail-with-body "$@"; }\n${script}`];
    const { status, stdout, stderr } = spawnSync(
      'nsenter',
      [`--target=${npm.pid}`, '--net', '--user', '--preserve-credentials', ...shell],
      { encoding: 'utf8' },
    );
    expect(status, script + stdout + stderr).toBe(0);
    return stdout + stderr;
  };
  const printed = run(rest.join(''));
  expect(printed).toContain('Sent 1,000 baskets');
  expect(printed).toMatch(/^pegs +Tent pegs/m);
  expect(printed).toContain('{"results":[{"id":"gas"');
  expect(printed).toContain('{"size":"4","results":[{"id":"lamp","frequency":"170"}');
  for (const page of ['docs/shop/getting-started.md', 'docs/api/http.md'])
    for (const block of shellBlocks(page)) run(block);

  npm.kill('SIGTERM');
  await once(npm, 'exit');
  expect(output()).toContain('Stopping on SIGTERM');
});

it('gets products from the Node example with the read key, and an error with a wrong one', async () => {
  const { url, stop } = await startSidecar([
    '-Drelated-item.security.read.key=the-read-key',
    '-Drelated-item.security.write.key=the-write-key',
  ]);
  onTestFinished(() => stop());
  const env = { RELATEIT_URL: url, RELATEIT_KEY: 'the-write-key' };
  await runCli(['import', resolve('examples/orders.csv')], { env });
  await runCli(['products', 'import', resolve('examples/products.csv')], { env });

  const [, example] = readFileSync('docs/shop/getting-started.md', 'utf8').match(/^```js\n(.*?)^```/ms);
  const runWith = (key) =>
    spawnSync(process.execPath, ['--input-type=module'], {
      input: example.replace('http://127.0.0.1:8080', url),
      env: { ...process.env, RELATEIT_KEY: key },
      encoding: 'utf8',
    });
  expect(runWith('the-read-key').stdout).toContain('Tent pegs');
  expect(runWith('another-key')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('The key is wrong'),
  });
});

it('has no link in the manual that leads nowhere', () => {
  const pages = [
    'README.md',
    'CONTRIBUTING.md',
    'CHANGELOG.md',
    ...readdirSync('docs', { recursive: true })
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`),
  ];
  const anchorsOf = (page) =>
    [...readFileSync(page, 'utf8').matchAll(/^#+ (.*)/gm)].map((match) =>
      match[1]
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path === '' ? page : join(dirname(page), path);
        return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

it('names no source file that is not there, in the pages for developers', () => {
  const files = ['sidecar', 'explorer', 'widget', 'demo', 'loadtest', 'scripts', 'test'].flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((path) => `/${folder}/${path}`),
  );
  const named = ['CONTRIBUTING.md', 'docs/architecture.md'].flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/`([a-z/.-]+\.[jt]s)`/g)].map((match) => match[1]),
  );
  expect(named.length).toBeGreaterThan(20);
  expect(named.filter((name) => !files.some((file) => file.endsWith(`/${name}`)))).toEqual([]);
});
