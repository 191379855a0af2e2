import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { read } from './reading.ts';

const ROWS = [
  ['Order ID', 'Date', 'SKU', 'Product name', 'Quantity'],
  ['A1', '2024-01-31 08:15:00', '007', 'Café crème, 12" cup', '1'],
  ['A2', '2024-02-01 09:00:00', 'tent', 'Tent', '2'],
  ['A1', '2024-01-31 08:15:00', 'Tent', 'Big tent', '1'],
  ['A2', '2024-02-01 09:00:00', 'peg', 'Peg', '-1'],
];
const BASKETS = [
  {
    id: 'A1',
    date: '2024-01-31T08:15:00.000Z',
    items: [
      { id: '007', name: 'Café crème, 12" cup' },
      { id: 'Tent', name: 'Big tent' },
    ],
  },
  { id: 'A2', date: '2024-02-01T09:00:00.000Z', items: [{ id: 'tent', name: 'Tent' }] },
];

const cell = (text) => (/[ ,"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
const csv = (rows = ROWS, delimiter = ',') =>
  rows.map((row) => `${row.map(cell).join(delimiter)}\n`).join('');
const renamed = (rename) => csv([ROWS[0].map(rename), ...ROWS.slice(1)]);
const CLEAN = csv();

test.each(
  Object.entries({
    'nothing unusual': CLEAN,
    gzip: gzipSync(CLEAN),
    'a zip archive around it': zipSync({ 'orders.csv': Buffer.from(CLEAN) }),
    'a byte-order mark': `\ufeff${CLEAN}`,
    'UTF-16 and tabs': iconv.encode(csv(ROWS, '\t'), 'utf-16le', { addBOM: true }),
    'big-endian UTF-16': iconv.encode(CLEAN, 'utf-16be', { addBOM: true }),
    'UTF-16 and no mark': iconv.encode(CLEAN, 'utf-16le'),
    'Windows-1252': iconv.encode(CLEAN, 'windows-1252'),
    'accents as macOS stores them': CLEAN.normalize('NFD'),
    semicolons: csv(ROWS, ';'),
    pipes: csv(ROWS, '|'),
    spaces: csv(ROWS, ' '),
    'runs of spaces': csv(ROWS, '   '),
    'a space after each comma': csv(ROWS, ', '),
    'spaces around each comma': csv(ROWS, ' , '),
    "Excel's separator line": `sep=;\n${csv(ROWS, ';')}`,
    'Windows line ends': CLEAN.replaceAll('\n', '\r\n'),
    'old Mac line ends': CLEAN.replaceAll('\n', '\r'),
    'mixed line ends, and none at the end': CLEAN.replace('\n', '\r\n').trimEnd(),
    'titles above the header': `Orders, all shops\nExported by:,admin\n\n${CLEAN}`,
    'group names above the header': `Order,,Product,,\n${CLEAN}`,
    'empty rows': CLEAN.replaceAll('\n', '\n\n  \n,,,,\n'),
    'an empty last column': CLEAN.replaceAll('\n', ',\n'),
    'a code fence': `\`\`\`csv\n${CLEAN}\`\`\`\n`,
    'a second file appended': csv(ROWS.slice(0, 3)) + csv([ROWS[0], ...ROWS.slice(3)]),
    'totals below': `${CLEAN}Total,,,,3\n,,Total,,3\n`,
    'headers in capitals with underscores': renamed((name) => name.toUpperCase().replace(' ', '_')),
    'headers with stray spaces': renamed((name) => ` ${name} `),
    'German headers': renamed(
      (_, at) => ['Bestellnummer', 'Datum', 'Artikel-Nr.', 'Bezeichnung', 'Menge'][at],
    ),
    'the columns reversed': csv(ROWS.map((row) => row.toReversed())),
  }),
)('a file with %s reads as the clean one', async (_, content) => {
  const { baskets, refused } = await read(content);
  expect(baskets).toEqual(BASKETS);
  expect(refused).toEqual([]);
});

describe('code pages', () => {
  const file = (names) => `order,sku,name\n${names.map((name, at) => `1,s${at},${name}\n`).join('')}`;
  const namesIn = async (...args) => (await read(...args)).baskets[0].items.map(({ name }) => name);

  test.each([
    ['windows-1252', ['Größe M – 5 €', 'Piña', 'Bœuf séché']],
    ['windows-1250', ['Śpiwór puchowy', 'Łyżka składana', 'Latarka czołowa', 'Książka']],
    [
      'windows-1251',
      ['Палатка двухместная', 'Спальный мешок', 'Газовая горелка для похода', 'Фонарь налобный'],
    ],
    ['shift_jis', ['二人用のテント', 'ガスのストーブ', 'キャンプのランプ', '寝袋とマット']],
    ['gbk', ['双人帐篷', '户外的睡袋', '一个大的背包', '中国生产的水壶', '我们的地图']],
    ['euc-kr', ['이인용 텐트', '가스 스토브', '등산 지도', '사계절 침낭 세트입니다']],
  ])('%s is told from its text, and the guess is shown', async (encoding, names) => {
    const content = iconv.encode(file(names), encoding);
    expect(await namesIn(content)).toEqual(names);
    expect((await read(content)).choices.format).toContain('a guess');
  });

  test('too little text to tell stops the reading, and --encoding settles it', async () => {
    const content = iconv.encode(file(['Щуп']), 'windows-1251');
    await expect(read(content)).rejects.toThrow(/line 2 is not UTF-8.*--encoding/);
    expect(await namesIn(content, { encoding: 'windows-1251' })).toEqual(['Щуп']);
  });

  test.each([
    ['gbk', '帐篷睡袋'.repeat(9)],
    ['shift_jis', '表ソウル'],
  ])('one word of %s is not taken for another script', async (encoding, name) => {
    await expect(read(iconv.encode(file([name]), encoding))).rejects.toThrow('--encoding');
  });

  test('an accent far down the file decides too', async () => {
    const names = [...Array(20_000).fill('plain'), 'Café'];
    expect((await namesIn(iconv.encode(file(names), 'windows-1252'))).at(-1)).toBe('Café');
  });

  test('characters and line ends that straddle two reads stay whole', async () => {
    const names = Array(30_000).fill('€😀é');
    const content = `${file(names)}2,x,y,z\n`.replaceAll('\n', '\r\n');
    expect(await namesIn(content)).toEqual(names);
    expect((await read(content)).refused[0]).toMatch(/@30002$/);
  });

  test('a stray byte in UTF-8 is named by its line', async () => {
    const content = Buffer.concat([Buffer.from(file(['Crème'])), Buffer.from('1,x,Caf\xe9\n', 'latin1')]);
    await expect(read(content)).rejects.toThrow('line 3 is in another encoding');
  });
});

test.each([
  ['gzip that is cut short', gzipSync(CLEAN).subarray(0, -12), 'damaged or cut short'],
  ['an .xls workbook that is cut short', Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'damaged or has a password'],
  ['a login page', '<!DOCTYPE html><html>', 'web page'],
  ['binary data', Buffer.from(Array.from({ length: 999 }, (_, at) => (at * 37) % 251)), 'not text'],
  ['a quote never closed', 'order,sku\n1,a\n1,"b\n2,c\n', 'a quote opens on line 3'],
  ['a quote closed by a later row', 'order,sku\n1,"a\n2,b\n3,"c"\n', 'a quote opens on line 2'],
  [
    'a quote closed by an inch mark',
    'order,sku,name,qty\n1,a,"Pole,1\n2,b,Peg 9",1\n',
    'a quote opens on line 2',
  ],
  ['a row without end', `order,sku\n1,${'x'.repeat(5_000_000)}`, 'line 2 is over 4 MB'],
])('%s is refused by its cause', async (_, content, cause) => {
  await expect(read(content)).rejects.toThrow(cause);
});

test('an inch mark and a line break stay in a name, and later lines keep their numbers', async () => {
  const { baskets, skipped } = await read(
    'order,sku,name,qty\r\n1,a,9" peg,1\r\n1,b,"two\r\nlines",1\r\n1,c,x,0\r\n',
  );
  expect(baskets[0].items.map(({ name }) => name)).toEqual(['9" peg', 'two\nlines']);
  expect(skipped).toEqual(['1 × the quantity is not positive @5']);
});
