// Turns the figures of all rounds into a Markdown table, and puts a run into the manual.
import type { Figure } from './rounds.ts';

/** What one part recorded, for this build and perhaps for another. */
export interface Result {
  readonly part: string;
  readonly figures: readonly Figure[];
  readonly others?: readonly Figure[];
}

const PLACE = /(?<=<!-- figures -->\n)[\s\S]*?(?=<!-- \/figures -->)/;

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] as number) + (sorted[Math.ceil(middle)] as number)) / 2;
}

function shown(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}

/** The median, with the lowest and the highest round in brackets. */
function spread(values: readonly number[], unit: string): string {
  const range = values.length > 1 ? ` (${shown(Math.min(...values))} to ${shown(Math.max(...values))})` : '';
  return `${shown(median(values))} ${unit}${range}`;
}

function verdict({ atLeast, atMost, beside, unit }: Figure, value: number): string {
  const [bound, target] = atLeast === undefined ? ['at most', atMost] : ['at least', atLeast];
  if (target === undefined) return '';
  const met = atLeast === undefined ? value <= target : value >= target;
  return `${bound} ${target} ${beside ? '×' : unit}: ${met ? 'met' : '**missed**'}`;
}

function rowsOf({ part, figures, others }: Result): string[][] {
  return [...new Map(figures.map((figure) => [figure.name, figure])).values()].map((figure) => {
    const { name, unit, beside } = figure;
    const rounds = figures.filter((each) => each.name === name);
    const values = rounds.map(({ value }) => value);
    const ratios = rounds.map(({ value, beside }) => value / (beside?.[1] ?? 1));
    const ratio = beside ? spread(ratios, `× ${beside[0]}`) : '';
    const row = [`\`${part}\``, name, spread(values, unit), ratio, verdict(figure, median(ratios))];
    if (others === undefined) return row;
    const theirs = others.filter((each) => each.name === name).map(({ value }) => value);
    const changes = values.map((value, round) => value / (theirs[round] as number));
    return [...row, spread(theirs, unit), spread(changes, '×')];
  });
}

export function tableOf(results: readonly Result[]): string {
  const head = ['part', 'figure', 'measured', 'ratio', 'target'];
  if (results[0]?.others) head.push('the other build', 'this build ÷ the other');
  const rows = [head, head.map(() => '---'), ...results.flatMap(rowsOf)];
  return rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** The page, with these figures in place of its earlier ones. */
export function withFigures(page: string, figures: string): string {
  if (!PLACE.test(page))
    throw new Error('The page has no <!-- figures --> and <!-- /figures --> to write between.');
  return page.replace(PLACE, () => `${figures}\n`);
}
