import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { fillPage } from '../../scripts/bench/report/page.ts';
import { readResults, saveResults } from '../../scripts/bench/report/results.ts';

const PAGE = readFileSync('docs/reference/performance.md', 'utf8');

const result = (part, value, date = '2024-03-01T10:00:00.000Z') => ({
  part,
  date,
  commit: 'abc1234',
  data: 'a|b.csv',
  machine: 'any',
  flags: '',
  runs: [],
  figures: [
    { name: `${part} <&>`, beside: 'a baseline', value, unit: '×', atLeast: 0.7 },
    { name: 'memory', value: 251, unit: 'MB', atMost: 250 },
  ],
});

function resultsFile() {
  const folder = mkdtempSync(join(tmpdir(), 'relateit-bench-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, 'results.json');
}

test('saving a part again replaces it and keeps the others', () => {
  const file = resultsFile();
  saveResults(file, [result('search', 0.5), result('mixed', 0.6)]);
  saveResults(file, [result('search', 0.8)]);
  expect(readResults(file)).toEqual([result('search', 0.8), result('mixed', 0.6)]);
});

test('a file that holds something else is left as it is', () => {
  const file = resultsFile();
  writeFileSync(file, '{"name":"other"}');
  expect(() => saveResults(file, [])).toThrow(/can't be read as saved results/);
  expect(readFileSync(file, 'utf8')).toBe('{"name":"other"}');
});

test("the manual's page takes the results, and says which targets were missed", () => {
  const results = [result('search', 0.8), result('mixed', 0.6)];
  const { page, chart } = fillPage(PAGE, results);
  expect(page).toMatch(/search <&> .* 0\.8× .* at least 0\.7: met/);
  expect(page).toMatch(/mixed <&> .* 0\.6× .* at least 0\.7: \*\*missed\*\*/);
  expect(page).toMatch(/251 MB .* at most 250: \*\*missed\*\*/);
  expect(page).toContain('| `search`, `mixed` | 2024-03-01 | abc1234 | a\\|b.csv |');
  expect(fillPage(page, results).page).toBe(page);
  expect(chart.match(/<circle class="\w+"/g)).toEqual(['<circle class="met"', '<circle class="missed"']);
  expect(chart).toContain('search &lt;&amp;>');
  expect(() => fillPage('# Performance', results)).toThrow(/no place marked/);
});

test('a figure that was kept from an earlier run carries the date of that run', () => {
  const { page } = fillPage(PAGE, [result('search', 0.8, '2024-05-02T00:00:00.000Z'), result('mixed', 0.6)]);
  expect(page).toMatch(/search <&> .* 2024-05-02 \|/);
  expect(page).toMatch(/mixed <&> .* 2024-03-01 \|/);
});

test('the summary shows only what was measured', () => {
  const figures = [{ name: 'idle CPU, sidecar and node together', value: 3.214, unit: '%' }];
  const { page } = fillPage(PAGE, [{ ...result('idle', 1), figures }]);
  expect(page).toMatch(/when idle, with the node +\| +\| 3\.21% /);
  expect(page).toMatch(/\| searches a second +\| not measured +\| not measured/);
  expect(() => fillPage(PAGE, [result('idle', 1)])).toThrow(/the summary needs "idle CPU/);
});

test('the page shows the results that are kept beside it', () => {
  expect(fillPage(PAGE, readResults('docs/reference/performance.json')).page).toBe(PAGE);
});
