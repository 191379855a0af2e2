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

export function amount({ value, unit }: Pick<Figure, 'value' | 'unit'>): string {
  return unit === '×' || unit === '%' ? round(value) + unit : `${round(value)} ${unit}`.trim();
}

function measured(figure: Figure): string {
  return figure.spread ? `${amount(figure)} (${figure.spread.map(round).join(' to ')})` : amount(figure);
}

function target(figure: Figure): string {
  const verdict = meetsTarget(figure) ? 'met' : '**missed**';
  if (figure.atLeast !== undefined) return `at least ${round(figure.atLeast)}: ${verdict}`;
  return figure.atMost === undefined ? '' : `at most ${round(figure.atMost)}: ${verdict}`;
}

/** A column that would be empty throughout is left out. */
export function figureTable(figures: readonly (Figure & { part?: string; day?: string })[]): string {
  const head = ['part', 'work', 'beside', 'measured', 'target', 'date'];
  const rows = figures.map((figure) => [
    figure.part ? `\`${figure.part}\`` : '',
    figure.name,
    figure.beside ?? '',
    measured(figure),
    target(figure),
    figure.day ?? '',
  ]);
  const used = (_: string, column: number): boolean => rows.some((row) => row[column] !== '');
  return table(
    head.filter(used),
    rows.map((row) => row.filter(used)),
  );
}
