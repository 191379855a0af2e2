import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it, vi } from 'vitest';
import { backupLines, readBackup } from '../../sidecar/backup/file.ts';
import { backUp, describeBackup, HISTORY, rowsOf } from '../suites/backup.ts';
import { ordersOf } from '../suites/late-changes.ts';
import { embedded, openService } from '../support/backend.ts';
import { collect, deleteBasket, put } from '../support/baskets.ts';
import { asOf } from '../support/product-changes.ts';
import { runCli } from '../support/sidecar.ts';

describeBackup('of the embedded store', embedded);

async function takenBackup() {
  const source = await openService(embedded);
  await source.place.write(...HISTORY);
  const file = await backUp(source);
  return { source, file, text: readFileSync(file, 'utf8') };
}

const read = (content) => collect(readBackup([Buffer.from(content)]));

it('refuses a backup that is cut at any byte, and reads one that an editor has saved', async () => {
  const { text } = await takenBackup();
  const bytes = Buffer.from(text);
  for (let length = 0; length < bytes.length - 1; length++)
    await expect(read(bytes.subarray(0, length))).rejects.toThrow(
      length < 20 ? /empty|not made by/ : /cut short/,
    );
  const whole = await read(text);
  for (const saved of [
    text.trim(),
    `\ufeff${text.replaceAll('\n', '\r\n')}\r\n`,
    Buffer.from(`\ufeff${text}`, 'utf16le'),
  ])
    expect(await read(saved)).toEqual(whole);
});

it('changes nothing for a file that is not a whole backup, and says why', async () => {
  const [{ text, file }, target] = [await takenBackup(), await openService(embedded)];
  const lines = text.split('\n');
  for (const [content, message] of [
    [`${lines.slice(0, -2).join('\n')}\n`, /cut short.*no end mark\. Nothing was changed/],
    [gzipSync(text).subarray(0, -9), /gzip data is damaged or cut short/],
    [lines.toSpliced(2, 1).join('\n'), /has 14 rows, and its end mark says 15/],
    [text.replace('green', 'brown'), /do not match their checksum/],
    [text + text, /goes on after its end mark/],
    [text.replace('"format":1', '"format":2'), /format 2.*release that wrote it/],
    [text.replace('"basket-claim"', '"sale"'), /holds a "sale", which this release does not know/],
    ['{"id":"o","items":["a"]}\n', /relateit import/],
  ]) {
    const { code, stderr } = await runCli(['restore', '-', '--url', target.url], { input: content });
    expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
  }
  expect((await runCli(['import', file, '--url', target.url])).stderr).toContain('relateit restore');
  expect(await collect(target.place.store.contents())).toEqual([]);
});

it.each([
  '["put","o",0,0,[],[]]',
  '["put","o",0,0,[],["a","a"]]',
  '["put","o",0,1e16,[],["a"]]',
  '["put-product","p",{"pins":"a"}]',
  '["put-product","p",{"id":"q"}]',
  '["record","ZbSJi6V-DexZi9vTQeYMgO",[1],"basket-claim"]',
  '["constructor","o"]',
  '["put"',
])('writes none of the rows that come with %s', async (row) => {
  const { call, place } = await openService(embedded);
  const { status, body } = await call('POST', '/v1/restore', `["put","fine",0,0,[],["a"]]\n${row}\n`);
  expect([status, body.error, body.message]).toEqual([
    400,
    'invalid_backup',
    expect.stringContaining('line 2'),
  ]);
  expect(await collect(place.store.contents())).toEqual([]);
});

it('keeps the earlier file when a backup breaks off, and lets only its owner read one', async () => {
  const { source, file, text } = await takenBackup();
  expect(statSync(file).mode & 0o777).toBe(0o600);
  vi.spyOn(source.place.store, 'contents').mockImplementation(async function* () {
    for (let n = 0; n < 9000; n++) yield put({ id: n, items: ['a'] });
    throw new Error('The store failed.');
  });
  expect(await runCli(['backup', file, '--url', source.url])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('broke off'),
  });
  expect([readFileSync(file, 'utf8'), readdirSync(dirname(file))]).toEqual([text, ['backup']]);
});

it('finishes a restore that broke off when it is run again with --merge', async () => {
  const [source, target] = [await openService(embedded), await openService(embedded)];
  await source.place.write(
    ...HISTORY,
    ...Array.from({ length: 1500 }, (_, n) => put({ items: [`item-${n % 9}`] })),
  );
  const [file, { store }] = [await backUp(source), target.place];
  const write = store.write.bind(store);
  vi.spyOn(store, 'write')
    .mockImplementationOnce(write)
    .mockRejectedValueOnce(new Error('The store failed.'));
  expect((await runCli(['restore', file, '--url', target.url])).stderr).toContain('Stopped after 1,000 rows');
  expect((await runCli(['restore', file, '--url', target.url, '--merge'])).code).toBe(0);
  expect(await rowsOf(target)).toEqual(await rowsOf(source));
});

it('is brought up to date by a later backup, though orders changed while it was taken', async () => {
  const [source, target] = [await openService(embedded), await openService(embedded)];
  const order = (id, item) => put({ id, items: [item] });
  await source.place.write(asOf(1, order('edited', 'old')), asOf(1, order('cancelled', 'old')));
  const rows = [];
  for await (const change of source.place.store.contents()) {
    if (rows.push(change) === 1)
      await source.place.write(asOf(2, order('edited', 'new')), asOf(2, deleteBasket('cancelled')));
  }
  const input = (await collect(backupLines(rows, 0))).join('');
  expect((await runCli(['restore', '-', '--url', target.url], { input })).code).toBe(0);
  expect((await runCli(['restore', await backUp(source), '--url', target.url, '--merge'])).code).toBe(0);
  expect(await ordersOf(target.place)).toEqual({ edited: 'new' });
});

it('warns of the baskets that are past the retention', async () => {
  const [{ file }, { url }] = [await takenBackup(), await openService(embedded, { retentionDays: 30 })];
  expect((await runCli(['restore', file, '--url', url])).stderr).toMatch(/3 baskets.*retention\.days/);
});
