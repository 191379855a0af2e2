import { expect, test } from 'vitest';
import { withOpenFile } from '../../sidecar/import/formats/open-file.ts';
import { saved } from './reading.ts';
import { compoundFile, record, writtenXls, xlsOf, xlsStream } from './xls-file.ts';

const sheetsOf = (content) => withOpenFile(saved(content), {}, async ({ contents }) => contents.sheets);
const cellsOf = async (content) => (await sheetsOf(content))[0].head.map(({ cells }) => cells);
const oneSheet = (shared, records, version = 0x600) => xlsOf(shared, [{ records }], version);

const double = (value) => Buffer.from(Float64Array.of(value).buffer);
const int32 = (value) => Buffer.from(Int32Array.of(value).buffer);
const wide = (text) => Buffer.from(text, 'utf16le');
const number = (row, column, value, style = 0) => record(0x203, row, column, style, double(value));
const sharedText = (column, index) => record(0xfd, 0, column, 0, index, 0);
const formula = (column, result) => record(0x06, 0, column, 0, result, 0, 0, 0, 0);
const special = (kind, value = 0) => [kind, 0, value, 0, 0, 0, 255, 255];

test('a shared text may change its width where it continues, and its formatting may continue too', async () => {
  const shared = [
    record(0xfc, 3, 0, 3, 0, 5, [0], 'Caf'),
    record(0x3c, [1], wide('é帳'), 1, [12], 1, 2, 0, 'b', 0),
    record(0x3c, 0, 0, 4, [0], 'c\r\nd'),
  ];
  const cells = [0, 1, 2].map((at) => sharedText(at, at));
  expect(await cellsOf(oneSheet(shared, cells))).toEqual([['Café帳', 'b', 'c\nd']]);
});

test('packed numbers, Booleans, errors and the results of formulas are read, in any order', async () => {
  const cells = [
    record(0xbd, 1, 0, 0, int32((-7 << 2) | 2), 0, int32((1234 << 2) | 3), 0, int32(0x3ff80000), 2),
    record(0x27e, 1, 3, 0, int32(0x3ff00001)),
    record(0x205, 1, 5, 0, [7, 1]),
    record(0x205, 1, 4, 0, [0, 0]),
    formula(0, double(2.5)),
    formula(1, special(0)),
    record(0x207, 2, [0], 'ab'),
    formula(2, special(3)),
    formula(3, special(1, 1)),
    formula(4, special(2, 7)),
    record(0x406, 0, 5, 0, double(3), 0, 0, 0, 0),
  ];
  expect(await cellsOf(oneSheet([], cells))).toEqual([
    ['2.5', 'ab', '', 'TRUE', '#N/A', '3'],
    ['-7', '12.34', '1.5', '0.01', 'FALSE', '#N/A'],
  ]);
});

test('dates count from 1904 if the workbook says so, and a format may overstate its length', async () => {
  const styles = [14, 164, 31].map((format) => record(0xe0, 0, format));
  const shared = [record(0x22, 1), record(0x41e, 164, 9, [0], '000'), ...styles];
  const cells = [0, 1, 2].map((at) => number(0, at, 7, at));
  expect(await cellsOf(oneSheet(shared, cells))).toEqual([['1904-01-08T00:00:00.000Z', '007', '7']]);
});

test.each([
  [1251, [0xd7, 0xe0, 0xe9], 'Чай'],
  [932, [0x92, 0x83], '茶'],
  [10000, [0x8e], 'é'],
])("Excel 95's text is in the workbook's code page %i", async (page, bytes, text) => {
  const label = record(0x204, 0, 0, 0, bytes.length, bytes);
  expect(await cellsOf(oneSheet([record(0x42, page)], [label], 0x500))).toEqual([[text]]);
});

test('hidden sheets are marked, and charts give no cells', async () => {
  const chart = [record(0x809, 0x600, 0x20), number(5, 0, 9), record(0x0a)];
  const sheets = await sheetsOf(
    xlsOf(
      [],
      [
        { records: [...chart, number(0, 0, 1)] },
        { records: [number(0, 0, 2)], hidden: 2 },
        { records: [number(0, 0, 3)], kind: 0x20 },
      ],
    ),
  );
  expect(sheets.map(({ name, hidden, head }) => [name, hidden, head.map(({ cells }) => cells)])).toEqual([
    ['A', false, [['1']]],
    ['B', true, [['2']]],
    ['C', false, []],
  ]);
});

test('a file of over 7 MB, whose allocation table outgrows the header, is read to its end', async () => {
  const padding = Array(1000).fill(record(0xeb, Buffer.alloc(8000)));
  expect(await cellsOf(oneSheet([], [...padding, number(0, 0, 1)]))).toEqual([['1']]);
});

function looped() {
  const file = writtenXls([['a']]);
  const directory = file.readUInt32LE(48);
  file.writeUInt32LE(directory, (file.readUInt32LE(76) + 1) * 512 + directory * 4);
  return file;
}

test.each([
  ['a password', oneSheet([record(0x2f, 1)], []), 'it is encrypted'],
  ['a loop of sectors', looped(), 'its sectors form a loop'],
  ['no workbook', compoundFile(Buffer.from('a'), 'WordDocument'), 'no sheets can be found'],
  [
    'its last sectors missing',
    oneSheet([], Array(500).fill(number(0, 0, 1))).subarray(0, -1000),
    'cut short',
  ],
  ['a sheet with no end', compoundFile(xlsStream(writtenXls([['a']])).subarray(0, -4)), 'cut short'],
  ['a text longer than its record', oneSheet([], [record(0x204, 0, 0, 0, 9, [0], 'a')]), 'cut short'],
  [
    'four billion texts declared and none given',
    oneSheet([record(0xfc, int32(-1), int32(-1))], [sharedText(0, 0)]),
    'row 1 refers to a text that is missing',
  ],
  [
    'endless empty cells',
    oneSheet(
      [],
      Array.from({ length: 500 }, (_, row) => number(row, 65535, 1)),
    ),
    'over 32 million cells',
  ],
])('a file with %s is refused', async (_, content, cause) => {
  await expect(sheetsOf(content)).rejects.toThrow(cause);
});
