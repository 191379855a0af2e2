// Orders and products in the shape that each platform sends, with a made-up customer wherever one can appear.

/** Every text of the customer has this in it. */
export const CUSTOMER = 'Quillfeather';

const address = {
  first_name: `Ann${CUSTOMER}`,
  last_name: CUSTOMER,
  name: `Ann ${CUSTOMER}`,
  address1: `1 ${CUSTOMER} Lane`,
  email: `ann@${CUSTOMER}.example`,
};

const START = Date.parse('2024-03-02T01:15:00Z');
export const DATE = new Date(START).toISOString();

/** So many seconds after the start, as each platform writes a time. */
const shopifyTime = (second) => `${new Date(START + (second - 5 * 3600) * 1000).toJSON().slice(0, 19)}-05:00`;
export const wooTime = (second) => new Date(START + second * 1000).toJSON().slice(0, 19);

/** A line is its SKU, or its members. */
const linesOf = (lines) => lines.map((line) => (typeof line === 'string' ? { sku: line } : line));

export function shopifyOrder(number, second, lines, more = {}) {
  return {
    id: 5_500_000_000_000 + number,
    name: `#${number}`,
    created_at: shopifyTime(0),
    updated_at: shopifyTime(second),
    cancelled_at: null,
    financial_status: 'paid',
    email: address.email,
    note: `Ring ${CUSTOMER}`,
    note_attributes: [{ name: 'gift', value: `From ${CUSTOMER}` }],
    customer: { id: 7, ...address },
    billing_address: address,
    shipping_address: address,
    refunds: [],
    line_items: linesOf(lines).map((line, at) => ({
      id: 9000 + at,
      name: `The ${line.sku}`,
      quantity: 1,
      current_quantity: 1,
      price: '9.50',
      properties: [{ name: 'Engraving', value: `For ${CUSTOMER}` }],
      ...line,
    })),
    ...more,
  };
}

export const cancelledShopifyOrder = (number, second, lines) =>
  shopifyOrder(number, second, lines, { cancelled_at: shopifyTime(second) });

export function shopifyProduct(second, variants, more = {}) {
  const all = linesOf(variants).map((variant, at) => ({
    id: 400 + at,
    title: variants.length === 1 ? 'Default Title' : variant.sku,
    price: '99.00',
    inventory_policy: 'deny',
    inventory_quantity: 5,
    image_id: null,
    updated_at: shopifyTime(second),
    ...variant,
  }));
  return {
    id: 77,
    handle: 'tent',
    title: 'Tent',
    body_html: '<p>Sleeps two.</p>',
    vendor: 'Acme',
    product_type: 'Shelter',
    tags: 'camping, new',
    status: 'active',
    published_at: shopifyTime(0),
    updated_at: shopifyTime(second),
    image: { id: 1, src: 'https://cdn.example/tent.jpg' },
    images: [1, 2].map((id) => ({ id, src: `https://cdn.example/${id === 1 ? 'tent' : 'red'}.jpg` })),
    variants: all,
    variant_gids: all.map(({ id, updated_at }) => ({
      admin_graphql_api_id: `gid://shopify/ProductVariant/${id}`,
      updated_at,
    })),
    ...more,
  };
}

export function wooOrder(id, second, lines, more = {}) {
  return {
    id,
    number: String(id),
    order_key: 'wc_order_1',
    status: 'processing',
    date_created_gmt: wooTime(0),
    date_modified_gmt: wooTime(second),
    customer_note: `Ring ${CUSTOMER}`,
    billing: address,
    shipping: address,
    meta_data: [{ id: 1, key: 'vat', value: CUSTOMER }],
    refunds: [],
    line_items: linesOf(lines).map((line, at) => ({
      id: 900 + at,
      name: `The ${line.sku}`,
      quantity: 1,
      meta_data: [{ id: 2, key: 'Engraving', value: `For ${CUSTOMER}` }],
      ...line,
    })),
    ...more,
  };
}

export function wooProduct(id, second, sku, more = {}) {
  return {
    id,
    sku,
    name: 'Tent',
    type: 'simple',
    status: 'publish',
    catalog_visibility: 'visible',
    permalink: 'https://shop.example/product/tent/',
    price: '99',
    stock_status: 'instock',
    parent_id: 0,
    date_modified_gmt: wooTime(second),
    categories: [{ id: 3, name: 'Tents &amp; tarps' }],
    tags: [],
    images: [{ id: 8, src: 'https://shop.example/tent.jpg' }],
    variations: [],
    ...more,
  };
}

export const wooParent = (second, variations, more = {}) =>
  wooProduct(30, second, 'TENT', { type: 'variable', variations, ...more });

export const wooVariation = (id, second, sku, more = {}) =>
  wooProduct(id, second, sku, {
    type: 'variation',
    parent_id: 30,
    name: `Tent - ${sku}`,
    categories: [],
    ...more,
  });
