// `npm run bench`. docs/reference/performance.md has the method.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { Argument, Command, InvalidArgumentError, Option } from 'commander';
import { ENGINE } from './engine.ts';
import { generateOrders, readOrders } from './orders.ts';
import { PARTS } from './parts.ts';
import { type Result, tableOf, withFigures } from './report.ts';
import { measureInTurns } from './rounds.ts';
import { commandOf } from './servers.ts';
import { ROOT, Stores } from './stores.ts';

interface Flags {
  readonly baskets?: string;
  readonly first?: number;
  readonly rounds?: number;
  readonly seconds?: number;
  readonly against?: string;
  readonly profile?: string;
}

const PAGE = 'docs/reference/performance.md';
const ALL_PARTS = Object.entries({ engine: ENGINE, ...PARTS });
const SECONDS = 2;

function whole(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

/** npm runs scripts in the project's root, and a path is meant from where the user stands. */
function userPath(path: string): string {
  return resolve(process.env.INIT_CWD ?? '', path);
}

function builtCheckout(path: string): string {
  if (existsSync(commandOf(userPath(path)))) return userPath(path);
  throw new InvalidArgumentError('It must be a checkout in which `npm run build` has run.');
}

function commitOf(cwd: string): string {
  const git = spawnSync('git', ['describe', '--always', '--dirty', '--exclude=*'], { cwd, encoding: 'utf8' });
  return git.stdout?.trim() || 'unknown';
}

async function bench(named: string[], { baskets, ...flags }: Flags): Promise<void> {
  const { first, rounds, seconds = SECONDS, against, profile } = flags;
  if (profile && !named.includes('engine')) throw new Error('--profile is for the part `engine`.');
  const chosen = named.length > 0 ? named : Object.keys(PARTS);
  const builds = against ? [ROOT, against] : [ROOT];
  const orders = baskets ? await readOrders(baskets, first) : generateOrders(first);
  const conditions = [
    `- Commit: ${builds.map(commitOf).join(' beside ')}, on ${new Date().toISOString().slice(0, 10)}.`,
    `- Machine: ${availableParallelism()} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.versions.node}.`,
    `- Data: ${orders.name}.`,
  ].join('\n');
  console.log(conditions);

  const stores = new Stores(orders);
  const results: Result[] = [];
  try {
    for (const [name, part] of ALL_PARTS.filter(([name]) => chosen.includes(name))) {
      const plan = { orders, stores, seconds, profile };
      const [figures = [], others] = await measureInTurns(
        { ...part, rounds: rounds ?? part.rounds },
        plan,
        builds,
      );
      results.push({ part: name, figures, others });
      console.log(`\n${tableOf(results.slice(-1))}\n\n${Math.round(process.uptime())} s so far.`);
    }
  } finally {
    await stores.close();
  }

  // The page is one whole run with the default method, so any other run leaves it alone.
  if (named.length > 0 || Object.keys(flags).length > 0) return;
  const page = join(ROOT, PAGE);
  writeFileSync(page, withFigures(readFileSync(page, 'utf8'), `${conditions}\n\n${tableOf(results)}`));
  console.log(`The figures are in ${PAGE}.`);
}

// Exiting ends the servers and removes their data.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

await new Command('npm run bench --')
  .description(
    `Measures the sidecar on this machine. With no part and no flag but --baskets, it rewrites ${PAGE}.`,
  )
  .addArgument(
    new Argument('[parts...]', 'all but engine, if none is named').choices(ALL_PARTS.map(([name]) => name)),
  )
  .option('--baskets <file>', 'orders in any form that relateit import reads (default: generated)', userPath)
  .option('--first <n>', 'use only the first orders', whole)
  .option('--rounds <n>', 'rounds of each part (default: as below)', whole)
  .option('--seconds <n>', `the length of each load (default: ${SECONDS})`, whole)
  .option('--against <checkout>', 'another build, to measure in turns with this one', builtCheckout)
  .addOption(
    new Option('--profile <folder>', "write the engine's CPU profiles there")
      .argParser(userPath)
      .conflicts('against'),
  )
  .addHelpText('after', '\nParts, and their rounds:')
  .addHelpText(
    'after',
    ALL_PARTS.map(([name, { rounds, about }]) => `  ${name.padEnd(11)}${rounds}  ${about}`).join('\n'),
  )
  .action(bench)
  .parseAsync()
  .catch((error: Error) => {
    console.error(`The benchmark failed. ${error.message}`);
    process.exit(1);
  });
