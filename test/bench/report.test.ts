import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { fillPage } from '../../scripts/bench/report/page.ts';
import { readResults, saveResults } from '../../scripts/bench/report/results.ts';

const result = (part, value) => ({
  part,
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
  const { page, chart } = fillPage(readFileSync('docs/reference/performance.md', 'utf8'), results);
  expect(page).toMatch(/search <&> .* 0\.8× .* at least 0\.7: met/);
  expect(page).toMatch(/mixed <&> .* 0\.6× .* at least 0\.7: \*\*missed\*\*/);
  expect(page).toMatch(/251 MB .* at most 250: \*\*missed\*\*/);
  expect(page).toContain('| `search`, `mixed` | a\\|b.csv |');
  expect(fillPage(page, results).page).toBe(page);
  expect(chart.match(/<circle class="\w+"/g)).toEqual(['<circle class="met"', '<circle class="missed"']);
  expect(chart).toContain('search &lt;&amp;>');
  expect(() => fillPage('# Performance', results)).toThrow(/no place marked/);
});
