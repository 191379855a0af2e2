// npm's `prepare` step: it runs after an install in the checkout, before `npm pack`, and in the clone that
// npm makes of a git URL. The compiler may not be there yet, so this is JavaScript.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync } from 'node:fs';

const { npm_config_global, npm_config_location, npm_config_dry_run, npm_config_allow_scripts, ...env } =
  process.env;
const hasCompiler = existsSync('node_modules/typescript');

// npm hands --global on to the install that it runs in the clone, which then overwrites the real one.
if (!hasCompiler && env._PACOTE_NO_PREPARE_ && npm_config_global === 'true') {
  console.error(
    'relateit: npm cannot build a git URL during a global install. Pack it first:\n' +
      '  npm pack --allow-git=all THE_URL\n' +
      '  npm install --global --allow-scripts=better-sqlite3 ./relateit-sidecar-*.tgz',
  );
  process.exit(1);
}

// Without the compiler the build installs the checkout's packages, free of the options of the outer command.
const build = ['scripts/build.js', ...(hasCompiler ? ['--compile-only'] : [])];
const { status } = spawnSync(process.execPath, build, { env, stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);

// npm never packs the lock at a package's root. This copy lets the Ansible role install the tested versions.
copyFileSync('package-lock.json', 'dist/package-lock.json');
