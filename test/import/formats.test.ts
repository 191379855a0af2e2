import { gzipSync } from 'node:zlib';
import { utils, write } from '@e965/xlsx';
import { describe, expect, test } from 'vitest';
import { parquetFile } from './parquet-file.ts';
import { read } from './reading.ts';

const BASKETS = [['tent', 'tent peg'], ['gas'], ['tent peg', 'gas']];
const ARFF = `% A camping shop
@RELATION camping
@attribute tent {f, t}
@attribute 'tent peg' { t}
@attribute gas numeric

@data
`;

test.each(
  Object.entries({
    'dense ARFF': `${ARFF}t,t,0\nf,?,2 % a remark\n?,'t',1,{5}\n`,
    'sparse ARFF': `${ARFF}{0 t, 1 t}\n{2 2}\n{}\n{1 t,2 1}\n`,
    'ARFF of order lines': `@relation r\n@attribute order numeric\n@attribute item string\n@data\n1,tent\n1,'tent peg'\n2,gas\n3,"tent peg"\n3,gas`,
    "Orange's baskets": 'tent=2, tent peg\ngas = 0.5, map=0\ntent peg, gas\n',
    'a JSON list of lists': JSON.stringify(BASKETS, null, 2),
    'a JSON list a line': BASKETS.map((items) => JSON.stringify(items)).join('\n'),
    'JSON lists below a comment, with gaps':
      '// today\n[["tent","tent peg"],[],["gas",null],["tent peg","gas"]]',
  }),
)('%s', async (_, content) => {
  expect(await read(content)).toMatchObject({ items: BASKETS, refused: [] });
});

test('a number after "=" is a part of the item, unless the file shows that it is a quantity', async () => {
  expect((await read('size=2,rooms=1\nsize=3\n')).items).toEqual([['size=2', 'rooms=1'], ['size=3']]);
  expect((await read('a=2,b=1\na=3\n', {}, 'shop.basket')).items).toEqual([['a', 'b'], ['a']]);
});

test('numbers in JSON lists keep their digits', async () => {
  expect((await read('[[1, 12345678901234567890], [2]]')).items).toEqual([
    ['1', '12345678901234567890'],
    ['2'],
  ]);
});

test.each([
  [`${ARFF}t,t\n`, /line 8 does not fit the 3 attributes/],
  [`${ARFF}{3 t}\n`, /line 8 does not fit/],
  [ARFF.replace('@data', ''), /no @data line/],
  [
    '@relation r\n@attribute sky {sun,rain}\n@attribute wind {low,high}\n@data\nsun,low\n',
    /Name them with --basket/,
  ],
  ['[["a"],\n["b", {"c": 1}]]', /line 2 is not a whole JSON list/],
  ['[["a"],\n["b"]', /cut short/],
  ['@CONVERTED_FROM_TEXT\n@ITEM=1=tent\n1 2\n', /a declaration of a format that is not read/],
])('faulty file %# is refused', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

describe('Parquet', () => {
  const day = new Date('2024-01-31T08:15:00Z');
  const columns = {
    order_id: [9007199254740993n, 9007199254740993n, 2n],
    date: [day, day, day],
    sku: ['tent', 'peg', null],
  };

  test('is a table, over all its row groups', async () => {
    const file = parquetFile(columns, { rowGroupSize: 1 });
    for (const content of [file, gzipSync(file)])
      expect(await read(content)).toMatchObject({
        baskets: [{ id: '9007199254740993', date: day.toISOString(), items: ['tent', 'peg'] }],
        skipped: ['1 × no item @4'],
      });
  });

  test('may hold lists, or ticks', async () => {
    expect((await read(parquetFile({ id: [1, 2, 3], items: BASKETS }))).items).toEqual(BASKETS);
    const ticks = { tent: [true, false, false], 'tent peg': [true, false, true], gas: [false, true, true] };
    expect((await read(parquetFile(ticks))).items).toEqual(BASKETS);
  });

  test('is refused when it is cut short', async () => {
    await expect(read(parquetFile(columns).subarray(0, -9))).rejects.toThrow('damaged, cut short');
  });
});

test.each(['biff8', 'biff5'])(
  'an .xls workbook (%s) has dates, and ids as the sheet shows them',
  async (bookType) => {
    const rows = [
      ['Orders'],
      ['Order', 'Date', 'SKU'],
      [1001, { t: 'n', v: 45293.34375, z: 'm/d/yy h:mm' }, 'Café'],
      [1001, null, 4006381333931],
      [1001, null, { t: 'n', v: 7, z: '000' }],
    ];
    const book = utils.book_new(utils.aoa_to_sheet(rows), 'Orders');
    // The writer puts "_" for what is not ASCII in Excel 95's format, where Excel uses the Windows code page.
    const written = write(book, { type: 'buffer', bookType }).toString('latin1').replace('Caf_', 'Café');
    expect((await read(Buffer.from(written, 'latin1'))).baskets).toEqual([
      { id: '1001', date: '2024-01-02T08:15:00.000Z', items: ['Café', '4006381333931', '007'] },
    ]);
  },
);
