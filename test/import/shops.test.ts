import { expect, test } from 'vitest';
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
