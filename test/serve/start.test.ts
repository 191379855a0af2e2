import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { post, runCli, scratchFolder, startSidecar } from '../support/sidecar.ts';

const set = (...definitions) => definitions.map((definition) => `-Drelated-item.${definition}`);

it('refuses to start, in one plain line, on a busy folder or port or a bad setting', async () => {
  const first = await startSidecar();
  const file = join(scratchFolder(), 'file');
  writeFileSync(file, '');
  for (const [args, message] of [
    [['--data', first.data], 'Another process is using the data folder'],
    [['--port', new URL(first.url).port], 'is already in use'],
    [['--data', file], "can't be used"],
    [set('indexing.batch.size=x'), 'related-item.indexing.batch.size'],
    [set(`indexing.log.file=${file}/log`), 'related-item.indexing.log.file'],
    [
      set(`security.tls.cert.file=${file}`, 'security.tls.key.file=absent'),
      'related-item.security.tls.key.file',
    ],
  ]) {
    const { code, stderr } = await runCli(['serve', '--port', '0', ...args]);
    expect([code, stderr.trim().split('\n')]).toEqual([1, [expect.stringContaining(message)]]);
  }
  expect((await post(first.url, { items: ['a'] })).status).toBe(202);
});

it('reads related-items.yaml in the working folder, and logs JSON without keys or baskets', async () => {
  const cwd = scratchFolder();
  writeFileSync(
    join(cwd, 'related-items.yaml'),
    'related-item: { security.write.key: hush-1, wait.strategy: yield, storage.layot: x }',
  );
  const sidecar = await startSidecar(set('indexing.log.level=trace'), { cwd });
  expect((await post(sidecar.url, { items: ['a'] }, { authorization: 'Bearer hush-2' })).status).toBe(401);
  expect(
    (await post(sidecar.url, { date: 'hush-3', items: ['a'] }, { authorization: 'Bearer hush-1' })).status,
  ).toBe(400);
  await sidecar.stop();
  const messages = sidecar
    .output()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line).msg);
  for (const part of [
    'Did you mean related-item.storage.layout',
    'no effect here: related-item.wait.strategy',
    'A basket was refused',
  ]) {
    expect(messages).toContainEqual(expect.stringContaining(part));
  }
  expect(sidecar.output()).not.toContain('hush');
});
