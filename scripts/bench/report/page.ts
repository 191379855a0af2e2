import { ratioChart } from './chart.ts';
import type { PartResult } from './results.ts';
import { summaryTable } from './summary.ts';
import { figureTable, runTable, table } from './tables.ts';

export const CHART_FILE = 'performance.svg';

const dayOf = ({ date }: PartResult): string => date.slice(0, 10);

/** A row for each set of conditions, with the parts that ran under it. */
function conditions(results: readonly PartResult[]): string {
  const rows = new Map<string, { parts: string[]; cells: string[] }>();
  for (const result of results) {
    const { part, commit = '', data, flags, machine } = result;
    const cells = [dayOf(result), commit, data, flags && `\`${flags}\``, machine];
    const row = rows.get(cells.join()) ?? { parts: [], cells };
    row.parts.push(`\`${part}\``);
    rows.set(cells.join(), row);
  }
  return table(
    ['parts', 'date', 'commit', 'data', 'flags', 'machine'],
    [...rows.values()].map(({ parts, cells }) => [parts.join(', '), ...cells]),
  );
}

/** The page with what stands between each pair of marks replaced, and the chart that it shows. */
export function fillPage(page: string, results: readonly PartResult[]): { page: string; chart: string } {
  const figures = results.flatMap((result) =>
    result.figures.map((figure) => ({ ...figure, part: result.part, day: dayOf(result) })),
  );
  const places = {
    summary: summaryTable(results),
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
