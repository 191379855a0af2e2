// The parts that need only Node. The others need wrk or OpenSearch.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';

const bench = (args: string, ...more: string[]) =>
  spawnSync(process.execPath, ['--import', 'tsx', 'scripts/bench/main.ts', ...args.split(' '), ...more], {
    encoding: 'utf8',
  });

test('the engine is timed on an order file, with a profile for each figure', () => {
  const folder = mkdtempSync(join(tmpdir(), 'profiles-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const { status, stdout, stderr } = bench(
    'engine --baskets examples/orders.csv --rounds 1 --profile',
    folder,
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/\| learned, cart, uncached \| [\d.,]+ µs/);
  expect(readdirSync(folder)).toHaveLength(stdout.match(/^\| `engine`/gm).length);
  const { nodes } = JSON.parse(readFileSync(join(folder, 'weighted-cart-uncached.cpuprofile'), 'utf8'));
  expect(nodes.some(({ callFrame }) => callFrame.url.includes('/dist/engine/'))).toBe(true);
});

test('a part that is run alone measures a real sidecar, and leaves the page as it is', () => {
  const page = () => readFileSync('docs/reference/performance.md', 'utf8');
  const before = page();
  const { status, stdout, stderr } = bench('scrub --first 20 --seconds 1');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(/longest wait of a write.* \| [\d.,]+ ms \| +\| at most 250 ms/);
  expect(page()).toBe(before);
});

test.each([
  ['serch', 'Allowed choices are engine, embedded'],
  ['--rounds 0', 'a whole number above 0'],
  ['--against docs', 'a checkout in which `npm run build` has run'],
  ['writes --profile here', '--profile is for the part `engine`'],
  ['--baskets missing.csv', 'no such file'],
])('%s is refused', (args, message) => {
  const { status, stderr } = bench(args);
  expect(status).toBe(1);
  expect(stderr).toContain(message);
});
