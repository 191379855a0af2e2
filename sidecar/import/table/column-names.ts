/** A column's name without what people vary: case, accents, spaces and punctuation. */
export function plainName(name: string): string {
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replaceAll('#', 'no')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

const words = (text: string): string[] => text.trim().split(/\s+/);
const joined = (nouns: string, endings: string): string[] =>
  words(nouns).flatMap((noun) => words(endings).map((ending) => noun + ending.replace('-', '')));

const PRODUCT_NAMES = words(`
  lineitemname linetitle linename itemname productname producttitle itemtitle orderitemname itemdescription
  productdescription description artikelname artikelbezeichnung bezeichnung produktname designation libelle
  descripcion descrizione omschrijving`);
const PRODUCTS = words('item product article artikel produkt produit producto articulo prodotto produto');

/** The usual names of each kind of column, as `plainName` gives them. The earlier wins where a file has several. */
export const USUAL_NAMES = {
  basket: [
    ...words('incrementid orderincrementid'),
    ...joined('order basket invoice transaction receipt', 'id number no nr num ref reference name code -'),
    ...joined('salesorder cart bill ticket sale purchase txn trans session visit playlist', 'id number no -'),
    ...words(`amazonorderid bestellnummer bestellnr bestellung auftragsnummer rechnungsnummer belegnummer
      commande numerodecommande numerocommande nocommande pedido numerodepedido idpedido ordine numeroordine
      ordernummer bestelnummer tid id`),
  ],
  item: [
    ...words('lineitemsku linesku sku itemsku productsku variantsku orderitemsku skuid skucode stockcode'),
    ...joined('product item article', 'id code number no nr ref reference'),
    ...words('artikelnummer artikelnr asin ean upc gtin isbn barcode trackid'),
    ...PRODUCTS,
    ...PRODUCT_NAMES,
    'track',
  ],
  /** A cell that holds all of an order's items. */
  list: words('lineitems skus itemids productids items products itemlist productlist'),
  date: [
    ...joined('order invoice purchase transaction sale basket', 'date datetime timestamp createdat'),
    ...words(`createdat date datetime timestamp datecreated createddate created orderedat placedat dateordered
      purchasedat purchasedon processedat bestelldatum rechnungsdatum datum datedecommande fecha paidat paiddate`),
  ],
  quantity: words(`
    lineitemquantity linequantity quantityrefund quantity qty qtyordered itemqtyordered quantityordered
    itemquantity itemqty productquantity productqty orderquantity orderqty quantitypurchased quantitysold units
    menge anzahl quantite cantidad quantita quantidade aantal`),
  name: [...PRODUCT_NAMES, ...PRODUCTS, 'title', 'name'],
};

export type Role = keyof typeof USUAL_NAMES;

/** Shopify's export calls the order `Name`, and fills its `Id` on an order's first row only. */
export function isShopify(names: readonly string[]): boolean {
  return names.includes('name') && names.some((name) => /^line(item)?(sku|name|title)$/.test(name));
}

/** Shopify and WooCommerce let a product go without a SKU, and then only this column tells which it is. */
export function namesProductsWithoutSku(item: string, name: string): boolean {
  return item.endsWith('sku') && /^(lineitemname|linetitle|linename|itemname)$/.test(name);
}

/** One of a row's several items: `Item 2`, or WooCommerce's `line_item_2`. */
export const NUMBERED_ITEM = /^(lineitem|item|product|sku|article)\d+$/;
