import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evaluate } from '../../sidecar/evaluate/evaluate.ts';
import { judge } from '../../sidecar/evaluate/verdict.ts';
import { seasonalOrders } from '../engine/seasons.ts';
import { runCli, scratchFolder } from '../support/sidecar.ts';

const ROOT = join(import.meta.dirname, '../..');
const EXAMPLE = join(ROOT, 'examples/orders.csv');

const basketsOf = (lists) => lists.map((items, at) => ({ id: String(at), date: 0, items: [...items] }));
const figuresOf = ({ rankings }) =>
  Object.fromEntries(
    rankings.map(({ rank, precisionAt4, cartHitRateAt10 }) => [rank, [precisionAt4, cartHitRateAt10]]),
  );

test('the figures are those worked out by hand', async () => {
  // Of the test basket's items, a and b each find the other, and z finds nothing and is never found.
  const figures = figuresOf(
    await evaluate(basketsOf([...Array(4).fill('ab'), ...Array(5).fill('cdef'), 'abz'])),
  );
  expect(figures.weighted).toEqual([1 / 6, 2 / 3]);
  expect(figures.popular).toEqual([0, 2 / 3]);
  // Four shared baskets are under lift's minimum of five.
  expect(figures.lift).toEqual([0, 0]);
});

test('the last tenth goes by date, and nothing is learned from it', async () => {
  const baskets = basketsOf(['xy', ...Array(9).fill('ab')]);
  expect(figuresOf(await evaluate(baskets)).frequency).toEqual([0.25, 1]);
  baskets[0].date = 1;
  expect(figuresOf(await evaluate(baskets)).frequency).toEqual([0, 0]);
});

test('the model is neither trained nor tuned on the last tenth', async () => {
  const orders = seasonalOrders(1000);
  const { learned, weighted } = figuresOf(await evaluate(orders));
  expect(learned[1]).toBeGreaterThan(1.2 * weighted[1]);
  // These pairs are in no earlier basket, so only a model that had seen the last tenth could find them.
  const withNewItems = orders.map((order, at) =>
    at < 900 ? order : { ...order, items: ['i1', `new-${at % 2}`] },
  );
  expect(figuresOf(await evaluate(withNewItems)).learned).toEqual([0, 0]);
});

test('too few baskets are refused', async () => {
  await expect(evaluate(basketsOf(['ab']))).rejects.toThrow('too few baskets');
});

test('a lead counts only beyond its noise, and otherwise the default stays', () => {
  const verdict = (wins, losses) => {
    const llr = Array.from({ length: 100 }, (_, at) => Number(at < wins));
    const weighted = llr.map((_, at) => Number(at >= 100 - losses));
    return judge(new Map(Object.entries({ weighted, llr })));
  };
  expect(verdict(30, 10)).toMatchObject({ use: 'llr', clear: true, margin: expect.closeTo(0.1182, 4) });
  expect(verdict(22, 18)).toMatchObject({ use: 'weighted', best: 'llr', clear: false });
});

test('on the example, weighted clearly wins, in words and as repeatable JSON', async () => {
  const [words, json, again] = await Promise.all(
    [[], ['--json'], ['--json']].map((flags) => runCli(['evaluate', EXAMPLE, ...flags])),
  );
  expect(words.stdout).toMatch(/For one item, use weighted: .*more than noise/);
  expect(again.stdout).toBe(json.stdout);
  const { weighted, frequency, popular } = figuresOf(JSON.parse(json.stdout));
  for (const at of [0, 1]) {
    expect(weighted[at]).toBeGreaterThan(frequency[at] * 1.2);
    expect(frequency[at]).toBeGreaterThan(popular[at]);
  }
});

test('the examples are what their script writes', () => {
  // It runs on a copy, since other tests are reading the project's own files.
  const folder = scratchFolder();
  for (const file of ['package.json', 'scripts/example-orders.ts', 'sidecar/random.ts'])
    cpSync(join(ROOT, file), join(folder, file));
  mkdirSync(join(folder, 'examples'));
  execFileSync(process.execPath, ['--import', 'tsx', join(folder, 'scripts/example-orders.ts')], {
    cwd: ROOT,
  });
  for (const file of ['examples/orders.csv', 'examples/recent-orders.csv'])
    expect(readFileSync(join(folder, file), 'utf8')).toBe(readFileSync(join(ROOT, file), 'utf8'));
});
