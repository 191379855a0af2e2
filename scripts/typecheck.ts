// Checks the types of every project in the checkout, and gives each run of the compiler the same arguments.
import { spawnSync } from 'node:child_process';

const COMPILER = 'node_modules/typescript/bin/tsc';
const PROJECTS = ['tsconfig.json', 'sidecar/api', 'explorer', 'widget', 'demo'];

for (const project of PROJECTS) {
  const args = [COMPILER, '--project', project, ...process.argv.slice(2)];
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
