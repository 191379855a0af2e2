// Installs and compiles whatever is missing or stale. It runs before anything is installed, so it is
// JavaScript (checked through JSDoc) and imports only Node's own modules.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  chmodSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const { values: flags } = parseArgs({ options: { 'compile-only': { type: 'boolean' } } });

process.chdir(join(import.meta.dirname, '..'));
// For node-gyp, should SQLite have to be compiled.
process.env.JOBS ??= 'max';

/** @param {string} command @returns {void} */
function run(command) {
  // Standard output stays free for the service's log.
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  console.error(`relateit: "${command}" failed; its output is above.`);
  process.exit(status ?? 1);
}

/**
 * Does the work unless the stamp shows that it was done for these very inputs.
 * @param {string} stamp @param {string[]} inputs @param {() => void} work @returns {void}
 */
function unlessCurrent(stamp, inputs, work) {
  const hash = createHash('sha256').update(process.versions.modules);
  for (const input of inputs) hash.update(input).update(readFileSync(input));
  const fingerprint = hash.digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === fingerprint) return;
  work();
  writeFileSync(stamp, fingerprint);
}

/** Whether the locked packages are in place, with SQLite built for this Node. @returns {boolean} */
function installed() {
  if (!existsSync('node_modules/.package-lock.json')) return false;
  /** @param {string} file @returns {Record<string, {version: string, optional?: boolean}>} */
  const packages = (file) => JSON.parse(readFileSync(file, 'utf8')).packages;
  const present = packages('node_modules/.package-lock.json');
  const complete = Object.entries(packages('package-lock.json')).every(
    ([path, { version, optional }]) => path === '' || optional || present[path]?.version === version,
  );
  return (
    complete && spawnSync(process.execPath, ['-e', 'require("better-sqlite3")(":memory:")']).status === 0
  );
}

// npm's own `prepare` step has the packages in place already, and must not start another install.
if (!flags['compile-only']) {
  unlessCurrent('node_modules/.installed', ['package-lock.json'], () => {
    if (installed()) return;
    console.error('relateit: installing packages. If SQLite has to be compiled, this takes a minute or two.');
    run('npm ci --include=dev');
  });
}

/** @param {string} folder @returns {string[]} */
function filesIn(folder) {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((path) => join(folder, path))
    .filter((path) => statSync(path).isFile())
    .sort();
}

/** Makes one classic script of a folder's `main.ts` and all that it imports. @param {string} folder @returns {void} */
function bundle(folder) {
  /** @type {typeof import('esbuild')} */
  const esbuild = createRequire(import.meta.url)('esbuild');
  esbuild.buildSync({
    entryPoints: [join(folder, 'main.ts')],
    outdir: join('dist', folder),
    bundle: true,
    minify: true,
    target: 'es2022',
    loader: { '.css': 'text' },
  });
}

const pages = [...filesIn('explorer'), ...filesIn('demo')];

unlessCurrent(
  'dist/.built',
  [
    'package.json',
    'tsconfig.json',
    'tsconfig.build.json',
    ...filesIn('sidecar'),
    ...filesIn('widget'),
    ...pages,
  ],
  () => {
    const compiler = `"${process.execPath}" node_modules/typescript/bin/tsc`;
    rmSync('dist', { recursive: true, force: true });
    run(`${compiler} -p tsconfig.build.json`);
    run(`${compiler} -p sidecar/api --noCheck --noEmit false --emitDeclarationOnly`);
    chmodSync('dist/cli/main.js', 0o755);
    for (const folder of ['explorer', 'widget', 'demo']) bundle(folder);
    for (const file of pages) if (!/\.(ts|json)$/.test(file)) cpSync(file, join('dist', file));
  },
);
