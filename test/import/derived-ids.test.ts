import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { read } from './reading.ts';

const idsOf = async (content, name = 'orders.csv', options = {}) => (await read(content, options, name)).ids;
const shared = (some, others) => some.filter((id) => others.includes(id));
const FILE = 'tent,peg\nstove,gas\ntent,peg\n';

test('the ids are a stored format, and never change', async () => {
  expect(await idsOf(FILE)).toEqual([
    'i1-8e21cb77cd0481022d2521d8-1',
    'i1-f47f13a0beafea2f12528bfc-1',
    'i1-8e21cb77cd0481022d2521d8-2',
  ]);
  expect(await idsOf('date,items\n2024-01-31,tent|peg\n')).toEqual(['i1-12b00537647045e98483b883-1']);
});

test('a file keeps its ids when it is compressed or saved another way', async () => {
  const ids = await idsOf(FILE);
  expect(await idsOf(gzipSync('peg;tent\r\ngas;stove\r\ntent;peg'), 'orders.TXT.gz')).toEqual(ids);
  const json = '{"items":["tent","peg"]}\n{"items":[{"id":"stove"},"gas"]}\n{"items":["tent","peg"]}';
  expect(await idsOf(json, 'orders.ndjson')).toEqual(ids);
});

test('a file that has grown, or had a line mended, keeps the ids of the rest', async () => {
  const ids = await idsOf(FILE);
  const grown = await idsOf(`${FILE}tent,peg\nmap\n`);
  expect(grown.slice(0, 3)).toEqual(ids);
  expect(new Set(grown).size).toBe(5);
  expect(shared(await idsOf(FILE.replace('gas', 'pot')), ids)).toEqual([ids[0], ids[2]]);
});

test("a date's spelling has no say", async () => {
  const json = '{"date":"2024-01-31T02:00+02:00","items":["a","b"]}';
  expect(await idsOf(json)).toEqual(await idsOf('date,items\n31/01/2024,a|b\n'));
});

test('a dated file may grow at its top', async () => {
  const [id] = await idsOf('date,items\n2024-01-01,a|b\n');
  expect((await idsOf('date,items\n2024-01-02,a|b\n2024-01-01,a|b\n')).indexOf(id)).toBe(1);
});

test('another file with an identical basket shares no id, by its name or by its opening', async () => {
  expect(shared(await idsOf(FILE, 'january.csv'), await idsOf(FILE, 'february.csv'))).toEqual([]);
  expect(shared(await idsOf(FILE), await idsOf(`map,compass\n${FILE}`))).toEqual([]);
});

test('--as gives a renamed copy the ids of its original', async () => {
  expect(await idsOf(FILE, 'orders (1).csv', { as: 'orders.csv' })).toEqual(await idsOf(FILE));
});
