import { expect, test } from 'vitest';
import { read } from './reading.ts';
import { STYLE, workbook } from './workbook.ts';

const HEADER = ['Order', 'Date', 'SKU', 'Qty'];
const ordersOf = (item) => [HEADER, [1, null, item, 1, 'a remark beside the table']];

test('date cells become dates, and number cells the ids that the sheet shows', async () => {
  const rows = [
    ['Orders & returns'],
    [],
    HEADER,
    [1001, { value: 45293.34375, style: STYLE.dateTime }, { value: 7, style: STYLE.zeros }, 1],
    [1001, null, '007a', { value: 2, style: STYLE.days }],
    [1002, { value: 45323, style: STYLE.date }, { value: '4.006381333931E+12' }, 1],
    [1002, null, { value: '1.1000000000000001' }, 1],
    [1002, null, 'returned', -1],
  ];
  expect(await read(workbook({ Orders: rows }))).toMatchObject({
    baskets: [
      { id: '1001', date: '2024-01-02T08:15:00.000Z', items: ['007', '007a'] },
      { id: '1002', date: '2024-02-01T00:00:00.000Z', items: ['4006381333931', '1.1'] },
    ],
    skipped: ['1 × the quantity is not positive @8'],
  });
});

test('a workbook that counts days from 1904', async () => {
  const rows = [HEADER, [1, { value: 43861, style: STYLE.date }, 'a', 1]];
  expect((await read(workbook({ Orders: rows }, { from1904: true }))).baskets[0].date).toMatch('2024-02-01');
});

test('inline text, runs, phonetic guides, escapes and the results of formulas', async () => {
  const cells = [
    '<c t="inlineStr"><is><r><t>te</t></r><r><t>nt</t></r></is></c>',
    '<c t="inlineStr"><is><t>寝袋</t><rPh><t>ネブクロ</t></rPh></is></c>',
    '<c t="str"><f>LOWER("PEG")</f><v>peg</v></c>',
  ].map((xml) => ({ xml }));
  expect((await read(workbook({ A: [[...cells, 'a_x0026_b<']] }))).items).toEqual([
    ['tent', '寝袋', 'peg', 'a&b<'],
  ]);
});

test('the one visible sheet with orders is read; among unlike ones, --sheet must choose', async () => {
  const sheets = {
    Notes: [['Exported on Monday']],
    Old: [
      ['Invoice', 'Item'],
      [1, 'old'],
    ],
    New: ordersOf('new'),
  };
  expect((await read(workbook(sheets, { hidden: ['Old'] }))).items).toEqual([['new']]);
  await expect(read(workbook(sheets))).rejects.toThrow(/"Old", "New".*--sheet/);
  expect((await read(workbook(sheets), { sheet: 'old' })).items).toEqual([['old']]);
  expect((await read(workbook(sheets), { sheet: '3' })).items).toEqual([['new']]);
  await expect(read(workbook(sheets), { sheet: 'x' })).rejects.toThrow('is none of "Notes"');
});

test('sheets under one header are all read, and a line is named with its sheet', async () => {
  const sheets = {
    Notes: [['Exported on Monday']],
    March: [HEADER, [1, '2024-03-31', 'tent', 1]],
    April: [
      ['Orders'],
      [...HEADER, 'Remark'],
      [1, '2024-03-31', 'peg', 1],
      [2, '2024-04-01', 'gas', 1],
      [2, null, 'map', -1],
    ],
  };
  for (const options of [{}, { sheet: ['2', 'april', '3'] }])
    expect(await read(workbook(sheets), options)).toMatchObject({
      items: [['tent', 'peg'], ['gas']],
      choices: { format: 'Excel workbook, sheets "March", "April"' },
      skipped: ['1 × the quantity is not positive @April!5'],
    });
});

test('sheets that number their orders alike, or hold returns, are not merged', async () => {
  await expect(read(workbook({ A: ordersOf('a'), B: ordersOf('b') }))).rejects.toThrow('its own --id-prefix');
  await expect(read(workbook({ Sales: ordersOf('a'), Returns: ordersOf('a') }))).rejects.toThrow('--sheet');
});

test('a long sheet is read past the rows that tell its columns', async () => {
  const rows = Array.from({ length: 5000 }, (_, at) => [at, null, `item ${at}`, 1]);
  expect((await read(workbook({ A: [HEADER, ...rows] }))).items).toEqual(rows.map((row) => [row[2]]));
});

test('a damaged workbook is refused, never read in part', async () => {
  const sheets = { A: ordersOf('a') };
  await expect(read(workbook(sheets).subarray(0, -40))).rejects.toThrow('damaged');
  const cut = (parts) => ({ ...parts, 'xl/worksheets/0.xml': parts['xl/worksheets/0.xml'].slice(0, -30) });
  await expect(read(workbook(sheets, { edit: cut }))).rejects.toThrow('damaged');
  const textless = ({ 'xl/sharedStrings.xml': _, ...parts }) => parts;
  await expect(read(workbook(sheets, { edit: textless }))).rejects.toThrow('damaged');
});
