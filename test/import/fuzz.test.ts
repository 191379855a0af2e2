import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UnreadableFileError } from '../../sidecar/import/file.ts';
import { PriceColumn } from '../../sidecar/import/products/prices.ts';
import { readDate } from '../../sidecar/import/table/dates.ts';
import { readProduct } from '../../sidecar/product/read.ts';
import { parquetFile } from './parquet-file.ts';
import {
  MERCHANT_RSS,
  MERCHANT_TSV,
  PLAIN_CSV,
  PLAIN_JSON,
  readProducts,
  SHOPIFY_CSV,
  WOOCOMMERCE_CSV,
} from './product-reading.ts';
import { read } from './reading.ts';
import { STYLE, workbook } from './workbook.ts';
import { compoundFile, writtenXls, xlsStream } from './xls-file.ts';

const SEEDED = { seed: Number(process.env.FUZZ_SEED ?? 8), numRuns: Number(process.env.FUZZ_RUNS ?? 100) };

const id = fc
  .string({ unit: fc.constantFrom(...'aB07é帳😀 ,;|\t"\'\\{=#'), minLength: 1, maxLength: 6 })
  .filter((text) => text === text.trim());

test('any order lines, in any order and any dialect, give the baskets of a plain grouping', async () => {
  const lines = fc.array(
    fc.tuple(fc.constantFrom('1', '01', '__proto__', 'é'), id, fc.integer({ min: -1, max: 3 })),
  );
  const dialect = fc.tuple(
    fc.constantFrom(',', ';', '\t', '|', ' '),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.constantFrom('utf8', 'utf16le'),
  );
  const property = fc.asyncProperty(lines, dialect, async (rows, [delimiter, end, encoding]) => {
    const expected = new Map(rows.map(([order]) => [order, new Set()]));
    for (const [order, item, quantity] of rows) if (quantity > 0) expected.get(order).add(item);
    const text = [['order', 'sku', 'qty'], ...rows]
      .map((row) => row.map((cell) => `"${String(cell).replaceAll('"', '""')}"`).join(delimiter))
      .join(end);
    expect((await read(Buffer.from(`\ufeff${text}`, encoding))).baskets).toEqual(
      [...expected]
        .filter(([, items]) => items.size > 0)
        .map(([order, items]) => ({ id: order, items: [...items] })),
    );
  });
  await fc.assert(property, SEEDED);
});

const CSV =
  'Title\norder,date,sku,name,qty\n1,31/01/2024 8:15,a,"Café, 9""",1\n,,b,B,2\n2,01/02/2024,a,A,-1\n';
const SHEETS = {
  A: [
    ['order', 'date', 'sku'],
    [1, { value: 45322.5, style: STYLE.date }, 'a'],
    [1, null, 7],
  ],
};

const [XLS, XLS_95] = ['biff8', 'biff5'].map((bookType) =>
  writtenXls(
    [
      ['order', 'date', 'sku'],
      [1, { t: 'n', v: 45322.5, z: 'd/m/yyyy' }, 'a'],
      [1, null, 7],
    ],
    bookType,
  ),
);

const edits = fc.array(
  fc.tuple(
    fc.nat(),
    fc.nat(4),
    fc.oneof(fc.constantFrom(...'",;\n\r\0{}[]<>/\\:9e-'), fc.string({ unit: 'binary', maxLength: 2 })),
  ),
  { minLength: 1, maxLength: 4 },
);
const damage = (content, changes) =>
  changes.reduce((bytes, [place, length, text]) => {
    const at = place % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, at), Buffer.from(text, 'latin1'), bytes.subarray(at + length)]);
  }, Buffer.from(content));
/** Nothing moves, so that the damage gets past the first check of a binary file. */
const overwrite = (content, changes) =>
  changes.reduce((bytes, [place, length, text]) => {
    const at = place % bytes.length;
    return bytes.fill(Buffer.from(text || '\xff', 'latin1'), at, Math.min(at + length + 1, bytes.length));
  }, Buffer.from(content));
const damageXml = (changes) => (parts) => {
  const path = Object.keys(parts)[changes[0][0] % 5];
  return { ...parts, [path]: damage(parts[path], changes).toString() };
};

test.each(
  Object.entries({
    CSV: (changes) => damage(CSV, changes),
    'a basket a row': (changes) => damage('a,b,c\nb,"c d"\n1,2\n', changes),
    'packed items': (changes) =>
      damage('id,line_items\n1,name:A|sku:a|quantity:1\n2,"1× A, 2× B"\n', changes),
    JSON: (changes) =>
      damage('[{"id":null,"date":"2024-01-01","items":["a",{"id":1}]},\n{"items":[null]}]', changes),
    'a table of ticks': (changes) => damage(',a,b,c\n0,1,0,1\n1,,True,2\n2,0,0,x\n', changes),
    'lists in brackets': (changes) => damage(`0,1\n['a', 'b']\n{c,d}\n("e", "f")\n`, changes),
    'JSON lists': (changes) => damage('[["a", 1],\n["b", null], []]', changes),
    "Orange's baskets": (changes) => damage('a=2, b\nb=1.5, a\n', changes),
    ARFF: (changes) =>
      damage(
        "@relation r\n@attribute 'a b' {f,t}\n@attribute c real\n@data\nt,1 % x\n{0 t, 1 2},{3}\n",
        changes,
      ),
    "a shop's JSON": (changes) =>
      damage(
        '{"orders":[{"name":"#1","created_at":"2024-01-01","line_items":[{"id":1,"sku":"a","quantity":1}],"refunds":[{"refund_line_items":[{"line_item_id":2}]}]}]}',
        changes,
      ),
    Parquet: (changes) => damage(parquetFile({ order: ['1', '1'], sku: ['a', 'b'] }), changes),
    gzip: (changes) => damage(gzipSync(CSV), changes),
    'a workbook': (changes) => damage(workbook(SHEETS), changes),
    "a workbook's XML": (changes) => workbook(SHEETS, { edit: damageXml(changes) }),
    'an .xls workbook': (changes) => damage(XLS, changes),
    "an .xls workbook's sectors": (changes) => overwrite(XLS, changes),
    "an .xls workbook's records": (changes) => compoundFile(overwrite(xlsStream(XLS), changes)),
    "Excel 95's records": (changes) => compoundFile(overwrite(xlsStream(XLS_95), changes)),
  }),
)('damage to %s gives one-line baskets or a plain refusal, never a crash', async (_, make) => {
  const property = fc.asyncProperty(edits, async (changes) => {
    const outcome = await read(make(changes)).catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(UnreadableFileError);
    else for (const text of outcome.texts) expect(text).toMatch(/^\{[^\r\n]*\}$/);
  });
  await fc.assert(property, SEEDED);
});

test.each(
  Object.entries({
    "Shopify's products": SHOPIFY_CSV,
    "WooCommerce's products": WOOCOMMERCE_CSV,
    'a feed in TSV': MERCHANT_TSV,
    'a feed in XML': MERCHANT_RSS,
    'a table of products': PLAIN_CSV,
    'products in JSON': PLAIN_JSON,
    'a backup': '{"id":"1","items":["a"]}\n{"product":{"id":"a","price":1,"pins":["b"]}}\n',
    "a shop's products in JSON":
      '{"products":[{"handle":"a","title":"A","variants":[{"sku":"a","price":"1.50"},{"title":"B"}]}]}',
  }),
)('damage to %s gives products that a sidecar reads or a plain refusal, never a crash', async (_, sample) => {
  const property = fc.asyncProperty(edits, async (changes) => {
    const outcome = await readProducts(damage(sample, changes)).catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(UnreadableFileError);
    else expect(outcome.texts.map((text) => readProduct(text, 'merge-product').id)).toEqual(outcome.ids);
  });
  await fc.assert(property, { ...SEEDED, numRuns: SEEDED.numRuns / 2 });
});

test('any amount reads back from the way that a country writes it', () => {
  const places = [
    'en-US USD',
    'en-GB GBP',
    'de-DE EUR',
    'de-CH CHF',
    'fr-FR EUR',
    'nl-NL EUR',
    'sv-SE SEK',
    'pl-PL PLN',
    'pt-BR BRL',
    'en-IN INR',
  ];
  const formats = places.map(
    (place) => new Intl.NumberFormat(place.slice(0, 5), { style: 'currency', currency: place.slice(6) }),
  );
  const property = fc.property(fc.constantFrom(...formats), fc.nat(), (format, cents) => {
    expect(new PriceColumn(undefined).read(format.format(cents / 100), '')?.amount).toBe(cents / 100);
  });
  fc.assert(property, { ...SEEDED, numRuns: SEEDED.numRuns * 5 });
});

test('any baskets read the same from JSON lists, from both kinds of ARFF and from ticks', async () => {
  const names = fc.uniqueArray(
    id.map((text) => `p${text}`),
    { minLength: 3, maxLength: 6 },
  );
  const ticks = fc.array(fc.array(fc.boolean(), { minLength: 6, maxLength: 6 }), { minLength: 1 });
  const property = fc.asyncProperty(names, ticks, async (products, table) => {
    const rows = table.map((row) => products.map((_, at) => row[at]));
    const baskets = rows
      .map((row) => products.filter((_, at) => row[at]))
      .filter((items) => items.length > 0);
    fc.pre(baskets.length > 0);
    const attributes = products.map((name) => `@attribute '${name.replace(/['\\]/g, '\\$&')}' {f, t}\n`);
    const arff = (write) => `@relation r\n${attributes.join('')}@data\n${rows.map(write).join('\n')}`;
    const header = products.map((name) => `"${name.replaceAll('"', '""')}"`);
    for (const content of [
      JSON.stringify(baskets),
      JSON.stringify({ baskets }, null, 1),
      arff((row) => row.map((tick) => (tick ? 't' : '?')).join(', ')),
      arff((row) => `{${row.flatMap((tick, at) => (tick ? `${at} t` : [])).join(', ')}}`),
      [header, ...rows].join('\n'),
    ])
      expect((await read(content)).items).toEqual(baskets);
  });
  await fc.assert(property, { ...SEEDED, numRuns: SEEDED.numRuns / 2 });
});

test('whatever is read as a date can be written as one', () => {
  const piece = fc.constantFrom(
    '2024',
    '9999',
    '12',
    '1',
    '31',
    '00',
    '-',
    '/',
    '.',
    ' ',
    ':',
    'T',
    '+',
    'pm',
    'mar',
  );
  const property = fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
    expect(new Date(readDate(pieces.join(''), 'dmy') ?? 0).toISOString()).toMatch(/^\d{4}-/);
  });
  fc.assert(property, { ...SEEDED, numRuns: SEEDED.numRuns * 50 });
});
