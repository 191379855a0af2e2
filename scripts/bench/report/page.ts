import { ratioChart } from './chart.ts';
import type { PartResult } from './results.ts';
import { figureTable, runTable, table } from './tables.ts';

export const CHART_FILE = 'performance.svg';

/** A row for each machine, data and flags that some part was run with. */
function conditions(results: readonly PartResult[]): string {
  const rows = new Map<string, string[]>();
  for (const { part, data, flags, machine } of results) {
    const key = JSON.stringify([data, flags, machine]);
    const parts = rows.get(key)?.[0];
    rows.set(key, [
      parts ? `${parts}, \`${part}\`` : `\`${part}\``,
      data,
      flags ? `\`${flags}\`` : '',
      machine,
    ]);
  }
  return table(['parts', 'data', 'flags', 'machine'], [...rows.values()]);
}

/** The page with what stands between each pair of marks replaced, and the chart that it shows. */
export function fillPage(page: string, results: readonly PartResult[]): { page: string; chart: string } {
  const figures = results.flatMap((result) => result.figures);
  const places = {
    ratios: `![Each ratio beside its target](${CHART_FILE})\n\n${figureTable(figures.filter(({ beside }) => beside))}`,
    figures: figureTable(figures.filter(({ beside }) => !beside)),
    runs: runTable(
      results.flatMap(({ part, runs }) => runs.map((run) => ({ ...run, name: `\`${part}\`: ${run.name}` }))),
    ),
    conditions: conditions(results),
  };
  let filled = page;
  for (const [name, content] of Object.entries(places)) {
    const [open, close] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
    const [from, to] = [filled.indexOf(open), filled.indexOf(close)];
    if (from < 0 || to < from) throw new Error(`the page has no place marked ${open} … ${close}`);
    filled = `${filled.slice(0, from)}${open}\n${content}\n${filled.slice(to)}`;
  }
  return { page: filled, chart: ratioChart(figures) };
}
