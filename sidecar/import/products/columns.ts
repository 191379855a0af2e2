// The usual names of the columns of a plain table or a Google Merchant feed, as `plainName` gives them. Where a file
// has several for one role, the earlier wins, and the others are members of the shop's own.

import { JsonLiteral, type TypedJson } from '../../text/json.ts';
import { UnreadableFileError } from '../file.ts';
import type { Fields } from '../formats/file-format.ts';
import { isPlaceholder } from '../judging/values.ts';
import { FURTHER_NAMES, ITEM_CODES, joined, plainName, words } from '../table/column-names.ts';
import { textIn } from './cell-values.ts';

/** What a shop calls its items, where `id` may be no more than a row's number. */
export const CODE_NAMES = [...ITEM_CODES, ...FURTHER_NAMES.itemId];

const TITLES = [
  ...words('name title'),
  ...joined('product item article', 'name title'),
  ...words(
    'artikelname produktname artikelbezeichnung bezeichnung titel nom titre nombre título nome titolo naam',
  ),
  ...words('product item article artikel produkt produit producto designation libelle'),
  ...FURTHER_NAMES.itemName.filter((name) => !name.startsWith('descri')),
];

export const ROLE_NAMES = {
  id: [
    'id',
    ...CODE_NAMES,
    ...words('code ref reference referencia código ugs asin ean upc gtin isbn barcode handle'),
  ],
  name: TITLES,
  link: [
    ...words('url link'),
    ...joined('product item page', 'url link'),
    ...words('permalink deeplink lien enlace'),
  ],
  image: [
    ...joined('image productimage mainimage img picture photo bild', '- link url src'),
    ...words('images imageurls thumbnail imagen imagem immagine afbeelding foto'),
  ],
  price:
    words(`price regularprice unitprice sellingprice retailprice variantprice productprice itemprice listprice
    preis verkaufspreis vkpreis prix precio prezzo preço prijs harga fiyat cena цена 価格 价格`),
  salePrice: words(
    'saleprice specialprice offerprice discountprice discountedprice angebotspreis aktionspreis',
  ),
  salePeriod: words('salepriceeffectivedate'),
  currency: words('currency currencycode pricecurrency währung devise moneda moeda valuta'),
  available:
    words(`available availability instock isinstock isavailable stockstatus verfügbar verfügbarkeit lieferbar
    disponible disponibilité disponibilidad disponibile disponível beschikbaar`),
  stock: words(`stock stockquantity stockqty stocklevel inventory inventoryquantity quantity qty onhand
    bestand lagerbestand existencias estoque voorraad`),
  status: words('status published active isactive enabled aktiv'),
  parent: [...joined('parent', '- id sku code'), ...words('itemgroupid')],
  brand: words('brand vendor manufacturer marke hersteller marque marca merk'),
  category:
    words(`category categories producttype productcategory categoryname googleproductcategory kategorie
    kategorien catégorie catégories categorías`),
  tags: words('tags'),
  hidden: words('hidden'),
  pins: words('pins'),
  bans: words('bans'),
};

export type Role = keyof typeof ROLE_NAMES;

export const ROLES = Object.keys(ROLE_NAMES) as Role[];

/** Prose, which no filter can use. */
export const DESCRIPTION =
  /descri[pcz]|beschreibung|omschrijving|beschrijving|^(body(html)?|summary|content|notes?)$/;

/** Anyone with the read key can read a product, so what a shop pays and earns is not sent unasked. */
export const CONFIDENTIAL =
  /(?<!shipping|delivery)cost(?!ume)|^cogs|margin|markup|profit|wholesale|supplier|(purchase|buy|buying|min)price|einkauf|^ek(preis|netto)?$|lieferant|achat|compra|custo$|inkoop/;

/** What a feed tells an advertiser, and no shop filters on. */
export const FOR_ADVERTISERS =
  /^(additionalimagelink|shipping(country.*)?$|tax(country.*)?$|(ads|adwords)redirect|mobilelink)/;

const UNIT = /(\(.*\)|\[.*\]|[ _](in )?(EUR|USD|GBP|CHF))$/i;
const MAX_NAME_LENGTH = 100;

/** As `plainName`, and without a feed's prefix or a unit, as in `g:price` and `Price (EUR)`. */
export function nameOfColumn(cell: string): string {
  return cell.length > MAX_NAME_LENGTH ? '' : plainName(cell.replace(/^g:/, '').replace(UNIT, ''));
}

/** What all the values of a column have in common. */
export interface ColumnFacts {
  isEmpty: boolean;
  /** The most characters in a value. */
  longest: number;
  /** Some value is an object, or a list of them. */
  isNested: boolean;
  /** The decimal signs with which every value is a number. With a leading zero, a value is a code and no number. */
  isNumberWith: { point: boolean; comma: boolean };
  isBoolean: boolean;
}

const MAX_COLUMNS = 10_000;

/** Looks at every record of a file, so that each column can be judged as a whole. */
export class ColumnSurvey {
  /** By name, in the order of the file. */
  readonly columns = new Map<string, ColumnFacts>();

  see(fields: Fields): void {
    for (const [name, value] of fields) {
      const facts = this.columns.get(name) ?? this.#addColumn(name);
      facts.isNested ||= isNested(value);
      const text = textIn(value);
      if (text === '' || isPlaceholder(text)) continue;
      facts.isEmpty = false;
      facts.longest = Math.max(facts.longest, text.length);
      facts.isNumberWith.point &&= /^-?(0|[1-9]\d*)(\.\d+)?$/.test(text);
      facts.isNumberWith.comma &&= /^-?(0|[1-9]\d*)(,\d+)?$/.test(text);
      facts.isBoolean &&= /^(true|false)$/i.test(text);
    }
  }

  #addColumn(name: string): ColumnFacts {
    if (this.columns.size === MAX_COLUMNS)
      throw new UnreadableFileError(
        'its records have over 10,000 different keys. Is each record one product?',
      );
    const isNumberWith = { point: true, comma: true };
    const facts = { isEmpty: true, longest: 0, isNested: false, isNumberWith, isBoolean: true };
    this.columns.set(name, facts);
    return facts;
  }
}

function isNested(value: TypedJson): boolean {
  const isScalar = (one: TypedJson): boolean =>
    one === null || typeof one === 'string' || one instanceof JsonLiteral;
  return Array.isArray(value) ? !value.every(isScalar) : !isScalar(value);
}
