import { describe, expect, test } from 'vitest';
import { read } from './reading.ts';

const ITEMS = [
  { id: 'T-1', name: 'Tent' },
  { id: 'P-1', name: 'Pegs, steel' },
];

test('Shopify: Name is the order, its own fields stand on its first row, and a SKU may lack', async () => {
  const { baskets, choices } = await read(
    `Name,Email,Paid at,Created at,Lineitem quantity,Lineitem name,Lineitem sku,Billing Name,Billing Country,Id,Vendor
#1002,a@example.com,2024-03-05 10:00:00 -0500,2024-03-01 20:15:00 -0500,1,Tent,T-1,Ann,DE,5501,Acme
#1002,a@example.com,,2024-03-01 20:15:00 -0500,2,"Pegs, steel",P-1,,,,
#1002,a@example.com,,2024-03-01 20:15:00 -0500,1,Gift wrap,,,,,Own
`,
    { property: ['country=Billing Country', 'vendor'] },
  );
  expect(choices).toMatchObject({ basket: 'Name', item: 'Lineitem sku', date: 'Created at' });
  expect(baskets).toEqual([
    {
      id: '#1002',
      date: '2024-03-02T01:15:00.000Z',
      country: 'DE',
      items: [
        { ...ITEMS[0], vendor: 'Acme' },
        ITEMS[1],
        { id: 'Gift wrap', name: 'Gift wrap', vendor: 'Own' },
      ],
    },
  ]);
});

test.each(
  Object.entries({
    'WooCommerce, Advanced Order Export': `"Order Number","Order Status","Order Date","First Name (Billing)",SKU,"Item #","Item Name","Quantity (- Refund)"
0017,Completed,"2024-03-21 08:15",Ann,T-1,1,Tent,1
0017,Completed,"2024-03-21 08:15",Ann,P-1,2,"Pegs, steel",2
0017,Completed,"2024-03-21 08:15",Ann,L-1,3,Lamp,0`,
    'WooCommerce, a row an item': `order_id,order_number,order_date,item_id,item_product_id,item_name,item_sku,item_quantity
0017,17,2024-03-21 08:15:00,901,31,Tent,T-1,1
0017,17,2024-03-21 08:15:00,902,32,"Pegs, steel",P-1,2`,
    'WooCommerce, a column an item': `order_id,order_date,shipping_items,line_item_1,line_item_2,line_item_3
0017,3/21/2024 8:15:00,x,name:Tent|product_id:31|sku:T-1|quantity:1|total:9,"name:Pegs, steel|product_id:32|sku:P-1|quantity:2",`,
    'WooCommerce, all items in one cell': `order_id,order_date,line_items
0017,2024-03-21 08:15:00,"id:901|name:Tent|product_id:31|sku:T-1|quantity:1;id:902|name:Pegs, steel|sku:P-1|quantity:2"`,
    "Magento, the order items' table": `item_id,order_id,increment_id,parent_item_id,created_at,product_id,sku,name,qty_ordered
1,9,0017,,2024-03-21 08:15:00,30,T-1,Tent,1.0000
2,9,0017,1,2024-03-21 08:15:00,31,T-1,Tent-Green,1.0000
3,9,0017,,2024-03-21 08:15:00,32,P-1,"Pegs, steel",2.0000`,
    'Magento, an export extension': `Order Number,Order Date,Total Qty Items Ordered,Customer Name,Item Name,Item SKU,Item Qty Ordered
0017,"Mar 21, 2024 8:15:00 AM",3,Ann,Tent,T-1,1
0017,"Mar 21, 2024 8:15:00 AM",3,Ann,"Pegs, steel",P-1,2`,
    'Magento, the order on its first row only': `increment_id,created_at,status,item:sku,item:name,item:qty_ordered
0017,2024-03-21 08:15:00,complete,T-1,Tent,1
,,,P-1,"Pegs, steel",2`,
  }),
)('%s', async (_, content) => {
  expect((await read(content)).baskets).toEqual([
    { id: '0017', date: '2024-03-21T08:15:00.000Z', items: ITEMS },
  ]);
});

test("WooCommerce's own orders report, which has names only", async () => {
  const { baskets } = await read(
    'Date,"Order #",Status,Customer,Product(s),"Items sold"\n"2024-03-21 08:15:00",17,completed,Ann,"1× Tent, 2× Pegs, steel",3\n',
  );
  expect(baskets).toEqual([{ id: '17', date: '2024-03-21T08:15:00.000Z', items: ['Tent', 'Pegs, steel'] }]);
});

describe('the API and the export give the same baskets, without cancelled orders', () => {
  const created = '2024-03-01T20:15:00-05:00';
  const lines = [
    { id: 1, sku: 'T-1', title: 'Tent', name: 'Tent - Green', quantity: 1 },
    { id: 2, sku: null, title: 'Wrap', name: 'Wrap - Red', quantity: 2 },
  ];
  const shopify = [
    {
      id: 51,
      name: '#1',
      created_at: created,
      email: 'a@example.com',
      cancelled_at: null,
      line_items: lines,
    },
    { id: 52, name: '#2', created_at: created, cancelled_at: created, line_items: lines },
    { id: 53, name: '#3', created_at: created, financial_status: 'refunded', line_items: lines },
  ];
  const woo = ['completed', 'cancelled', 'refunded'].map((status, at) => ({
    id: 51 + at,
    number: `#${at + 1}`,
    status,
    date_created_gmt: '2024-03-02T01:15:00',
    line_items: lines,
  }));
  const graphql = shopify.map(({ name, cancelled_at, financial_status }) => ({
    node: {
      name,
      createdAt: created,
      cancelledAt: cancelled_at,
      displayFinancialStatus: financial_status?.toUpperCase(),
      lineItems: { nodes: lines },
    },
  }));
  const rows = (first, later) =>
    first
      .map(
        (cells, at) =>
          `#${at + 1},${created},T-1,Tent - Green,${cells}\n#${at + 1},${created},,Wrap - Red,${later ?? cells}\n`,
      )
      .join('');

  test.each(
    Object.entries({
      "Shopify's export": `Name,Created at,Lineitem sku,Lineitem name,Financial Status,Cancelled at\n${rows(['partially_refunded,', `paid,${created}`, 'refunded,'], ',')}`,
      "Shopify's REST API": JSON.stringify({ orders: shopify }, null, 2),
      "Shopify's single orders": shopify.map((order) => JSON.stringify({ order })).join('\n'),
      "Shopify's GraphQL API": JSON.stringify({ data: { orders: { edges: graphql } } }),
      "WooCommerce's export": `Order Number,Order Date,SKU,Item Name,Status\n${rows(['wc-completed', 'wc-cancelled', 'Refunded'])}`,
      "WooCommerce's REST API": JSON.stringify(woo),
    }),
  )('%s', async (_, content) => {
    const items = [
      { id: 'T-1', name: 'Tent - Green' },
      { id: 'Wrap - Red', name: 'Wrap - Red' },
    ];
    const found = await read(content);
    expect(found.baskets).toEqual([{ id: '#1', date: '2024-03-02T01:15:00.000Z', items }]);
    expect([found.cancelledOrders, found.skipped]).toEqual([
      2,
      [expect.stringMatching(/^4 × .*--keep-cancelled/)],
    ]);
    expect((await read(content, { keepCancelled: true, idPrefix: 'uk' })).ids).toEqual([
      'uk#1',
      'uk#2',
      'uk#3',
    ]);
  });

  test("Shopify's lines that were refunded or removed are left out", async () => {
    const refunds = [{ refund_line_items: [1, 2].map((id) => ({ line_item_id: id, quantity: 1 })) }];
    const line_items = [...lines, { id: 3, sku: 'G-1', quantity: 1, current_quantity: 0 }];
    expect((await read(JSON.stringify({ ...shopify[0], line_items, refunds }))).items).toEqual([
      ['Wrap - Red'],
    ]);
  });

  test('a reply may be far longer than a basket may be', async () => {
    const orders = [1, 2].map((id) => ({ id, note: 'x'.repeat(4_000_000), line_items: lines }));
    expect((await read(JSON.stringify({ orders }))).ids).toEqual(['1', '2']);
  });
});

test('Square: an item may lack a SKU, and a sale that is refunded in full is left out', async () => {
  const { baskets, cancelledOrders } =
    await read(`Date,Item,Qty,Price Point Name,SKU,Transaction ID,Event Type
2024-09-09,Tent,-1.0,Regular,T-1,b,Refund
2024-09-08,Tea,-1.0,Regular,,a,Refund
2024-03-02,Tent,1.0,Regular,T-1,b,Payment
2024-03-01,Tent,1.0,Regular,T-1,a,Payment
2024-03-01,Tea,2.0,Regular,,a,Payment`);
  expect(baskets).toEqual([
    { id: 'a', date: '2024-03-01T00:00:00.000Z', items: [ITEMS[0], { id: 'Tea', name: 'Tea' }] },
  ]);
  expect(cancelledOrders).toBe(1);
});

test('Etsy: an item with no SKU goes by its listing', async () => {
  const { items } = await read(`Sale Date,Item Name,Quantity,Transaction ID,Listing ID,Order ID,SKU
03/21/24,Tent,1,801,4001,17,T-1
03/21/24,Pegs,1,802,4002,17,`);
  expect(items).toEqual([['T-1', '4002']]);
});

test('eBay: a sale with no order number goes by its record, and summary rows and the footer do no harm', async () => {
  const { ids, items, refused } = await read(`,,,,,
Sales Record Number,Order Number,Item Number,Item Title,Quantity,Sale Date
7,01-02,,,2,Mar-21-24
7,01-02,4001,Tent,1,Mar-21-24
7,01-02,4002,Pegs,1,Mar-21-24
8,,4002,Pegs,1,Mar-22-24

2,record(s) downloaded,
Seller ID : camp`);
  expect([ids, items, refused]).toEqual([['01-02', '8'], [['4001', '4002'], ['4002']], []]);
});
