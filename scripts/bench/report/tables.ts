import { type Figure, meetsTarget, type Run } from './results.ts';

/** Three significant digits, or the whole number when it has more. */
export function round(value: number): string {
  return value.toLocaleString(
    'en',
    Math.abs(value) < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 },
  );
}

/** Markdown with its columns lined up, so that it reads on a terminal too. */
export function table(head: readonly string[], body: readonly (readonly string[])[]): string {
  const rows = [head, ...body].map((row) => row.map((cell) => cell.replaceAll('|', '\\|')));
  const widths = head.map((_, column) => Math.max(3, ...rows.map((row) => row[column]?.length ?? 0)));
  rows.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  return rows
    .map((row) => `| ${widths.map((width, column) => (row[column] ?? '').padEnd(width)).join(' | ')} |`)
    .join('\n');
}

export function runTable(runs: readonly Run[]): string {
  return table(
    ['run', 'a second', 'mean ms', 'p50', 'p95', 'p99', 'failed', 'checked', 'CPU µs', 'generator', 'MB'],
    runs.map(({ latency, ...run }) => [
      run.name,
      round(run.perSecond),
      ...(['mean', 'p50', 'p95', 'p99'] as const).map((key) => (latency ? round(latency[key]) : '')),
      Object.entries(run.failures)
        .map(([status, count]) => `${round(count)} (${Number(status) || 'no reply'})`)
        .join(', ') || '0',
      run.checked > 0 ? round(run.checked) : '',
      round(run.serverCpu),
      `${Math.round(run.generatorLoad * 100)}%`,
      run.megabytes > 0 ? round(run.megabytes) : '',
    ]),
  );
}

function measured({ value, unit, spread }: Figure): string {
  const amount = unit === '×' ? `${round(value)}×` : `${round(value)} ${unit}`.trim();
  return spread ? `${amount} (${spread.map(round).join(' to ')})` : amount;
}

function target(figure: Figure): string {
  const verdict = meetsTarget(figure) ? 'met' : '**missed**';
  if (figure.atLeast !== undefined) return `at least ${round(figure.atLeast)}: ${verdict}`;
  return figure.atMost === undefined ? '' : `at most ${round(figure.atMost)}: ${verdict}`;
}

export function figureTable(figures: readonly Figure[]): string {
  const compared = figures.some(({ beside }) => beside !== undefined);
  const row = (name: string, beside: string, ...rest: string[]): string[] => [
    name,
    ...(compared ? [beside] : []),
    ...rest,
  ];
  return table(
    row('work', 'beside', 'measured', 'target'),
    figures.map((figure) => row(figure.name, figure.beside ?? '', measured(figure), target(figure))),
  );
}
