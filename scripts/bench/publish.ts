// Writes saved results into docs/reference/performance.md and its chart. The results behind the page are kept beside
// it, in performance.json, so a run of some parts replaces their figures and keeps the others.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { userPath } from './dataset.ts';
import { PARTS } from './parts.ts';
import { CHART_FILE, fillPage } from './report/page.ts';
import { merge, readResults, writeResults } from './report/results.ts';
import { ROOT } from './sidecar.ts';

const command = new Command('npm run bench:publish --')
  .description("Writes saved results into the manual's performance page and its chart.")
  .argument('[results...]', 'files from --save; parts that none of them has keep their figures')
  .parse();

try {
  const order = Object.keys(PARTS);
  const inManual = (name: string): string => join(ROOT, 'docs/reference', name);
  const [resultsFile, pageFile] = [inManual('performance.json'), inManual('performance.md')];
  const latest = merge([resultsFile, ...command.args.map(userPath)].flatMap(readResults));
  const results = order.flatMap((name) => latest.filter(({ part }) => part === name));
  const { page, chart } = fillPage(readFileSync(pageFile, 'utf8'), results);
  writeResults(resultsFile, results);
  writeFileSync(pageFile, page);
  writeFileSync(inManual(CHART_FILE), chart);
  const missing = order.filter((name) => !results.some(({ part }) => part === name));
  if (missing.length > 0) console.error(`The page has no figures for: ${missing.join(', ')}`);
} catch (error) {
  command.error(`bench: ${(error as Error).message}`);
}
