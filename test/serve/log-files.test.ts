import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { post, scratchFolder, startSidecar } from '../support/sidecar.ts';

it('starts a new log file at 50 MB, and loses no line over it', async () => {
  const logs = scratchFolder();
  const sidecar = await startSidecar([
    `-Drelated-item.indexing.log.file=${logs}/indexing.log`,
    '-Drelated-item.safe.to.output.index.request.data=true',
  ]);
  const numbers = Array.from({ length: 280 }, (_, number) => number);
  for (const number of numbers) await post(sidecar.url, { number, items: 'x'.repeat(200_000) });
  await sidecar.stop();

  const files = readdirSync(logs)
    .sort()
    .map((name) => join(logs, name));
  expect(files.length).toBeGreaterThan(1);
  expect(Math.max(...files.map((file) => statSync(file).size))).toBeLessThan(51 * 2 ** 20);
  const lines = files.flatMap((file) => readFileSync(file, 'utf8').split('\n').filter(Boolean));
  expect(lines.map((line) => JSON.parse(JSON.parse(line).body).number)).toEqual(numbers);
});
