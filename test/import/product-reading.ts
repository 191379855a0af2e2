import { DEFAULT_FORMAT } from '../../sidecar/import/file.ts';
import { readProductFile } from '../../sidecar/import/products/read.ts';
import { Spool } from '../../sidecar/import/spool.ts';
import { listed, saved } from './reading.ts';

/** Everything that reading this content as products gives. `products` has each one's members under its id. */
export async function readProducts(content, options = {}, format = DEFAULT_FORMAT) {
  const spool = new Spool();
  try {
    const { products, report } = await readProductFile(
      saved(content, 'products.csv'),
      options,
      format,
      spool,
    );
    const found = [...products()];
    return {
      texts: found.map(({ text }) => text),
      ids: found.map(({ id }) => id),
      products: Object.fromEntries(found.map(({ id, members }) => [id, members])),
      choices: Object.fromEntries(report.choices),
      skipped: listed(report, 'skipped'),
      refused: listed(report, 'refused'),
      notes: listed(report, 'notes'),
    };
  } finally {
    spool.close();
  }
}

/** One member of each product, in the order of the file. */
export async function eachMember(member, content, options = {}) {
  const { ids, products } = await readProducts(content, options);
  return ids.map((id) => products[id][member]);
}

export const SHOPIFY_CSV = `Handle,Title,Body (HTML),Vendor,Type,Tags,Published,Option1 Name,Option1 Value,Option2 Name,Option2 Value,Variant SKU,Variant Inventory Tracker,Variant Inventory Qty,Variant Inventory Policy,Variant Price,Image Src,Image Position,Variant Image,Cost per item,Status
tent,Tent,"<p>Dry,
and light</p>",Fjäll,Shelter,"summer, sale",true,Colour,Green,Size,L,T-G,shopify,3,deny,189.00,https://cdn.example/tent.jpg,1,,90.00,active
tent,,,,,,,,Orange,,L,T-O,shopify,0,deny,179.50,https://cdn.example/side.jpg,2,https://cdn.example/orange.jpg,90.00,
tent,,,,,,,,Blue,,S,,shopify,-2,continue,199.00,,,,,
tent,,,,,,,,,,,,,,,,https://cdn.example/inside.jpg,3,,,
lamp,Lamp,,Fjäll,Light,,true,Title,Default Title,,,'0042,,0,deny,19.90,,,,,active
stove,Stove,,Fjäll,,,true,Title,Default Title,,,S-1,shopify,9,deny,42.00,,,,,draft
`;

export const WOOCOMMERCE_CSV = `ID,Type,SKU,Name,Published,Visibility in catalog,Description,Date sale price starts,Date sale price ends,In stock?,Sale price,Regular price,Categories,Tags,Images,Parent,Brands
13,variation,T-O,Tent - Orange,1,visible,,,,0,,179.50,,,https://shop.example/orange.jpg,id:11,
11,variable,tent,Tent,1,visible,Dry and light,,,1,,,"Camping > Tents, Bags\\, packs &amp; more",summer,"https://shop.example/tent.jpg, https://shop.example/side.jpg",,Fjäll
12,variation,T-G,Tent - Green,1,visible,,2020-01-01 0:00:00,,backorder,149,189,,,,tent,
14,variation,,Tent - Blue,1,visible,,,,1,,199,,,,tent,
20,simple,lamp,Lamp,1,visible,,,2020-01-31 23:59:59,1,9.90,19.90,Light,,,,
21,"simple, virtual",stove,Stove,'-1,visible,,,,1,,42,,,,,
`;

export const MERCHANT_TSV = `id\ttitle\tdescription\tlink\timage_link\tavailability\tprice\tsale_price\titem_group_id\tproduct_type\tbrand\tcolor\tshipping
T-G\tTent & pegs\tDry and light\thttps://shop.example/tent?a=1&b=2\thttps://shop.example/tent.jpg\tin_stock\t189.00 EUR\t149.00 EUR\ttent\tCamping > Tents\tFjäll\tgreen\tDE:::4.90 EUR
lamp\tLamp\tBright\thttps://shop.example/lamp\thttps://shop.example/lamp.jpg\tout of stock\t19.90 EUR\t\t\tLight\tFjäll\t\t
`;

export const MERCHANT_RSS = `<?xml version="1.0" encoding="UTF-8"?>
<rss xmlns:g="http://base.google.com/ns/1.0" version="2.0">
<channel>
<title>The shop</title>
<link>https://shop.example</link>
<item>
  <g:id>T-G</g:id>
  <title><![CDATA[Tent & pegs]]></title>
  <description>Dry and light</description>
  <link>https://shop.example/tent?a=1&amp;b=2</link>
  <g:image_link>https://shop.example/tent.jpg</g:image_link>
  <g:availability>in_stock</g:availability>
  <g:price>189.00 EUR</g:price>
  <g:sale_price>149.00 EUR</g:sale_price>
  <g:item_group_id>tent</g:item_group_id>
  <g:product_type>Camping &gt; Tents</g:product_type>
  <g:brand>Fjäll</g:brand>
  <g:color>green</g:color>
  <g:shipping><g:country>DE</g:country><g:price>4.90 EUR</g:price></g:shipping>
</item>
<item>
  <g:id>lamp</g:id>
  <g:title>Lamp</g:title>
  <g:description>Bright</g:description>
  <g:link>https://shop.example/lamp</g:link>
  <g:image_link>https://shop.example/lamp.jpg</g:image_link>
  <g:availability>out of stock</g:availability>
  <g:price>19.90 EUR</g:price>
  <g:product_type>Light</g:product_type>
  <g:brand>Fjäll</g:brand>
</item>
</channel>
</rss>
`;

export const PLAIN_CSV = `SKU,Product name,Price,In stock,Parent,Category,Weight kg,Image URL,Cost price
tent,Tent for two,1189.50,yes,,Camping > Tents,2.5,https://shop.example/tent.jpg,90.00
T-G,,1199.00,no,tent,,2.6,,91.00
007,Café lamp,19.90,yes,,Light,0.3,https://shop.example/lamp.jpg,5.00
`;

export const PLAIN_JSON = `[
  {"sku": "tent", "title": "Tent for two", "price": "1.189,50 €", "in_stock": true, "sizes": [2, 3], "code": "007"},
  {"sku": 42, "title": "Café lamp", "price": 1.234, "category": "Light", "rating": {"stars": 4}}
]
`;
