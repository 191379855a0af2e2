import { describe, expect, test } from 'vitest';
import { familyOf, shopProductsIn } from '../../sidecar/import/products/json-products.ts';
import { parseJson } from '../../sidecar/text/json.ts';
import { readProducts, SHOPIFY_CSV, WOOCOMMERCE_CSV } from '../import/product-reading.ts';
import { shopifyOrder, shopifyProduct, wooParent, wooProduct, wooVariation } from './payloads.ts';
import { openShop } from './shop.ts';

const parsed = (record) => parseJson(JSON.stringify(record), () => {});

/** The products that an import of these records sends. */
const imported = (...records) =>
  shopProductsIn(records.map(parsed))
    .records.flat()
    .map(({ id, members }) => ({ id, ...members }));

describe('Shopify', () => {
  const shared = { brand: 'Acme', category: ['Shelter'], tags: ['camping', 'new'], shopifyId: '77' };

  test('variants get their parent, and the ids that their order lines have', async () => {
    const shop = await openShop();
    const red = { sku: '', title: 'Red / L', price: '89.50', image_id: 2, inventory_quantity: 0 };
    await shop.deliver('products/create', shopifyProduct(0, ['G', red]));
    const image = 'https://cdn.example/tent.jpg';
    const tent = { ...shared, image, price: 99, available: true };
    expect(Object.values(await shop.products())).toEqual([
      { ...tent, id: 'tent', name: 'Tent', url: '/products/tent' },
      { ...tent, id: 'G', name: 'Tent - G', url: '/products/tent?variant=400', parent: 'tent' },
      {
        ...shared,
        id: 'Tent - Red / L',
        name: 'Tent - Red / L',
        url: '/products/tent?variant=401',
        image: 'https://cdn.example/red.jpg',
        price: 89.5,
        available: false,
        parent: 'tent',
      },
    ]);
  });

  test.each([
    ['sold out', {}, { inventory_quantity: 0 }, false],
    ['on back order', {}, { inventory_quantity: -2, inventory_policy: 'continue' }, true],
    ['not tracked', {}, { inventory_quantity: 0, inventory_management: null }, true],
    ['a draft', { status: 'draft' }, {}, false],
    ['archived', { status: 'archived' }, {}, false],
    ['not in the online store', { published_at: null }, {}, false],
  ])('a product that is %s', async (_, product, variant, available) => {
    const shop = await openShop();
    await shop.deliver('products/update', shopifyProduct(0, [{ sku: 'T', ...variant }], product));
    expect(await shop.availability()).toEqual({ T: available });
  });

  test('where a webhook does not say whether stock is tracked, the import or a setting does', async () => {
    const empty = shopifyProduct(
      0,
      ['A', 'B'].map((sku) => ({ sku, inventory_quantity: 0 })),
    );
    const shop = await openShop();
    await shop.call('PUT', '/v1/products/A', { tracked: false });
    await shop.deliver('products/update', empty);
    expect(await shop.availability()).toEqual({ tent: true, A: true, B: false });
    const untracked = await openShop({ shopifyTracksStock: false });
    await untracked.deliver('products/update', empty);
    expect(await untracked.availability()).toEqual({ tent: true, A: true, B: true });
  });

  test('variants that share a SKU are one product, which is available if any of them is', async () => {
    const shop = await openShop();
    const variants = [
      { sku: 'T', title: 'S', inventory_quantity: 0, price: '5' },
      { sku: 'T', title: 'L' },
    ];
    await shop.deliver('products/update', shopifyProduct(0, variants));
    expect(Object.values(await shop.products())).toMatchObject([
      { id: 'T', name: 'Tent', price: 99, available: true },
    ]);
  });

  test("the shop's own members stay, and what the platform has emptied goes", async () => {
    const shop = await openShop();
    const own = { hidden: true, pins: ['pegs'], bans: ['gas'], currency: 'EUR', margin: 3 };
    await shop.call('PUT', '/v1/products/T', { ...own, tags: ['old'] });
    await shop.deliver('products/update', shopifyProduct(0, ['T'], { tags: '' }));
    await shop.deliver('products/delete', { id: 77 });
    const { T } = await shop.products();
    expect(T).toMatchObject({ ...own, name: 'Tent', available: false });
    expect(T).not.toHaveProperty('tags');
  });

  test('a deleted product leaves the answers', async () => {
    const shop = await openShop();
    const related = async () => (await shop.call('GET', '/v1/related/pegs')).body.results.map(({ id }) => id);
    await shop.deliver('orders/create', shopifyOrder(1, 0, ['pegs', 'G']));
    await shop.deliver('products/create', shopifyProduct(0, ['G', 'R']));
    expect(await related()).toEqual(['G']);
    await shop.deliver('products/delete', { id: 77 });
    expect(await related()).toEqual([]);
  });

  test('what was imported is found when a variant is removed, a SKU changes or the product is deleted', async () => {
    const shop = await openShop();
    const [lamp, gas] = [
      { id: 78, handle: 'lamp' },
      { id: 79, handle: 'gas' },
    ];
    // The CSV export has no number.
    const exported = imported(shopifyProduct(0, ['G', 'R', 'B']), shopifyProduct(0, ['L'], lamp));
    await shop.call('POST', '/v1/products', [
      ...exported.map((product) => ({ ...product, shopifyId: null, url: product.url.split('?')[0] })),
      ...imported(shopifyProduct(0, ['GAS'], gas)),
    ]);
    await shop.deliver('products/update', shopifyProduct(1, ['G', 'R']));
    await shop.deliver('products/update', shopifyProduct(1, ['L2'], lamp));
    await shop.deliver('products/delete', { id: 79 });
    expect(await shop.availability()).toEqual({
      tent: true,
      G: true,
      R: true,
      B: false,
      L: false,
      L2: true,
      GAS: false,
    });
  });

  test('2,048 variants fit, and those that a webhook only lists stay as they are', async () => {
    const shop = await openShop();
    const variants = Array.from({ length: 2048 }, (_, at) => ({ sku: `T${at}`, barcode: 'x'.repeat(600) }));
    expect(await shop.deliver('products/create', shopifyProduct(0, variants))).toEqual({
      outcome: 'accepted',
    });
    const later = shopifyProduct(1, variants);
    later.variants = later.variants.slice(0, 100).map((variant) => ({ ...variant, inventory_quantity: 0 }));
    await shop.deliver('products/update', later);
    const availability = await shop.availability();
    expect(Object.values(availability).filter(Boolean)).toHaveLength(1 + 1948);
    expect(availability).toMatchObject({ tent: true, T99: false, T100: true });
  });

  test('a variant past a limit is named and left out, and the others are kept', async () => {
    const shop = await openShop();
    const large = { sku: 'X', title: 'x'.repeat(40_000) };
    const receipt = await shop.deliver('products/create', shopifyProduct(0, ['G', large]));
    expect(receipt).toEqual({
      outcome: 'unusable',
      reasons: [expect.stringContaining('products.max.bytes')],
    });
    await shop.deliver('products/delete', { id: 77 });
    expect(await shop.availability()).toEqual({ tent: false, G: false });
  });

  test("GraphQL and an online store's products.json give the products that a webhook does", () => {
    const rest = shopifyProduct(0, ['G', { sku: 'R', inventory_quantity: 0, image_id: 2 }]);
    const variants = rest.variants.map(({ id, sku, title, price }) => ({ id, sku, title, price }));
    const node = {
      id: 'gid://shopify/Product/77',
      handle: 'tent',
      title: 'Tent',
      vendor: 'Acme',
      productType: 'Shelter',
      tags: ['camping', 'new'],
      status: 'ACTIVE',
      featuredMedia: { preview: { image: { url: rest.image.src } } },
      variants: {
        nodes: variants.map((variant, at) => ({
          ...variant,
          id: `gid://shopify/ProductVariant/${variant.id}`,
          availableForSale: at === 0,
          image: at === 0 ? null : { url: rest.images[1].src },
        })),
      },
    };
    const storefront = {
      ...rest,
      status: undefined,
      image: undefined,
      tags: node.tags,
      variants: variants.map((variant, at) => ({
        ...variant,
        available: at === 0,
        featured_image: at ? rest.images[1] : null,
      })),
    };
    expect(imported({ node })).toEqual(imported(rest));
    expect(imported(storefront)).toEqual(imported(rest));
  });
});

describe('WooCommerce', () => {
  test("a variation takes its parent's category, and follows a change of it or of the parent's SKU", async () => {
    const shop = await openShop();
    await shop.deliver('product.created', wooParent(0, [31]));
    await shop.deliver('product.created', wooVariation(31, 0, 'G', { price: '89.5' }));
    expect((await shop.products()).G).toEqual({
      id: 'G',
      name: 'Tent - G',
      url: 'https://shop.example/product/tent/',
      image: 'https://shop.example/tent.jpg',
      price: 89.5,
      available: true,
      parent: 'TENT',
      category: ['Tents & tarps'],
      woocommerceId: '31',
      woocommerceKey: '31@',
    });
    await shop.deliver('product.updated', wooParent(1, [31], { sku: 'NEW', categories: [{ name: 'Sale' }] }));
    await shop.deliver('product.updated', wooVariation(31, 2, 'G'));
    await shop.deliver('product.created', wooParent(0, [31]));
    expect(await shop.products()).toMatchObject({
      TENT: { available: false },
      NEW: { available: true },
      G: { available: true, parent: 'NEW', category: ['Sale'] },
    });
  });

  test("a variation's name follows its parent's, also from before that was first saved", async () => {
    const shop = await openShop();
    await shop.deliver('product.created', wooVariation(31, 0, 'G', { name: 'AUTO-DRAFT - Green' }));
    for (const [second, name] of ['Tent', 'Tent - Large', 'Dome'].entries()) {
      await shop.deliver('product.updated', wooParent(second, [31], { name }));
      expect((await shop.products()).G.name).toBe(`${name} - Green`);
    }
  });

  test("a parent that the shop gave stays, and one from a variation's use of the SKU goes", async () => {
    const shop = await openShop();
    await shop.call('POST', '/v1/products', [
      ...imported(wooParent(0, [31]), wooVariation(31, 0, 'G')),
      { id: 'RED', parent: 'LAMP', woocommerceId: '6' },
    ]);
    for (const [id, sku] of [
      [6, 'RED'],
      [5, 'LAMP'],
      [7, 'G'],
    ])
      await shop.deliver('product.updated', wooProduct(id, 1, sku));
    await shop.deliver('product.updated', wooParent(2, []));
    const { RED, G } = await shop.products();
    expect([RED.parent, RED.available, G.parent, G.available]).toEqual(['LAMP', true, undefined, true]);
  });

  test("a sold-out variation that has its parent's SKU does not hide the parent", async () => {
    const shop = await openShop();
    await shop.deliver('product.created', wooParent(0, [31, 32]));
    await shop.deliver('product.updated', wooVariation(31, 1, 'TENT', { stock_status: 'outofstock' }));
    expect(Object.values(await shop.products())).toMatchObject([
      { id: 'TENT', name: 'Tent', available: true },
    ]);
  });

  test.each([
    [{ stock_status: 'outofstock' }, false],
    [{ stock_status: 'onbackorder' }, true],
    [{ stock_status: undefined, in_stock: false }, false],
    [{ status: 'draft' }, false],
    [{ status: 'private' }, false],
    [{ catalog_visibility: 'hidden' }, false],
  ])('a product with %j', async (members, available) => {
    const shop = await openShop();
    await shop.deliver('product.updated', wooProduct(5, 0, '', members));
    expect(await shop.availability()).toEqual({ Tent: available });
  });

  test('an imported product goes to the trash and comes back, and an imported variation is removed', async () => {
    const shop = await openShop();
    const family = [wooParent(0, [31, 32]), wooVariation(31, 0, 'G'), wooVariation(32, 0, 'R')];
    await shop.call('POST', '/v1/products', imported(...family, wooProduct(5, 0, 'L')));
    await shop.deliver('product.deleted', { id: 5 });
    await shop.deliver('product.updated', wooParent(1, [31]));
    expect(await shop.availability()).toEqual({ TENT: true, G: true, R: false, L: false });
    await shop.deliver('product.restored', wooProduct(5, 2, 'L'));
    expect((await shop.availability()).L).toBe(true);
  });

  test("the API's list of variations gives them the names that order lines have", () => {
    const listed = (id, ...attributes) =>
      wooVariation(id, 0, '', {
        name: 'not the name of its line',
        images: undefined,
        attributes: attributes.map(([slug, option]) => ({ slug, option })),
      });
    const products = imported(
      wooParent(0, [31, 32, 33], { sku: '' }),
      listed(31, ['pa_main-colour', 'Red']),
      listed(32, ['pa_colour', 'Red'], ['size', 'L']),
      listed(33, ['pa_main-colour', 'Red'], ['size', 'L']),
    );
    expect(products.map(({ id, parent }) => [id, parent])).toEqual([
      ['Tent', undefined],
      ['Tent - Red', 'Tent'],
      ['Tent - Red, L', 'Tent'],
    ]);
  });
});

test("a product and its variations are one family, and a shop's plain JSON is none", () => {
  const records = [
    wooParent(0, [31]),
    wooVariation(31, 0, 'G'),
    { id: 1, sku: 'a', name: 'x', type: 'lamp' },
  ];
  expect(records.map((record) => familyOf(parsed(record))?.family)).toEqual(['30', '30', undefined]);
});

test.each([
  {
    topic: 'products/update',
    csv: SHOPIFY_CSV,
    payloads: [
      shopifyProduct(1, [
        { sku: 'T-G', title: 'Green / L' },
        { sku: 'T-O', title: 'Orange / L', inventory_quantity: 0 },
        { sku: null, title: 'Blue / S' },
      ]),
      shopifyProduct(1, [{ sku: '0042', inventory_quantity: 0 }], { id: 78, handle: 'lamp', title: 'Lamp' }),
    ],
    changed: ['tent', 'T-G', 'T-O', 'Tent - Blue / S', '0042'],
  },
  {
    topic: 'product.updated',
    csv: WOOCOMMERCE_CSV,
    payloads: [
      wooVariation(12, 1, 'T-G', { parent_id: 11 }),
      wooVariation(14, 1, 'tent', { parent_id: 11, stock_status: 'outofstock' }),
      wooParent(1, [12, 13, 14], { id: 11, sku: 'tent' }),
    ],
    changed: ['tent', 'T-G'],
  },
])(
  '$topic updates the products that the CSV export gave, and adds none',
  async ({ topic, csv, payloads, changed }) => {
    const shop = await openShop();
    await shop.call('POST', '/v1/products', (await readProducts(csv)).texts.join('\n'));
    const outline = async () =>
      Object.values(await shop.products()).map(({ id, parent, available }) => ({ id, parent, available }));
    const before = await outline();
    for (const payload of payloads) await shop.deliver(topic, payload);
    expect(await outline()).toEqual(before);
    const repriced = Object.values(await shop.products()).filter(({ price }) => price === 99);
    expect(repriced.map(({ id }) => id).sort()).toEqual(changed.sort());
  },
);
