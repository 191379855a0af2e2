import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

const bench = (args: string) =>
  spawnSync(process.execPath, ['--import', 'tsx', 'scripts/bench/main.ts', ...args.split(' ')], {
    encoding: 'utf8',
  });
const BRIEF = '--first 200 --rounds 1 --seconds 0.1 --connections 4 --generator autocannon';

test('a short run measures a sidecar beside the bare route, and checks its answers', () => {
  const { status, stdout, stderr } = bench(`search ${BRIEF}`);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const [name, , , , , , failed, checked] = stdout
    .split('\n')
    .find((line) => line.startsWith('| embedded search'))
    .split(/ *\| */)
    .slice(1);
  expect([name, failed]).toEqual(['embedded search', '0']);
  expect(Number(checked)).toBeGreaterThan(0);
  expect(stdout).toMatch(/at least 0\.7/);
});

test('a setting reaches the sidecar, and the answers that it spoils fail the run', () => {
  const { status, stderr } = bench(`search ${BRIEF} -Dsearching.default.number.of.results=3`);
  expect(status).toBe(1);
  expect(stderr).toContain('wrong answer');
});

test.each([
  ['serch', 'there is no part "serch"'],
  ['-Dindexing.batch.sise=5', 'a key from docs/reference/settings.md'],
  ['--rounds 0', 'a whole number above 0'],
  ['idle --load-only', 'give --opensearch'],
  ['--baskets missing.csv', 'no such file'],
])('%s is refused', (args, message) => {
  const { status, stderr } = bench(args);
  expect(status).toBe(1);
  expect(stderr).toContain(message);
});
