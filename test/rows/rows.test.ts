import { describe, expect, it } from 'vitest';
import { describeRows, openRows } from '../suites/rows.ts';
import { embedded } from '../support/backend.ts';
import { seeded } from '../support/baskets.ts';
import { clothesShop, kindOf, wornWith } from './clothes.ts';

const named = (id, name, members = {}) => ({ id, name, url: `/${id}`, ...members });
const ordersOf = (...orders) => orders.map((order) => ({ items: order.split(' ') }));

describeRows(embedded);

describe('a young shop', () => {
  it('has rows of like products before its first order', async () => {
    const { row, pages } = await openRows(embedded, clothesShop(0));
    for (const page of pages) {
      const cards = await row({ items: [page] });
      expect(cards.map(({ parent, reason }) => `${kindOf(parent)} ${reason}`)).toEqual(
        Array(4).fill(`${kindOf(page)} similar`),
      );
    }
    expect(await row({ placement: 'popular' })).toEqual([]);
  });

  it('has learned from 60 orders what is worn together, and shows no best seller instead', async () => {
    const { row, pages } = await openRows(embedded, clothesShop(60));
    const slots = [];
    for (const page of pages)
      for (const { parent, reason } of await row({ items: [page] }))
        slots.push({ reason, fits: wornWith(page).includes(kindOf(parent)) });
    expect(slots.filter(({ fits }) => fits).length).toBeGreaterThan(0.9 * 4 * pages.length);
    expect(slots.filter(({ reason }) => reason === 'popular')).toEqual([]);
  });

  it.each([
    ['Japanese', ['軽量テント二人用', 'テント用ペグ', 'ガスコンロ', '小型コンロ台']],
    ['Chinese', ['双人帐篷', '帐篷地钉', '户外燃气炉', '燃气炉支架']],
    ['Thai', ['เต็นท์สนาม', 'สมอบกเต็นท์', 'หม้อหุงข้าว', 'ฝาหม้อ']],
    ['German', ['Zelt für zwei', 'Zeltheringe', 'KOCHER, groß', 'Kochtopf']],
  ])('finds like names in %s', async (_, names) => {
    const products = names.map((name, at) => named('acbd'[at], name));
    const { ids } = await openRows(embedded, { orders: [], products });
    for (const [asked, like] of ['ac', 'ca', 'bd', 'db'])
      expect(await ids({ items: [asked], size: 1 })).toEqual([like]);
  });

  it('learns from brands, tags and descriptions, and from the names in orders where there is no product', async () => {
    const products = [
      ...['brand', 'tags'].flatMap((member) =>
        ['1', '2'].map((n) => named(member + n, `${n}${member}`, { [member]: ['Same'] })),
      ),
      named('text1', 'Oak', { description: '<p class="x">Waxed&nbsp;canvas</p>' }),
      named('text2', 'Elm', { description: 'CANVAS, waxed' }),
      named('markup', 'Ash', { description: '<p class="x">&nbsp;</p>' }),
      named('new-stove', 'Gas stove II'),
      named('fuel', 'Cartridge'),
    ];
    const orders = [{ items: [{ id: 'old', name: 'Gas stove' }, 'fuel'] }];
    const { row } = await openRows(embedded, { orders, products });
    for (const kind of ['brand', 'tags', 'text'])
      expect(await row({ items: [`${kind}1`] })).toMatchObject([{ id: `${kind}2` }, { reason: 'popular' }]);
    expect(await row({ items: ['new-stove'] })).toMatchObject([{ id: 'fuel', reason: 'predicted' }]);
  });
});

describe("a merchandiser's eye", () => {
  it('shows every new product of an old shop on a page that it goes with', async () => {
    const { pages, ids } = await openRows(embedded, clothesShop(900));
    const introduced = new Set();
    for (const page of pages) {
      const shown = await ids({ items: [page] });
      expect(new Set(shown.map(kindOf)), page).toEqual(new Set(wornWith(page)));
      for (const id of shown) if (id.startsWith('fjord')) introduced.add(id);
    }
    expect(introduced.size).toBe(9);
  });

  it('puts another kind before the second of one kind, unless that is twice as likely', async () => {
    const kinds = { belt1: 'belt', belt2: 'belt', sock: 'sock' };
    const products = Object.entries(kinds).map(([id, category]) => named(id, id, { category }));
    const rowOf = async (sales) => {
      const orders = Array.from({ length: 100 }, (_, at) =>
        Object.keys(sales).flatMap((id) => (at % 20 < sales[id] ? `jeans ${id}` : [])),
      );
      return (await openRows(embedded, { orders: ordersOf(...orders.flat()), products })).ids({
        items: ['jeans'],
      });
    };
    expect(await rowOf({ belt1: 12, belt2: 10, sock: 9 })).toEqual(['belt1', 'sock', 'belt2']);
    expect(await rowOf({ belt1: 18, belt2: 14, sock: 2 })).toEqual(['belt1', 'belt2', 'sock']);
  });

  it("keeps to women's clothes where orders do, though only the men's of these kinds have sold together", async () => {
    const products = ['men', 'women'].flatMap((tags) =>
      ['jeans', 'belt', 'hat', 'coat'].flatMap((category) =>
        [1, 2].map((n) =>
          named(`${tags}-${category}${n}`, `${category} ${n}${tags}${category}`, { category, tags }),
        ),
      ),
    );
    const orders = ordersOf(
      ...Array(20).fill(['men-jeans1 men-belt1', 'women-hat1 women-coat1', 'women-belt1']).flat(),
    );
    const { ids } = await openRows(embedded, { orders, products });
    const shown = await ids({ items: ['women-jeans2'], size: 12 });
    expect(shown.find((id) => id.includes('belt'))).toMatch(/^women/);
  });

  it('goes by the number of orders in a tiny shop, and not by which came last', async () => {
    const partners = ['pegs', 'mallet', 'lamp', 'mat'];
    const orders = partners
      .flatMap((id, at) => Array(8 - 2 * at).fill(['tent', id]))
      .map((items, day) => ({ items, date: `2024-03-${day + 1}` }));
    const { ids } = await openRows(embedded, { orders, products: partners.map((id) => named(id, id)) });
    expect(await ids({ items: ['tent'] })).toEqual(partners);
  });
});

describe('a card', () => {
  it("has its parent's name, the best-selling variant, and the variants that are for sale", async () => {
    const products = [
      named('jeans', 'Jeans', { image: '/jeans.jpg', price: 50, currency: 'EUR' }),
      named('j1', 'Jeans - Beige / M', { parent: 'jeans', price: 55, cost: 9 }),
      { id: 'j2', name: 'Jeans (blue)', parent: 'jeans' },
      named('j3', 'Jeans - Red', { parent: 'jeans', available: false }),
      ...['S', 'M'].map((size) => named(`tee${size}`, `Tee, plain - ${size}`, { parent: 'tee' })),
    ];
    const orders = ordersOf('belt j3', 'belt j3', 'belt j3', 'belt j2', 'belt teeS');
    const { row } = await openRows(embedded, { orders, products });
    expect(await row({ items: ['belt'] })).toEqual([
      {
        ...named('jeans', 'Jeans', { image: '/jeans.jpg', price: 50, currency: 'EUR' }),
        id: 'j2',
        parent: 'jeans',
        reason: 'together',
        variants: [
          { id: 'j1', name: 'Beige / M', price: 55 },
          { id: 'j2', name: 'blue', price: 50 },
        ],
        because: 'It was in 4 orders together with belt.',
      },
      expect.objectContaining({
        id: 'teeS',
        name: 'Tee, plain',
        variants: [
          { id: 'teeM', name: 'M' },
          { id: 'teeS', name: 'S' },
        ],
      }),
    ]);
  });

  it('is not shown twice for two listings of one thing, nor beside the other listing', async () => {
    const listings = ['Steel pegs', 'STEEL-PEGS.', 'Steel pegs (Copy)', 'Copy of Steel pegs'];
    const products = [...listings.map((name, at) => named(`pegs${at}`, name)), named('tent', 'Tent')];
    const orders = ordersOf('tent pegs1 pegs0', 'tent pegs1', 'tent pegs1', 'tent pegs2', 'tent pegs3');
    const { ids } = await openRows(embedded, { orders, products });
    expect(await ids({ items: ['tent'] })).toEqual(['pegs1']);
    expect(await ids({ items: ['pegs0'] })).toEqual(['tent']);
    expect(await ids({ placement: 'similar', items: ['pegs0'], size: 1 })).toEqual(['pegs1']);
  });
});

describe('variants whose parent has no product of its own', () => {
  const sized = (parent, name) =>
    ['S', 'M'].map((size) => named(parent + size, `${name} - ${size}`, { parent, brand: 'Ours' }));

  it('are not alike by their sizes or by a brand that all have', async () => {
    const names = [
      'Winter Parka',
      'Winter Hat',
      'Triangle Bikini',
      'Slim Jeans',
      'Oxford Shirt',
      'Gift Card',
    ];
    const { ids } = await openRows(embedded, {
      orders: [],
      products: names.flatMap((name, at) => sized(`p${at}`, name)),
    });
    expect(await ids({ items: ['p0M'] })).toEqual(['p1']);
  });

  it('go by their shared name, as a listing and in a reason', async () => {
    const products = [
      ...sized('a', 'Rain Jacket'),
      ...sized('b', 'Rain Jacket'),
      named('c', 'C++ Mug'),
      named('d', 'C# Mug'),
    ];
    const { row } = await openRows(embedded, { orders: ordersOf('aS bM c d', 'aM c'), products });
    expect(await row({ items: ['aM'] })).toMatchObject([
      { id: 'c', because: 'It was in 2 orders together with Rain Jacket.' },
      { id: 'd' },
    ]);
  });
});

it('lets pins and bans of any variant act on whole products', async () => {
  const { row, ids, call } = await openRows(embedded, clothesShop(90));
  await call('POST', '/v1/products', [
    { id: 'alder-parka', pins: ['dune-towel', 'dune-belt'] },
    { id: 'alder-parka-S', pins: ['dune-jeans-XS'], bans: ['alder-scarf-XS', 'dune-belt'] },
  ]);
  expect(await row({ items: ['alder-parka-S'], size: 2 })).toMatchObject([
    { id: 'dune-jeans-XS', reason: 'pinned' },
    { parent: 'dune-towel', reason: 'pinned' },
  ]);
  const shown = await ids({ items: ['alder-parka-M'], size: 12 });
  expect(shown.slice(0, 2)).toEqual(['dune-towel', 'dune-jeans']);
  expect(shown.filter((id) => ['alder-scarf', 'dune-belt'].includes(id))).toEqual([]);
});

it('says why, with the numbers of the orders', async () => {
  const shop = clothesShop(150);
  const { row } = await openRows(embedded, shop);
  const holding = (orders, ...products) =>
    orders.filter(({ items }) => products.every((id) => items.some((item) => item.startsWith(id)))).length;
  const why = async (query, product) =>
    (await row({ ...query, size: 12 })).find(({ parent }) => parent === product);
  expect(await why({ items: ['alder-parka'] }, 'alder-scarf')).toMatchObject({
    because: `It was in ${holding(shop.orders, 'alder-parka', 'alder-scarf')} orders together with Alder Parka.`,
  });
  expect(await why({ items: ['alder-parka'] }, 'fjord-scarf')).toMatchObject({
    reason: 'predicted',
    because: 'It is like Alder Scarf, which sells with Alder Parka.',
  });
  expect(await why({ items: ['fjord-parka'] }, 'alder-scarf')).toMatchObject({
    reason: 'predicted',
    because: 'It sells with Alder Parka, which is like Fjord Parka.',
  });
  expect(await why({ placement: 'popular' }, 'alder-belt')).toMatchObject({
    because: `It is in ${holding(shop.orders, 'alder-belt')} of the latest 150 orders.`,
  });
});

it('offers something of the same kind and price in place of a product', async () => {
  const products = [
    named('tent', 'Dome tent', { price: 200, available: false }),
    named('pegs', 'Dome tent pegs', { price: 5 }),
    named('other', 'Tunnel tent', { price: 180 }),
    named('gas', 'Gas'),
  ];
  const { row } = await openRows(embedded, { orders: ordersOf('tent pegs gas'), products });
  expect(await row({ placement: 'similar', items: ['tent'] })).toMatchObject([
    { id: 'other', reason: 'similar', because: 'It is like Dome tent.' },
    { id: 'pegs', reason: 'similar' },
    { id: 'gas', reason: 'popular' },
  ]);
});

it('finds related products beyond the usual proposals when most are sold out', async () => {
  const partners = Array.from({ length: 200 }, (_, at) => `p${at}`);
  const products = partners.map((id, at) => named(id, `${at}`, { available: at === 0 }));
  const orders = ordersOf(['tent', ...partners].join(' '), ['tent', ...partners.slice(1)].join(' '));
  const { row } = await openRows(embedded, { orders, products });
  expect(await row({ items: ['tent'] })).toMatchObject([{ id: 'p0', reason: 'together' }]);
});

it('goes by the latest order for what is popular, and takes only a sure rise for a trend', async () => {
  const random = seeded(2);
  const steady = Array.from({ length: 40 }, (_, at) => `steady${at}`);
  // The shop doubles in its last four weeks, when "star" takes over from "has-been", and "fluke" sells twice.
  const orders = Array.from({ length: 200 }, (_, day) => day).flatMap((day) =>
    Array.from({ length: day < 172 ? 10 : 20 }, (_, at) => ({
      date: new Date(Date.UTC(2020, 0, 1 + day)).toISOString(),
      items: [
        steady[random(40)],
        ...(at < 3 && day < 172 ? ['has-been'] : []),
        ...(at < 3 && (day >= 172 || day % 30 === 0) ? ['star'] : []),
        ...(at === 0 && day >= 198 ? ['fluke'] : []),
      ],
    })),
  );
  const products = [...steady, 'star', 'has-been', 'fluke'].map((id) => named(id, id));
  const { row, ids } = await openRows(embedded, { orders, products });
  const popular = await ids({ placement: 'popular', size: 12 });
  expect([popular[0], popular.includes('has-been')]).toEqual(['star', false]);
  expect(await row({ placement: 'trending', size: 2 })).toMatchObject([
    {
      id: 'star',
      reason: 'trending',
      because: 'It is in 84 of the latest 560 orders, and was in 18 of the 1,720 orders before.',
    },
    { reason: 'popular' },
  ]);
});

it('is given with the storefront off, and refuses a wrong ask by its cause', async () => {
  const { call, ids } = await openRows(embedded, clothesShop(9), { storefrontEnabled: false });
  expect(await ids({ items: ['alder-parka'] })).toHaveLength(4);
  for (const [body, cause] of [
    [{}, 'needs an item'],
    [{ placement: 'similar', items: [] }, 'needs an item'],
    [{ item: ['a'] }, 'Did you mean "items"'],
    [{ items: ['a'], size: 13 }, '<= 12'],
    [[{ items: ['a'] }], 'JSON object'],
  ])
    expect(await call('POST', '/v1/rows', body)).toMatchObject({
      status: 400,
      body: { error: 'invalid_query', message: expect.stringContaining(cause) },
    });
});

it("caches a page as Shopify's snippet asks for it, until one of its products changes", async () => {
  const { call } = await openRows(embedded, clothesShop(90));
  const page = async () =>
    (await call('GET', '/storefront/related?item=alder-parka&item=alder-parka-M&size=1')).body;
  const hits = async () =>
    Number(/^relateit_cache_hits_total (\d+)/m.exec((await call('GET', '/metrics')).text)[1]);
  const [{ id }] = (await page()).products;
  await call('PATCH', '/v1/products/alder-bikini-M', { available: false });
  await page();
  expect(await hits()).toBe(1);
  await call('PATCH', `/v1/products/${id}`, { price: 1 });
  expect((await page()).products).toMatchObject([{ id, price: 1 }]);
});
