import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { NO_LOGS } from '../../support/backend.ts';
import { scratchFolder } from '../../support/sidecar.ts';

/** The commits of the releases that know no products. */
export const RELEASES = { '0.1.0': '679cf22', '0.2.0': '98c3b0e' };
const COMMITS = { ...RELEASES, '0.3.0': '6db2bed' };
const ROOT = join(import.meta.dirname, '../../..');

const built = new Map<string, string>();

/** Compiles the released commit out of the repository's history, which a shallow clone lacks. */
function build(commit) {
  const folder = scratchFolder();
  const files = ['sidecar', 'package.json', 'tsconfig.json', 'tsconfig.build.json'];
  const input = execFileSync('git', ['archive', commit, ...files], { cwd: ROOT, maxBuffer: 2 ** 26 });
  execFileSync('tar', ['-x'], { cwd: folder, input });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  execFileSync(
    process.execPath,
    ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json', '--noCheck'],
    {
      cwd: folder,
    },
  );
  // The HTTP interface does not start without the explorer's files, which no test of a release opens.
  symlinkSync(join(ROOT, 'dist/explorer'), join(folder, 'dist/explorer'));
  return folder;
}

/** A store of a released sidecar, with a data folder of its own unless one is named. It is closed when the test ends. */
export async function openReleased(given, refresh, { release = '0.1.0', dataFolder = scratchFolder() } = {}) {
  if (!built.has(release)) built.set(release, build(COMMITS[release]));
  const load = createRequire(join(built.get(release), 'package.json'));
  const stated = Object.entries(given).filter(([, value]) => value !== undefined);
  const settings = {
    ...load('./dist/settings/table.js').DEFAULTS,
    ...Object.fromEntries(stated),
    dataFolder,
  };
  const store = await load('./dist/cli/open-store.js').openStore(settings, NO_LOGS);
  // The released stores give their status under another name.
  store.status = store.vitals;
  let closed: Promise<void> | undefined;
  const close = () => (closed ??= store.close());
  onTestFinished(close);
  return {
    store,
    settings,
    load,
    close,
    async write(...changes) {
      await store.write(changes);
      while (store.status().pending > 0) await setTimeout(10);
      await refresh(settings);
    },
  };
}
