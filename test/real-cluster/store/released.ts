import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { NO_LOGS } from '../../support/backend.ts';
import { scratchFolder } from '../../support/sidecar.ts';

const RELEASE = '679cf22';
const ROOT = join(import.meta.dirname, '../../..');

let built: string | undefined;

/** Compiles the released commit out of the repository's history, which a shallow clone lacks. */
function build() {
  const folder = scratchFolder();
  const files = ['sidecar', 'package.json', 'tsconfig.json', 'tsconfig.build.json'];
  const input = execFileSync('git', ['archive', RELEASE, ...files], { cwd: ROOT, maxBuffer: 2 ** 26 });
  execFileSync('tar', ['-x'], { cwd: folder, input });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
    cwd: folder,
  });
  return folder;
}

/** A store of the released sidecar, with a data folder of its own. It is closed when the test ends. */
export async function openReleased(given, refresh) {
  built ??= build();
  const load = createRequire(join(built, 'package.json'));
  const stated = Object.entries(given).filter(([, value]) => value !== undefined);
  const settings = {
    ...load('./dist/settings/table.js').DEFAULTS,
    ...Object.fromEntries(stated),
    dataFolder: scratchFolder(),
  };
  const store = await load('./dist/cli/open-store.js').openStore(settings, NO_LOGS);
  onTestFinished(() => store.close());
  return {
    store,
    async write(...changes) {
      await store.write(changes);
      while (store.vitals().pending > 0) await setTimeout(10);
      await refresh(settings);
    },
  };
}
