import { describe, expect, test } from 'vitest';
import { read } from './reading.ts';

const BASKETS = [
  ['tent', 'peg', 'lamp'],
  ['gas', 'stove'],
  ['tent', 'peg', 'gas', 'map'],
  ['map'],
  ['peg', 'lamp'],
  ['tent', 'gas', 'stove'],
];
const PRODUCTS = ['tent', 'peg', 'lamp', 'gas', 'stove', 'map'];

/** A row for each basket, or for each of its items. Orders and positions count from 1. */
const rows = (write) => `${BASKETS.map((items, at) => write(items, at + 1)).join('\n')}\n`;
const lines = (write) =>
  rows((items, order) => items.map((item, at) => write(item, order, at + 1)).join('\n'));
const padded = (items, filler = '') => [...items, ...Array(4 - items.length).fill(filler)];
const ticks = (items, yes, no) => PRODUCTS.map((name) => (items.includes(name) ? (yes ?? name) : no));
const sorted = (text) => `${text.trim().split('\n').sort().join('\n')}\n`;
const contents = (baskets) => baskets.map((items) => items.toSorted().join()).sort();

/** The flags that a refusal proposes, as options. */
async function proposed(content) {
  const { message } = await read(content).catch((error) => error);
  const flags = /pass (--.*?)\.( |$)/.exec(message)[1];
  const basket = [...flags.matchAll(/--basket (?:"(.*?)"|(\S+))/g)].map(([, quoted, bare]) => quoted ?? bare);
  return { basket, perDay: flags.includes('--per-day'), header: !flags.includes('--no-header') };
}

test.each(
  Object.entries({
    'a position called order': `transaction_id,order,item\n${lines((item, order, at) => `T${order},${at},${item}`)}`,
    'the same, sorted by position': `order,receipt,item\n${sorted(lines((item, order, at) => `${at - 1},T${order},${item}`))}`,
    'a kind of sale called order': `order,ticket_no,item\n${lines((item, order) => `${order % 2 ? 'web' : 'till'},${order},${item}`)}`,
    "a line's own id": `transaction_id,receipt_no,item\n${lines((item, order, at) => `${order}0${at},${order},${item}`)}`,
    'a position called id': `order_id,id,item\n${lines((item, order, at) => `${order},${at},${item}`)}`,
    'an empty order column': `order_id,invoice,item\n${lines((item, order) => `,${order},${item}`)}`,
    'an empty SKU column': `order_id,sku,product\n${lines((item, order) => `${order},,${item}`)}`,
    'a position called item': `order_id,Item #,Item Name\n${lines((item, order, at) => `${order},${at},${item}`)}`,
    'a row number called item id':
      `order_id,item_id,product\n${lines((item, order) => `${order},#,${item}`)}`.replace(
        /#/g,
        (
          (count) => () =>
            ++count
        )(0),
      ),
    'a column called Data that holds no dates': `order,data,item\n${lines((item, order) => `${order},x,${item}`)}`,
    'a header that counts': `0,1,2,3\n${rows((items) => padded(items))}`,
    'the same, with an index and None': `,0,1,2,3\n${rows((items, order) => [order * 2, ...padded(items, 'None')])}`,
    'the same, below a title': `Camping\n\n0,1,2,3\n${rows((items) => padded(items))}`,
    'a row of totals': `order,item\n${lines((item, order) => `${order},${item}`)}Total,15`,
    "R's header": `V1,V2,V3,V4\n${rows((items) => padded(items, 'NA'))}`,
    'row numbers': rows((items, order) => [order, ...items]),
    'comments above': `# Camping, 2024\n# by till\n${rows((items) => items)}`,
    'quoted lists': rows((items) => `"${items}"`),
    'quoted lists under a name': `Transaction\n${rows((items) => `"${items.join(', ')}"`)}`,
    'numbered quoted lists': rows((items, order) => `${order},"${items.join(';')}"`),
    braces: rows((items) => `{${items.join(', ')}}`),
    'braces and spaces': rows((items) => `{${items.join(' ')}}`),
    'quoted braces with an index': `"","items"\n${rows((items, order) => `"${order}","{${items}}"`)}`,
    'unquoted braces after an id': `id,items\n${rows((items, order) => `${order},{${items}}`)}`,
    "Python's lists": rows((items) => `['${items.join("', '")}']`),
    "Python's tuples": rows((items) => `('${items.join("', '")}',)`),
    'single quotes': rows((items) => `'${items.join("','")}'`),
    'a printed list under a singular name': `id,product,city\n${rows((items, order) => `${order},"['${items.join("', '")}']",Rome`)}`,
    'a plain list under a singular name': `id,product\n${rows((items, order) => `${order},"${order % 2 ? items : items.toReversed()}"`)}`,
    'ticks of 1 and 0': `order_id,${PRODUCTS}\n${rows((items, order) => [order, ...ticks(items, 1, 0)])}Total,3,3,2,3,2,2`,
    'ticks with an index': `,${PRODUCTS}\n${rows((items, order) => [order - 1, ...ticks(items, 'True', 'False')])}`,
    'ticks under a title': `Baskets\n\nWho,${PRODUCTS}\n${rows((items, order) => [`P${order}`, ...ticks(items, 'x', '')])}`,
    'ticks that are quantities': `Invoice,${PRODUCTS}\n${rows((items, order) => [order, ...ticks(items, `${order}.0`, '0.0')])}`,
    'ticks under a wide title': `Camping,,,,,2024\n${PRODUCTS}\n${rows((items) => ticks(items, 1, ''))}`,
    'ticks with exponents': `${PRODUCTS}\n${rows((items) => ticks(items, '1.00E+00', '0.00E+00'))}`,
    'ticks that are names': `${PRODUCTS}\n${rows((items) => ticks(items, undefined, ''))}`,
    'ticks beside a price': `${PRODUCTS},Spent\n${rows((items) => [...ticks(items, 'yes', 'no'), 12.5])}`,
    placeholders: `order,item\n${lines((item, order) => `${order},${item}`)}1,NONE\n2,nan\n7,NULL\n`,
  }),
)('%s', async (_, content) => {
  const { items, refused } = await read(content);
  expect(contents(items)).toEqual(contents(BASKETS));
  expect(refused).toEqual([]);
});

test.each([
  [
    '0 1 2 3\n4 5\n6 7 8\n',
    [
      ['0', '1', '2', '3'],
      ['4', '5'],
      ['6', '7', '8'],
    ],
  ],
  [
    'I1,I2,I3\nI2,I4\n',
    [
      ['I1', 'I2', 'I3'],
      ['I2', 'I4'],
    ],
  ],
  ['(new) tent,peg (big)\ngas\nmap,gas\n', [['(new) tent', 'peg (big)'], ['gas'], ['map', 'gas']]],
  ['order,item\n1,"Shirt, red"\n2,"Shirt, blue"\n', [['Shirt, red'], ['Shirt, blue']]],
  ['order,item\n1,{8f-01}\n1,{8f-02}\n', [['{8f-01}', '{8f-02}']]],
  [
    'order,item_id,name\n1,1,a\n1,2,b\n2,1,a\n2,2,b\n',
    [
      ['1', '2'],
      ['1', '2'],
    ],
  ],
  ['order,item\n1,size\n1,size=2\n', [['size', 'size=2']]],
  ['order,item\n1,Nan\n1,Dal\n', [['Nan', 'Dal']]],
  ['order,item,qty\n1,None,2\n1,Dal,1\n', [['None', 'Dal']]],
  ['None,Dal\nRice\n', [['None', 'Dal'], ['Rice']]],
])('%j only looks like a wrong reading', async (content, items) => {
  expect((await read(content)).items).toEqual(items);
});

test.each([
  ['order,item\n1,None\n1,Dal\n', [['None', 'Dal']]],
  ['order,sku,name\n1,nan,Nan bread\n1,dal,Dal\n', [['nan', 'dal']]],
  [
    'Dal,None\nRice,Dal,Tea\n',
    [
      ['Dal', 'None'],
      ['Rice', 'Dal', 'Tea'],
    ],
  ],
  ['order,item\n1,None\n1,D-1\n1,R-2\n', [['D-1', 'R-2']]],
  ['order,item,price\n1,None,None\n1,Dal,2\n', [['Dal']]],
])(
  'the rows of %j show whether a placeholder is a product, and the report says so',
  async (content, items) => {
    const found = await read(content);
    expect(found.items).toEqual(items);
    expect([...found.notes, ...found.skipped]).toEqual([expect.stringMatching(/"(None|nan)"/)]);
  },
);

test('a stray word among ticks refuses its basket, and the product stays', async () => {
  const content = `${PRODUCTS}\n${rows((items) => ticks(items, 1, 0))}some,0,1,0,0,0\n1E0,0,0,0,0,１\n`;
  expect(await read(content)).toMatchObject({
    items: [...BASKETS, ['tent', 'map']],
    refused: ['1 × a quantity is not a number @8'],
  });
});

test('order lines with no header keep the commas in their names', async () => {
  const { items } = await read('1,"Pegs, steel"\n1,tent\n', { header: false, basket: ['1'] });
  expect(items).toEqual([['Pegs, steel', 'tent']]);
});

test('a placeholder is counted, can be kept, and is no order id', async () => {
  const content = 'order,item\n1,tent\n1,NONE\nNULL,peg\n';
  expect(await read(content)).toMatchObject({
    skipped: [expect.stringMatching(/^1 × "NONE".*--keep-item.*@3/)],
    refused: ['1 × no order id @4'],
  });
  expect((await read(content, { keepItem: ['NONE'] })).items).toEqual([['tent', 'NONE']]);
});

test.each([
  [`order,item\n${lines((item, _, at) => `${at},${item}`)}`, /"order" only numbers the rows.*--basket/],
  [
    `order,item,what\n${lines((item, order, at) => `${order},${at},${item}`)}`,
    /"item" only numbers the rows.*--item/,
  ],
  [
    `order,item\n${Array.from({ length: 3000 }, (_, at) => `${(at * 7) % 9},p${at % 50}`).join('\n')}`,
    /only 9 different values in 3000 rows/,
  ],
  [rows((items) => ticks(items, 1, 0)), /no header names them/],
  ["[['tent', 'peg'], ['gas']]", /several lists that are not JSON/],
  [rows((_, order) => [100 + order, 'tent', 'peg']), /pass --no-header --basket 1/],
  [`${PRODUCTS}\n${rows((items) => ticks(items, 1, 0))}`, /Leave out --no-header/, { header: false }],
  [`order,thing,gift,paid\n${lines((item, order) => `${order},${item},0,1`)}`, /hold the item/],
  [lines((item, order) => `A${order},${item}`), /--no-header, and give --basket, --item(?!.*alone)/],
  [
    `Kuitti,Tuote,Hinta\n${lines((item, order) => `${order},${item},5`)}`,
    /^(?!.*--no-header).*--basket and --item/,
  ],
])('wrong reading %# stops the import', async (content, message, options = {}) => {
  await expect(read(content, options)).rejects.toThrow(message);
});

describe('order ids', () => {
  test.each(
    Object.entries({
      'a customer': `ID,Date,Item\n${lines((item, order, at) => `${order % 2},2024-0${order}-01 10:0${at},${item}`)}`,
      'a number that starts again each day': `receipt no,date,item\n${lines((item, order) => `${order % 2},2024-03-0${Math.ceil(order / 2)},${item}`)}`,
      'a number that each shop has': `Store,order,item\n${lines((item, order) => `${order % 3},${order % 2},${item}`)}`,
      'a number that two customers have': `order,customer_id,item\n${lines((item, order) => `${order % 5},${order},${item}`)}`,
      'no order, but a member and a day': `Member_number,Date,Item\n${lines((item, order) => `${order % 2},2024-0${order}-01,${item}`)}`,
      'an id before the items': rows((items, order) => [`T${order}00`, ...items]),
    }),
  )('%s stops the reading, and the proposed flags read it right', async (_, content) => {
    expect(contents((await read(content, await proposed(content))).items)).toEqual(contents(BASKETS));
  });

  test.each(
    Object.entries({
      'lines that differ by minutes': `id,date,item\n${lines((item, order, at) => `${order},2024-03-0${order + (at > 1)} ${at > 1 ? '00:0' : '23:5'}${at},${item}`)}`,
      'orders that were shipped in parts': `order_id,date,item\n${lines((item, order, at) => `${order},2024-03-${10 + order + (at > 1) * 4},${item}`)}`,
      'the same, sorted by the day of shipping': `date,order_id,shipment,item\n${sorted(lines((item, order, at) => `2024-03-${10 + order + at * 3},${order},${at},${item}`))}`,
      "one customer's order from two stores": `order_id,customer,store,item\n${lines((item, order, at) => `${order},c${order},${at % 2},${item}`)}`,
    }),
  )('%s stay one basket', async (_, content) => {
    expect(contents((await read(content)).items)).toEqual(contents(BASKETS));
  });

  test('--basket settles it, with a note', async () => {
    const { items, notes } = await read('id,date,item\n1,2024-01-01,a\n1,2024-09-01,b\n', { basket: ['id'] });
    expect([items, notes]).toEqual([[['a', 'b']], [expect.stringContaining('several days')]]);
  });

  test('a date that is a part of the id is still the date', async () => {
    expect(
      (await read('Member,Date,Item\n7,2024-01-02,a\n', { basket: ['Member', 'Date'] })).baskets,
    ).toEqual([{ id: '7|2024-01-02', date: '2024-01-02T00:00:00.000Z', items: ['a'] }]);
  });
});

test.each([
  'Nº do Pedido;Data;Código do Produto;Descrição;Qtd',
  'No. Transaksi;Tanggal;Kode Barang;Nama Barang;Jumlah',
  'SİPARİŞ NUMARASI;Tarih;Ürün Kodu;ÜRÜN ADI;Adet',
  'Nr zamówienia;Data sprzedaży;Kod produktu;Nazwa towaru;Ilość',
  '№ заказа;Дата;Артикул;Наименование;Кол-во',
  '注文番号;注文日;商品コード;商品名;個数',
  '订单编号;下单时间;商品编码;商品名称;数量',
])('the names %s are known', async (header) => {
  expect((await read(`${header}\n1;2024-01-02;T-1;Tent;1\n1;2024-01-02;P-1;Peg;0\n`)).baskets).toEqual([
    { id: '1', date: '2024-01-02T00:00:00.000Z', items: [{ id: 'T-1', name: 'Tent' }] },
  ]);
});
