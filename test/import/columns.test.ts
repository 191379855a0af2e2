import { describe, expect, test } from 'vitest';
import { DEFAULT_FORMAT } from '../../sidecar/import/file.ts';
import { read } from './reading.ts';

const TWO_BASKETS = [
  ['tent', 'peg', 'lamp'],
  ['stove', 'gas'],
];

test.each([
  ['commas', 'tent,peg,lamp\nstove,gas\n'],
  ['spaces', 'tent peg  lamp \nstove gas\n'],
  ['padding, and an item twice', 'tent,peg,lamp,peg\nstove,gas,,\n'],
  ['a numbered header', 'Item 1,Item 2,Item 3\ntent,peg,lamp\nstove,gas,\n'],
  ['an id and numbered columns', 'order,item1,item2,item3\n1,tent,peg,lamp\n2,stove,gas\n'],
  ['a list in one cell', 'order_id,items\n1,"tent, peg, lamp"\n2,"stove, gas"\n'],
  ['a list with pipes and no id', 'date,products\n2024-01-01,tent|peg|lamp\n2024-01-02,stove|gas\n'],
  ['a list that runs on unquoted', 'order_id,items\n1,tent,peg,lamp\n2,stove,gas\n'],
  ['a list under a lone header', 'items\n"tent,peg,lamp"\n"stove,gas"\n'],
  ['a printed list', `id;items\n1;['tent', 'peg', 'lamp']\n2;["stove","gas"]\n`],
  ['a plural header over order lines', 'Transaction,Items\n1,tent\n1,peg\n1,lamp\n2,stove\n2,gas\n'],
  ['an id and cells, by flags', '1,tent,peg,lamp\n2,stove,gas\n', { header: false, basket: ['1'] }],
  [
    'lines and no header',
    '1,tent\n1,peg\n2,stove\n1,lamp\n2,gas',
    { header: false, basket: ['1'], item: '2' },
  ],
  [
    'names of its own',
    'Title\nKuitti;Tuote\n1;tent\n1;peg\n1;lamp\n2;stove\n2;gas',
    { basket: ['kuitti'], item: 'Tuote' },
  ],
  ['a separator of its own', 'order,sku\n1,tent+peg+lamp\n2,stove+gas', { itemSeparator: '+' }],
  [
    'a basket of two columns',
    'who,day,item\na|,b,tent\na|,b,peg\na|,b,lamp\na,|b,stove\na,|b,gas',
    { basket: ['who', 'day'] },
  ],
])('baskets with %s', async (_, content, options = {}) => {
  const { items, refused } = await read(content, options);
  expect(items).toEqual(TWO_BASKETS);
  expect(refused).toEqual([]);
});

test.each([
  ['whole milk\nrye bread,whole milk\n', [['whole milk'], ['rye bread', 'whole milk']]],
  [
    'item1,item2\nitem2,item3\n',
    [
      ['item1', 'item2'],
      ['item2', 'item3'],
    ],
  ],
  ['1 2 3\n007 2\n4\n', [['1', '2', '3'], ['007', '2'], ['4']]],
  [
    'date,fig\nfig,plum,date\n',
    [
      ['date', 'fig'],
      ['fig', 'plum', 'date'],
    ],
  ],
])('the first row of %j is a basket', async (content, items) => {
  expect((await read(content)).items).toEqual(items);
});

test.each([
  [
    'unknown names',
    'Kuitti,Tuote,Hinta\n1,tent,5\n1,peg,2\n',
    /"Kuitti", "Tuote", "Hinta".*--basket and --item/,
  ],
  ['no order column', 'customer,sku,qty\nann,tent,1\n', /hold the order.*--basket/],
  ['no item column', 'order_id,thing,date\n1,tent,2024-01-01\n', /hold the item.*--item/],
  ['order lines and no header', 'A,tent,2024-01-01\nA,peg,2024-01-01\nB,gas,2024-01-02\n', /--no-header/],
  ['an id before the items', '1,tent,peg\n2,gas\n3,map,lamp,mug\n', /--no-header/],
  ["Magento's order grid", 'ID,"Purchase Point","Purchase Date"\n1,Main,2024-01-01\n', /lists no items/],
  [
    'a mistyped --item',
    'order,sku\n1,a\n',
    /--item "skew" names no column. Line 1 has "order", "sku"/,
    { item: 'skew' },
  ],
  ['a mistyped --property', 'order,sku\n1,a\n', /--property "hue" names no column/, { property: ['hue'] }],
  ['a property called id', 'order,sku,id\n1,a,b\n', /"id" is taken.*KEY=COLUMN/, { property: ['id'] }],
])('%s stops the reading and names what settles it', async (_, content, message, options = {}) => {
  await expect(read(content, options)).rejects.toThrow(message);
});

test('many rows of one width are baskets only if their items change columns', async () => {
  expect((await read('tent,peg\npeg,gas\n'.repeat(15))).items).toHaveLength(30);
  await expect(read('A,peg\nB,gas\n'.repeat(15))).rejects.toThrow('--no-header');
});

test('a title above baskets that have no header is pointed out', async () => {
  expect((await read('Till 3, March\n\ntent,peg\ngas\n')).notes).toEqual([
    expect.stringMatching(/title.*@1/),
  ]);
  expect((await read('tent\n\ntent,peg\ngas\n')).notes).toEqual([]);
});

describe('rows', () => {
  test('only the sign of a quantity counts, however it is spelled', async () => {
    const bought = ['1', '0,5', '1.234,5', '1 234', '2 pcs', '+3', '２', '1e3', '.5'];
    const not = ['0', '0,00', '-1', '−2', '(3)', '4-', '0e5'];
    const rows = [...bought, ...not].map((quantity) => `1;is ${quantity};${quantity}\n`);
    const { items, skipped } = await read(`order;sku;qty\n${rows.join('')}`);
    expect(items).toEqual([bought.map((quantity) => `is ${quantity}`)]);
    expect(skipped).toEqual(['7 × the quantity is not positive @11,12,13,14,15']);
  });

  test('a faulty row refuses its own basket, and everything left out is accounted for', async () => {
    const day = '2024-01-01';
    const rows = [
      `1,${day},a,1`,
      `1,${day},b,n/a`,
      '2,soon,a,1',
      `3,${day},a,b,1`,
      `,${day},a,1`,
      `4,${day},,1`,
      '5,,a,',
    ];
    expect(await read(`order,date,sku,qty\n${rows.join('\n')}`)).toMatchObject({
      baskets: [{ id: '5', items: ['a'] }],
      skipped: ['1 × no item @7'],
      notes: [
        '1 × no quantity, so the item counts as bought @8',
        '1 × no date, so the basket gets the time of the import @8',
      ],
      refused: [
        '1 × no order id @6',
        '1 × a quantity is not a number @3',
        '1 × the date cannot be read @4',
        '1 × a row has more cells than the header; is a delimiter left unquoted? @5',
      ],
    });
  });

  test('a remark beside the table is no fault, but a row that is cut short is', async () => {
    expect(await read('order,sku,qty,\n1,tent,1,ask Ann\n2,sto')).toMatchObject({
      items: [['tent']],
      refused: ['1 × a row ends before its quantity; is the file cut short? @3'],
    });
  });

  test('ids that a spreadsheet rounded are pointed out', async () => {
    expect((await read('order,ean\n1,4.00638E+12\n')).notes[0]).toMatch(/rounded this id.*@2/);
  });

  test('only the columns asked for become properties, under the keys that the sidecar uses', async () => {
    const format = { ...DEFAULT_FORMAT, keys: { id: 'ref', date: 'at', items: 'lines' } };
    const content =
      'order,date,sku,Colour,Shop,email\n1,2024-01-01,a,red,uk,x\n1,2024-01-01,a,blue,uk,x\n1,2024-01-01,b,,uk,x\n';
    const { baskets } = await read(
      content,
      { property: ['colour', 'site=Shop'], idPrefix: 'uk-' },
      undefined,
      format,
    );
    expect(baskets).toEqual([
      {
        ref: 'uk-1',
        at: '2024-01-01T00:00:00.000Z',
        lines: [
          { ref: 'a', colour: ['red', 'blue'], site: 'uk' },
          { ref: 'b', site: 'uk' },
        ],
      },
    ]);
  });

  test('"none" switches a usual column off', async () => {
    const options = { date: 'none', quantity: 'none', name: 'none' };
    expect((await read('order,sku,date,qty,name\n1,a,x,0,Ann\n', options)).baskets).toEqual([
      { id: '1', items: ['a'] },
    ]);
  });
});
