// Shopify's product CSV. A product's rows share its handle. The first has the product's own fields and its first
// variant, and each later one has another variant, or only another picture.
import { productsOfShopify, type ShopifyVariant } from '../../platforms/shopify/records.ts';
import { words } from '../table/column-names.ts';
import { categoryPath, currentPrice, flagIn, listIn, truthOf } from './cell-values.ts';
import {
  type ProductReading,
  RefusedProduct,
  type ShopExport,
  type ShopRow,
  unlessRefused,
} from './product-file.ts';

/** The older name comes first. */
const COLUMNS = {
  handle: words('handle urlhandle'),
  title: words('title'),
  vendor: words('vendor'),
  type: words('type customproducttype'),
  category: words('productcategory standardizedproducttype'),
  tags: words('tags'),
  published: words('published publishedononlinestore'),
  status: words('status'),
  option1Name: words('option1name'),
  option2Name: words('option2name'),
  option3Name: words('option3name'),
  option1: words('option1value'),
  option2: words('option2value'),
  option3: words('option3value'),
  sku: words('variantsku sku'),
  tracker: words('variantinventorytracker inventorytracker'),
  quantity: words('variantinventoryqty inventoryquantity'),
  policy: words('variantinventorypolicy continuesellingwhenoutofstock'),
  price: words('variantprice price'),
  image: words('imagesrc productimageurl'),
  imagePosition: words('imageposition'),
  variantImage: words('variantimage variantimageurl'),
};

type Field = keyof typeof COLUMNS;
type ShopifyRow = ShopRow<Field>;

export const shopifyExport: ShopExport<Field> = {
  platform: 'Shopify',
  columns: COLUMNS,
  priceFields: ['price'],

  isIt: (has) => has('handle') && has('title') && has('price') && (has('option1') || has('sku')),
  unescaped: (cell, field) =>
    field === 'sku' || field === 'quantity' ? cell.replace(/^'(?=[\d=+@-])/, '') : cell,

  hold(row, { waiting, report }) {
    if (row.handle) waiting.add(row.handle, row.line, JSON.stringify(row));
    else report.refused.add('no handle', row.line);
  },

  addProducts(rows, handle, reading) {
    const { line } = rows[0] as ShopifyRow;
    unlessRefused(line, reading.report, () => addProduct(rows, handle, line, reading));
  },
};

function addProduct(
  rows: readonly ShopifyRow[],
  handle: string,
  line: number,
  reading: ProductReading,
): void {
  const { report } = reading;
  const main = rows.find(({ title }) => title);
  if (main?.title === undefined) throw new RefusedProduct('no row of this handle has a title');
  const variantRows = rows.filter((row) => row === main || row.option1 || row.sku || row.price);
  const variants = variantRows.flatMap(
    (row) => unlessRefused(row.line, report, () => variantOf(row, reading)) ?? [],
  );
  // Without one of its variants, a product could seem to have none, and the other would lose its parent.
  if (variants.length < variantRows.length) {
    if (variants.length > 0)
      report.refused.add('another variant of the product is refused', line, undefined, variants.length);
    return;
  }
  const pictures = rows.filter(({ image }) => image);
  const products = productsOfShopify({
    handle,
    title: main.title,
    published: /^(active)?$/i.test(main.status ?? '') && flagIn(main.published ?? '', 'Published') !== false,
    vendor: main.vendor,
    type: main.type,
    tags: main.tags === undefined ? undefined : listIn(main.tags, /,/),
    image: (pictures.find(({ imagePosition }) => imagePosition === '1') ?? pictures[0] ?? main).image,
    variants,
  });
  const path = categoryPath(
    main.category === undefined ? undefined : [main.category.replace(/^Uncategorized$/, '')],
  );
  const tellsAvailability = [main.status, main.published, main.quantity].some((cell) => cell !== undefined);
  for (const { id, members } of products) {
    const { available: _, ...others } = members;
    reading.add(line, id, { ...(tellsAvailability ? members : others), ...path });
  }
}

function variantOf(row: ShopifyRow, reading: ProductReading): ShopifyVariant {
  const { line, sku = '', tracker, quantity = '', policy = '' } = row;
  const { notes } = reading.report;
  if (sku === '') notes.add("no SKU, so the item's name is its id", line);
  const isLimited = tracker !== '' && !/^continue$/i.test(policy) && truthOf(policy) !== true;
  if (isLimited && tracker !== undefined && quantity === '')
    notes.add(
      'no quantity, as in the export of a shop with several locations, so it counts as in stock',
      line,
    );
  return {
    sku,
    title: [row.option1, row.option2, row.option3].filter(Boolean).join(' / '),
    price: currentPrice({ regular: row.price ?? '' }, line, reading)?.amount,
    image: row.variantImage,
    tracked: tracker === undefined ? undefined : tracker !== '',
    inStock: !isLimited || flagIn(quantity, 'Inventory quantity') !== false,
  };
}
