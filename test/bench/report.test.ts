import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { tableOf, withFigures } from '../../scripts/bench/report.ts';
import { measureInTurns } from '../../scripts/bench/rounds.ts';

const rate = (value, bare) => ({
  name: 'searches',
  value,
  unit: 'a second',
  beside: ['bare', bare],
  atLeast: 0.7,
});
const wait = (value) => ({ name: 'wait', value, unit: 'ms', atMost: 250 });
const rowsOf = (result) =>
  tableOf([{ part: 'p', ...result }])
    .split('\n')
    .slice(2);

test('a target is judged by the median, of the ratios within each round if there is a baseline', () => {
  expect(
    rowsOf({ figures: [rate(900, 1500), wait(100), rate(800, 1000), wait(300), rate(1300, 2000)] }),
  ).toEqual([
    '| `p` | searches | 900 a second (800 to 1,300) | 0.65 × bare (0.6 to 0.8) | at least 0.7 ×: **missed** |',
    '| `p` | wait | 200 ms (100 to 300) |  | at most 250 ms: met |',
  ]);
  expect(rowsOf({ figures: [rate(7, 10), wait(251)] }).map((row) => row.endsWith('met |'))).toEqual([
    true,
    false,
  ]);
});

test('two builds take turns in an order that reverses, get the same draws, and are compared round by round', async () => {
  const turns = [];
  const measure = async ({ build, random, record }) => {
    turns.push({ build, draw: random() });
    record(wait(10 * turns.length));
  };
  const [figures, others] = await measureInTurns({ rounds: 2, measure }, {}, ['a', 'b']);
  expect(turns.map(({ build }) => build).join('')).toBe('abba');
  expect(turns.map(({ draw }) => draw === turns[0].draw)).toEqual([true, true, false, false]);
  expect(rowsOf({ figures, others })[0]).toContain('| 25 ms (20 to 30) | 0.917 × (0.5 to 1.33) |');
});

test("a run replaces the page's figures and nothing else", () => {
  const page = readFileSync('docs/reference/performance.md', 'utf8');
  const [before, after] = [page.split('<!-- figures -->')[0], page.split('<!-- /figures -->')[1]];
  expect(withFigures(withFigures(page, 'old'), 'new $&')).toBe(
    `${before}<!-- figures -->\nnew $&\n<!-- /figures -->${after}`,
  );
  expect(() => withFigures('# Performance', 'new')).toThrow('has no <!-- figures -->');
});
