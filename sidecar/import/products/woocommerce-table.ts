// WooCommerce's product CSV. A variation has a row of its own anywhere in the file, and names its parent by its SKU or
// as `id:123`. The header is in the language of the shop's admin, and the values are the same in all.

import type { ShopProduct } from '../../platforms/product.ts';
import {
  plainText,
  productOfWooCommerce,
  variationOfWooCommerce,
  type WooCommerceProduct,
} from '../../platforms/woocommerce/records.ts';
import type { Patch } from '../../product/product.ts';
import { words } from '../table/column-names.ts';
import { categoryPath, currentPrice, flagIn, levelsOf, listIn } from './cell-values.ts';
import {
  type ProductReading,
  RefusedProduct,
  type ShopExport,
  type ShopRow,
  SOLD_AS_PARENT,
  unlessRefused,
} from './product-file.ts';

/** English, German, French, Spanish, Italian, Dutch and Portuguese. */
const COLUMNS = {
  id: words('id'),
  type: words('type typ tipo'),
  sku: words('sku artikelnummer ugs cod ref'),
  name: words('name nom nombre nome naam'),
  published: words('published veröffentlicht publié publicado pubblicato gepubliceerd'),
  visibility: words(`visibilityincatalog visibilityincatalogue sichtbarkeitimkatalog visibilitédanslecatalogue
    visibilidadenelcatálogo visibilitànelcatalogo zichtbaarheidincatalogus visibilidadenocatálogo`),
  saleStarts: words(`datesalepricestarts datumandemangebotspreisbeginnt datededébutdepromo
    díaenqueempiezaelpreciorebajado datadipartenzadelprezzoinsaldo startdatumactieprijs
    datadepreçopromocionalcomeçaem datadeiníciodopreçopromocional`),
  saleEnds:
    words(`datesalepriceends datumandemangebotspreisendet datedefindepromo díaenqueterminaelpreciorebajado
    dataincuiterminalofferta terminedatadelprezzodivendita einddatumactieprijs datadepreçopromocionalterminaem
    datadetérminodopreçopromocional`),
  inStock: words('instock vorrätig enstock existencias eninventario opvoorraad emestoque emstock'),
  salePrice: words(
    'saleprice angebotspreis tarifpromo preciorebajado prezzoinofferta actieprijs preçopromocional',
  ),
  price: words(
    'regularprice regulärerpreis tarifrégulier precionormal prezzodilistino reguliereprijs preçonormal preço',
  ),
  categories: words('categories kategorien catégories categorías categorie categorieën'),
  tags: words('tags schlagwörter étiquettes etiquetas etichette tag'),
  images: words('images bilder imágenes immagine afbeeldingen imagens'),
  parent: words('parent übergeordnetesprodukt superior genitore hoofd ascendente'),
  brands: words('brands marken marques marcas marchi'),
};

type Field = keyof typeof COLUMNS;
type WooCommerceRow = ShopRow<Field>;

/** A list's separator. A comma inside an entry has a backslash before it. */
const COMMA = /(?<!\\),/;

export const wooCommerceExport: ShopExport<Field> = {
  platform: 'WooCommerce',
  columns: COLUMNS,
  priceFields: ['price', 'salePrice'],
  isIt: (has) =>
    has('name') &&
    (has('id') || has('sku')) &&
    (has('visibility') || (has('type') && has('price') && (has('published') || has('parent')))),
  unescaped: (cell, field) => cell.replace(field === 'id' ? /\.0$/ : /^'(?=[=+@-])/, ''),

  hold(row, { waiting }) {
    const text = JSON.stringify(row);
    const keys = isVariation(row) ? [row.parent ?? ''] : keysOf(row);
    if (keys.length === 0) waiting.add(null, row.line, text);
    for (const key of keys) waiting.add(key, row.line, text);
  },

  addProducts(rows, key, reading) {
    const products = rows.filter((row) => !isVariation(row));
    if (products.length === 0) for (const row of rows) addOrphan(row, reading);
    for (const product of products) {
      const [first = key, second] = keysOf(product);
      if (key !== first) continue;
      const others: WooCommerceRow[] = second
        ? reading.waiting.textsOf(second).map((text) => JSON.parse(text))
        : [];
      addFamily(product, [...rows, ...others].filter(isVariation), reading);
    }
  },
};

function isVariation({ type, parent }: WooCommerceRow): boolean {
  return type === undefined ? Boolean(parent) : /variation/i.test(type);
}

/** The ways in which a variation may name this product. It waits under each, and is added under the first. */
function keysOf(row: WooCommerceRow): string[] {
  const mayBeParent = !/^(simple|external|grouped)/i.test(row.type ?? '');
  return mayBeParent ? [row.sku ?? '', row.id ? `id:${row.id}` : ''].filter(Boolean) : [];
}

function addFamily(
  row: WooCommerceRow,
  variationRows: readonly WooCommerceRow[],
  reading: ProductReading,
): void {
  const { report } = reading;
  const own = unlessRefused(row.line, report, () => factsOf(row, reading));
  if (own === undefined) {
    for (const { line } of variationRows) report.refused.add('its parent is refused', line);
    return;
  }
  const variations = variationRows.flatMap((one) => {
    const facts = unlessRefused(one.line, report, () => factsOf(one, reading));
    return facts === undefined ? [] : { line: one.line, facts };
  });
  // A variable product has no price of its own, and the shop shows its lowest.
  const lowest = variations.reduce((least, { facts }) => Math.min(least, facts.price ?? Infinity), Infinity);
  const parent = productOfWooCommerce({
    ...own,
    price: own.price ?? (lowest < Infinity ? lowest : own.price),
  });
  const path = categoryPath(entriesOf(row.categories)?.map(plainText));
  const add = (line: number, { id, members }: ShopProduct): void =>
    reading.add(line, id, { ...members, ...path });
  if (own.sku === '' && variations.length === 0)
    report.notes.add("no SKU, so the item's name is its id", row.line);
  add(row.line, parent);
  for (const { line, facts } of variations) {
    const variation = variationOfWooCommerce({ ...facts, name: facts.name || own.name }, parent, own.sku);
    if (variation !== undefined) add(line, variation);
    else report.skipped.add(SOLD_AS_PARENT, line);
  }
}

/** A variation whose parent is not in the file keeps what an earlier import gave it of its parent. */
function addOrphan(row: WooCommerceRow, reading: ProductReading): void {
  unlessRefused(row.line, reading.report, () => {
    const { sku, name, price, available, image } = factsOf(row, reading);
    if (sku === '') throw new RefusedProduct('a variation without a SKU, whose parent is not in the file');
    const { members } = productOfWooCommerce({ sku, name, price, available, image: image || undefined });
    const parent: Patch = /^(id:\d+)?$/.test(row.parent ?? '') ? {} : { parent: row.parent ?? null };
    reading.report.notes.add('its parent is not in the file, so it inherits nothing', row.line);
    reading.add(row.line, sku, { ...members, ...parent });
  });
}

function factsOf(row: WooCommerceRow, reading: ProductReading): WooCommerceProduct {
  const { line, id, sku = '', name = '', price: regular = '', salePrice: sale, saleStarts, saleEnds } = row;
  if (sku === '' && name === '' && !isVariation(row)) throw new RefusedProduct('neither a SKU nor a name');
  const price = currentPrice({ regular, sale, saleStarts, saleEnds }, line, reading);
  const firstOf = (cell: string | undefined): string | undefined => cell && (entriesOf(cell)?.[0] ?? '');
  return {
    id: id || undefined,
    sku,
    name,
    price: price?.amount ?? (row.price === undefined ? undefined : null),
    available: isAvailable(row),
    image: firstOf(row.images),
    brand: firstOf(row.brands)?.split('>').at(-1)?.trim(),
    category: entriesOf(row.categories)?.flatMap((path) => levelsOf([path]).slice(-1)),
    tags: entriesOf(row.tags),
  };
}

/** Of `Published`, 1 is public, 0 is private, -1 is a draft and 2 awaits review. */
function isAvailable(row: WooCommerceRow): boolean | undefined {
  const { published, visibility, inStock } = row;
  const signs = [
    Number(published) === 2 ? false : flagIn(published ?? '', 'Published'),
    visibility && !isVariation(row) ? visibility.toLowerCase() !== 'hidden' : undefined,
    flagIn(inStock ?? '', 'In stock?'),
  ].filter((sign) => sign !== undefined);
  return signs.length === 0 ? undefined : !signs.includes(false);
}

function entriesOf(cell: string | undefined): string[] | undefined {
  return cell === undefined ? undefined : listIn(cell, COMMA).map((entry) => entry.replaceAll('\\,', ','));
}
