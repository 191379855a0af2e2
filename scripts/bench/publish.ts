// Writes saved results into docs/reference/performance.md and its chart.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { userPath } from './dataset.ts';
import { PARTS } from './parts.ts';
import { CHART_FILE, fillPage } from './report/page.ts';
import { merge, readResults } from './report/results.ts';
import { ROOT } from './sidecar.ts';

const command = new Command('npm run bench:publish --')
  .description("Writes saved results into the manual's performance page and its chart.")
  .argument('<results...>', 'files from --save; where several have a part, the last wins')
  .parse();

try {
  const order = Object.keys(PARTS);
  const results = merge(command.args.flatMap((file) => readResults(userPath(file))));
  results.sort((a, b) => order.indexOf(a.part) - order.indexOf(b.part));
  const file = join(ROOT, 'docs/reference/performance.md');
  const { page, chart } = fillPage(readFileSync(file, 'utf8'), results);
  writeFileSync(file, page);
  writeFileSync(join(ROOT, 'docs/reference', CHART_FILE), chart);
  const missing = order.filter((name) => !results.some(({ part }) => part === name));
  if (missing.length > 0) console.error(`The page now has no figures for: ${missing.join(', ')}`);
} catch (error) {
  command.error(`bench: ${(error as Error).message}`);
}
