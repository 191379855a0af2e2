import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { ensureLoaded } from './cluster/loading.ts';
import { stopOpenSearch } from './cluster/opensearch.ts';
import { openDataset, userPath } from './dataset.ts';
import { benchCommand, shapingFlags } from './flags.ts';
import { chooseParts, PARTS } from './parts.ts';
import type { Flags } from './plan.ts';
import { failedIn, type PartResult, saveResults } from './report/results.ts';
import { figureTable, round, runTable } from './report/tables.ts';
import { stopServers } from './server.ts';
import { ROOT } from './sidecar.ts';

const command = benchCommand().parse();
const flags = command.opts<Flags>();
const machine = `${availableParallelism()} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()}, Node ${process.versions.node}, ${flags.generator}`;

/** Empty outside a Git checkout. */
const commit =
  spawnSync('git', ['rev-parse', '--short', 'HEAD'], { cwd: ROOT, encoding: 'utf8' }).stdout?.trim() ?? '';

/** Beside the project and not in the system's temporary folder, which may be memory, where fsync costs nothing. */
function scratchFolder(): string {
  mkdirSync(join(ROOT, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, '.cache', 'bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  return folder;
}

/** Whether every part ran with no request failed and no answer wrong. A missed target is only reported. */
async function bench(): Promise<boolean> {
  const parts = chooseParts(command.processedArgs[0]);
  if (flags.loadOnly && !flags.opensearch)
    throw new Error('--load-only needs a cluster that stays: give --opensearch');
  const save = (results: PartResult[]): unknown => flags.save && saveResults(userPath(flags.save), results);
  // A file that can't take the results should say so before they are measured.
  save([]);
  const folder = scratchFolder();
  const plan = { ...flags, folder, dataset: await openDataset(folder, flags.baskets, flags.first) };
  console.log(`${machine}\n${plan.dataset.name}`);
  if (flags.generator !== 'wrk')
    console.log('autocannon is too slow to fill the bare routes, which flatters the ratios. Install wrk.');

  let sound = true;
  for (const [part, { run, about, needs = [] }] of Object.entries(PARTS).filter(([name]) =>
    parts.includes(name),
  )) {
    console.log(`\n## ${part}: ${about}\n`);
    const start = performance.now();
    try {
      for (const set of needs) await ensureLoaded(plan, set);
      if (flags.loadOnly) continue;
      const { runs, figures } = await run(plan);
      const tables = [runs.length > 0 && runTable(runs), figures.length > 0 && figureTable(figures)].filter(
        Boolean,
      );
      console.log(`${tables.join('\n\n')}\n\n${part} took ${round((performance.now() - start) / 1000)} s`);
      save([
        {
          part,
          data: plan.dataset.name,
          machine,
          flags: shapingFlags(command),
          date: new Date().toISOString(),
          commit,
          runs,
          figures,
        },
      ]);
      const failed = runs.reduce((sum, run) => sum + failedIn(run), 0);
      if (failed > 0) throw new Error(`${failed} requests failed`);
    } catch (error) {
      console.error(`bench: ${part}:`, process.env.RELATEIT_DEBUG ? error : (error as Error).message);
      sound = false;
    }
    await stopServers();
  }
  return sound;
}

try {
  process.exit((await bench().finally(stopOpenSearch)) ? 0 : 1);
} catch (error) {
  command.error(`bench: ${(error as Error).message}`);
}
