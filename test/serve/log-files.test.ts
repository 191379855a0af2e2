import { readdirSync, readFileSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { openLogs } from '../../sidecar/log/logs.ts';
import { RollingFile } from '../../sidecar/log/rolling-file.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';
import { post, scratchFolder, startSidecar } from '../support/sidecar.ts';

const contentsOf = (folder) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));

/** Sets the clock to noon, local time, on a day of March 2024. */
function setDay(day) {
  vi.setSystemTime(new Date(2024, 2, day, 12));
  onTestFinished(() => vi.useRealTimers());
}

function writeOnDay(day, path, text) {
  writeFileSync(path, text);
  utimesSync(path, new Date(2024, 2, day, 12), new Date(2024, 2, day, 12));
}

it('writes the two named log files, with bodies and replies when told to', async () => {
  const logs = join(scratchFolder(), 'logs');
  const sidecar = await startSidecar(
    [
      `indexing.log.file=${logs}/indexing.log`,
      `searching.log.file=${logs}/searching`,
      'safe.to.output.index.request.data=true',
      'searching.response.debug.output.enabled=true',
    ].map((definition) => `-Drelated-item.${definition}`),
  );
  await post(sidecar.url, { items: 'forged\nline' });
  await post(sidecar.url, { items: ['a', 'b'] });
  await fetch(`${sidecar.url}/searching/frequentlyrelatedto/a`);
  await sidecar.stop();
  const files = contentsOf(logs);
  expect(Object.keys(files).sort()).toEqual(['indexing.log', 'searching']);
  expect([JSON.parse(files['indexing.log']), JSON.parse(files.searching)]).toMatchObject([
    { error: 'no_items', body: '{"items":"forged\\nline"}' },
    { reply: expect.stringContaining('{"id":"b","frequency":"1"}') },
  ]);
});

it('adds to the file of the same day, and renames it on a later one without overwriting any', () => {
  const logs = scratchFolder();
  writeFileSync(join(logs, 'a.2024-03-01.1.log'), 'older\n');
  writeOnDay(1, join(logs, 'a.log'), 'before the start\n');
  setDay(1);
  const file = new RollingFile(join(logs, 'a.log'));
  for (const day of [1, 2, 5]) {
    setDay(day);
    file.write(`day ${day}\n`);
  }
  expect(contentsOf(logs)).toEqual({
    'a.2024-03-01.1.log': 'older\n',
    'a.2024-03-01.2.log': 'before the start\nday 1\n',
    'a.2024-03-02.1.log': 'day 2\n',
    'a.log': 'day 5\n',
  });
});

it('never renames a link', () => {
  const logs = scratchFolder();
  writeFileSync(join(logs, 'target'), '');
  symlinkSync('target', join(logs, 'a.log'));
  const file = new RollingFile(join(logs, 'a.log'));
  file.write('one\n');
  vi.setSystemTime(Date.now() + 2 * 86_400_000);
  onTestFinished(() => vi.useRealTimers());
  file.write('two\n');
  expect(contentsOf(logs)).toEqual({ 'a.log': 'one\ntwo\n', target: 'one\ntwo\n' });
});

it('rolls a file once when both logs name it', async () => {
  const logs = scratchFolder();
  writeOnDay(1, join(logs, 'a.log'), 'old\n');
  setDay(2);
  const { indexing, searching } = await openLogs({
    ...DEFAULTS,
    indexingLogFile: `${logs}/a.log`,
    searchingLogFile: `${logs}/./a.log`,
  });
  indexing.warn('one');
  searching.warn('two');
  expect(contentsOf(logs)).toEqual({
    'a.2024-03-01.1.log': 'old\n',
    'a.log': expect.stringMatching(/one.*two/s),
  });
});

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
