import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { fittedId } from '../../sidecar/basket/limits.ts';
import { DEFAULT_FORMAT } from '../../sidecar/import/file.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';
import { readProducts } from '../import/product-reading.ts';
import { read } from '../import/reading.ts';
import { shopifyOrder, shopifyProduct, wooOrder, wooParent, wooProduct, wooVariation } from './payloads.ts';
import { openShop } from './shop.ts';

/** It has 129 characters, one of which is two units of a string. */
const TITLE = `⛺🏕${'x'.repeat(127)}`;
const [GREEN, RED] = [`${TITLE} - Green`, `${TITLE} - Red`];

const first = (count, text) => [...text].slice(0, count).join('');
const shortened = (id) => `${first(111, id)}~${createHash('sha256').update(id).digest('hex').slice(0, 16)}`;

const PLATFORMS = [
  {
    name: 'Shopify',
    order: ['orders/create', shopifyOrder],
    orderHeader: 'Name,Lineitem sku,Lineitem name',
    productTopic: 'products/update',
    products: [
      shopifyProduct(
        0,
        ['Green', 'Red'].map((title) => ({ sku: '', title })),
        { title: TITLE, handle: TITLE },
      ),
    ],
    productCsv: `Handle,Title,Option1 Name,Option1 Value,Variant SKU,Variant Price\n${TITLE},${TITLE},Colour,Green,,9\n${TITLE},,,Red,,9\n`,
  },
  {
    name: 'WooCommerce',
    order: ['order.created', wooOrder],
    orderHeader: 'Order Number,SKU,Item Name',
    productTopic: 'product.updated',
    products: [
      wooParent(0, [31, 32], { sku: '', name: TITLE }),
      wooVariation(31, 0, '', { name: GREEN }),
      wooVariation(32, 0, '', { name: RED }),
    ],
    productCsv: `ID,Type,SKU,Name,Regular price,Parent\n30,variable,,${TITLE},,\n31,variation,,${GREEN},9,id:30\n32,variation,,${RED},9,id:30\n`,
  },
];

describe.each(PLATFORMS)('$name', ({ order: [topic, orderOf], orderHeader, ...platform }) => {
  const linesOf = (...names) => ['pegs', ...names.map((name) => ({ sku: '', name }))];

  test.each([
    [{}, shortened],
    [{ maxIdLength: 256 }, (id) => id],
    [{ maxIdLength: 134, overLimit: 'cut' }, (id) => first(134, id)],
  ])('a long name gives one id by every way in, under %j', async (limits, idOf) => {
    const shop = await openShop({ ...limits, storefrontEnabled: true });
    const format = (await shop.call('GET', '/v1/format')).body;
    const order = orderOf(1, 0, linesOf(GREEN, RED));
    const items = ['pegs', idOf(GREEN), idOf(RED)];
    await shop.deliver(topic, order);
    expect(Object.values(await shop.items())).toEqual([items.toSorted()]);
    const csv = `${orderHeader}\n1,pegs,Pegs\n1,,${GREEN}\n1,,${RED}\n`;
    for (const file of [csv, JSON.stringify([order])])
      expect((await read(file, {}, undefined, format)).items).toEqual([items]);

    const parents = { [idOf(TITLE)]: undefined, [idOf(GREEN)]: idOf(TITLE), [idOf(RED)]: idOf(TITLE) };
    const parentsIn = (products) =>
      Object.fromEntries(Object.entries(products).map(([id, { parent }]) => [id, parent ?? undefined]));
    for (const product of platform.products)
      expect(await shop.deliver(platform.productTopic, product)).toEqual({ outcome: 'accepted' });
    expect(parentsIn(await shop.products())).toStrictEqual(parents);
    for (const file of [platform.productCsv, JSON.stringify(platform.products)])
      expect(parentsIn((await readProducts(file, {}, format)).products)).toStrictEqual(parents);

    // The lamp sells better, so the pegs come first only if the item that the page names is known.
    for (const number of [2, 3, 4]) await shop.deliver(topic, orderOf(number, 0, ['lamp']));
    await shop.call(
      'POST',
      '/v1/products',
      ['pegs', 'lamp'].map((id) => ({ id, name: id, url: `/${id}` })),
    );
    for (const item of [GREEN, TITLE]) {
      const { body } = await shop.call('GET', `/storefront/related?item=${encodeURIComponent(item)}`);
      expect(body.products.map(({ id }) => id)).toEqual(['pegs', 'lamp']);
    }
  });

  test('a long SKU is shortened and a long name is cut, in a webhook as in an import', async () => {
    const shop = await openShop();
    const [sku, name] = ['s'.repeat(300), 'n'.repeat(2049)];
    const order = orderOf(1, 0, [{ sku, name }, 'pegs']);
    expect((await shop.deliver(topic, order)).reasons).toEqual([
      expect.stringMatching(/additional.prop.value.length.*cut/),
    ]);
    const items = [
      { id: shortened(sku), name: 'n'.repeat(2048) },
      { id: 'pegs', name: 'The pegs' },
    ];
    expect(Object.values(await shop.baskets())).toMatchObject([{ items }]);
    for (const file of [`${orderHeader}\n1,${sku},${name}\n1,pegs,The pegs\n`, JSON.stringify([order])]) {
      const { baskets, notes } = await read(file);
      expect(baskets).toMatchObject([{ items }]);
      expect(notes.join()).toMatch(/id is longer.*shortened.*name is longer.*cut/);
    }
  });

  test.each([
    [undefined, [['a', 'b']]],
    [true, []],
  ])(
    'too many lines are reported, and the first are kept unless a setting refuses: %s',
    async (refuse, kept) => {
      const shop = await openShop({ maxItems: 2, refuseLargeBaskets: refuse });
      const { reasons } = await shop.deliver(topic, orderOf(1, 0, ['a', 'b', 'c']));
      expect(reasons).toEqual([expect.stringContaining('The basket has 3 items')]);
      expect(Object.values(await shop.items())).toEqual(kept);
    },
  );
});

test("a variation that is sold under its parent's long SKU does not replace the parent", async () => {
  const shop = await openShop();
  await shop.deliver('product.created', wooProduct(30, 0, TITLE, { type: 'variable', variations: [31] }));
  await shop.deliver('product.updated', wooVariation(31, 1, TITLE, { stock_status: 'outofstock' }));
  expect(await shop.availability()).toEqual({ [shortened(TITLE)]: true });
});

test('an id that fits is left alone, and any other is made to fit, under every limit', () => {
  for (let maxIdLength = 1; maxIdLength < 140; maxIdLength++) {
    const limits = { ...DEFAULTS, maxIdLength };
    const longest = '🏕'.repeat(maxIdLength);
    expect(fittedId(longest, limits)).toBe(longest);
    expect([...fittedId(`${longest}a`, limits)]).toHaveLength(Math.min(maxIdLength, 128));
  }
});

test('an import changes no id for a sidecar that does not tell its limits, and no derived id for any', async () => {
  const file = `${TITLE},pegs\nlamp,gas\n`;
  const untold = await read(file, { header: false, itemSeparator: ',' }, undefined, {
    ...DEFAULT_FORMAT,
    limits: undefined,
  });
  const told = await read(file, { header: false, itemSeparator: ',' });
  expect([untold.items[0][0], told.items[0][0]]).toEqual([TITLE, shortened(TITLE)]);
  expect(told.ids).toEqual(untold.ids);
});
