/** A column's name without what people vary: case, accents, spaces and punctuation. */
export function plainName(name: string): string {
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replaceAll('#', 'no')
    .replaceAll('ı', 'i')
    .replaceAll('ł', 'l')
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export const words = (text: string): string[] => text.trim().split(/\s+/).map(plainName);
/** Each noun with each ending, where `-` is no ending. */
export const joined = (nouns: string, endings: string): string[] =>
  words(nouns).flatMap((noun) => words(endings).map((ending) => noun + ending));

const PRODUCT_NAMES = words(`
  lineitemname linetitle linename itemname productname producttitle itemtitle orderitemname itemdescription
  productdescription description artikelname artikelbezeichnung bezeichnung produktname designation libelle
  descripcion descrizione omschrijving`);
const PRODUCTS = words('item product article artikel produkt produit producto articulo prodotto produto');

/** Portuguese, Indonesian, Turkish, Polish, Russian, Japanese and Chinese, a line or two each. */
export const FURTHER_NAMES = {
  basket: words(`
    númerodopedido númeropedido nºpedido nºdopedido iddopedido pedidoid códigodopedido códigopedido codpedido idvenda
    iddavenda númerodavenda códigodavenda idtransação iddatransação transação notafiscal cupomfiscal venda
    notransaksi nomortransaksi idtransaksi kodetransaksi nopesanan nomorpesanan idpesanan nofaktur nomorfaktur nonota
    nomornota nostruk transaksi
    siparişno siparişnumarası siparişid siparişkodu faturano faturanumarası fişno fişnumarası işlemno işlemid sipariş
    numerzamówienia nrzamówienia idzamówienia numertransakcji nrtransakcji idtransakcji numerparagonu nrparagonu
    numerfaktury nrfaktury zamówienie paragon
    номерзаказа №заказа idзаказа кодзаказа номерчека №чека idчека idтранзакции номертранзакции заказ чек
    注文番号 注文id 受注番号 受注id 伝票番号 取引id 取引番号 レシート番号 オーダー番号 オーダーid
    订单号 订单编号 订单id 交易号 交易编号 单号 单据号 小票号 流水号 訂單號 訂單編號 訂單號碼 交易編號`),
  itemId: words(`
    códigodoproduto códigoproduto codproduto iddoproduto idproduto produtoid códigodebarras
    kodebarang kodeproduk kodeitem idbarang idproduk
    ürünkodu stokkodu ürünid ürünno barkod
    kodproduktu kodtowaru idproduktu kodkreskowy
    артикул кодтовара idтовара штрихкод
    商品コード 商品番号 商品id 商品管理番号 品番 janコード
    商品编号 商品编码 商品代码 产品编号 产品编码 产品id 货号 商品条码 商品編號 商品貨號 產品編號`),
  itemName: words(`
    nomedoproduto nomeproduto descriçãodoproduto descrição
    namabarang namaproduk namaitem barang produk
    ürünadı ürünismi stokadı ürün
    nazwaproduktu nazwatowaru towar
    наименованиетовара названиетовара наименование номенклатура товар продукт
    商品名 品名 商品名称 产品名称 商品标题 商品名稱 產品名稱 商品 产品`),
  date: words(`
    datadopedido datapedido datadavenda datavenda datadacompra datacompra
    tanggaltransaksi tanggalpesanan tanggalpembelian waktupesanandibuat tgltransaksi tanggal tgl
    sipariştarihi faturatarihi işlemtarihi tarih
    datazamówienia datasprzedaży datazakupu datatransakcji data
    датазаказа датапродажи датапокупки датачека датаивремя дата
    注文日 注文日時 受注日 受注日時 購入日 購入日時 取引日 取引日時 売上日 日付 日時
    订单日期 下单时间 下单日期 订单时间 订单创建时间 交易时间 交易日期 销售日期 购买日期 訂單日期 日期`),
  quantity: words(`
    qtd qtde  jumlahbarang kuantitas jumlah jml  adet miktar  ilość liczbasztuk  количество колво
    数量 個数 注文数 购买数量 商品数量 销售数量 數量`),
};

/** A column with one of these names is the date only if it holds dates: `Data` is also an English word. */
export const DOUBTFUL_DATE_NAMES = FURTHER_NAMES.date;

/** The names of a column of items' codes, and not of their names. Add a name at the end, as for `USUAL_NAMES`. */
export const ITEM_CODES = [
  ...words('lineitemsku linesku sku itemsku productsku variantsku orderitemsku skuid skucode stockcode'),
  ...joined('product item article', 'id code number no nr ref reference'),
  ...words('artikelnummer artikelnr'),
];

/**
 * The usual names of each kind of column, as `plainName` gives them. Where a file has several, the earlier wins.
 * Add a name at the end of its list, or files that users have imported would be read under other ids.
 */
export const USUAL_NAMES = {
  basket: [
    ...words('incrementid orderincrementid'),
    ...joined('order basket invoice transaction receipt', 'id number no nr num ref reference name code -'),
    ...joined('salesorder cart bill ticket sale purchase txn trans session visit playlist', 'id number no -'),
    ...words(`amazonorderid bestellnummer bestellnr bestellung auftragsnummer rechnungsnummer belegnummer
      commande numerodecommande numerocommande nocommande pedido numerodepedido idpedido ordine numeroordine
      ordernummer bestelnummer`),
    ...FURTHER_NAMES.basket,
    ...words('tid id'),
  ],
  item: [
    ...ITEM_CODES,
    ...words('asin ean upc gtin isbn barcode trackid'),
    ...PRODUCTS,
    ...PRODUCT_NAMES,
    'track',
    ...FURTHER_NAMES.itemId,
    ...FURTHER_NAMES.itemName,
  ],
  /** A cell that holds all of an order's items. */
  list: words('lineitems skus itemids productids items products itemlist productlist'),
  date: [
    ...joined('order invoice purchase transaction sale basket', 'date datetime timestamp createdat'),
    ...words(`createdat date datetime timestamp datecreated createddate created orderedat placedat dateordered
      purchasedat purchasedon processedat bestelldatum rechnungsdatum datum datedecommande fecha paidat paiddate`),
    ...FURTHER_NAMES.date,
  ],
  quantity: words(`
    lineitemquantity linequantity quantityrefund quantity qty qtyordered itemqtyordered quantityordered
    itemquantity itemqty productquantity productqty orderquantity orderqty quantitypurchased quantitysold units
    menge anzahl quantite cantidad quantita quantidade aantal`).concat(FURTHER_NAMES.quantity),
  name: [...PRODUCT_NAMES, ...PRODUCTS, 'title', 'name', ...FURTHER_NAMES.itemName],
};

/** Columns that are never sent, but show whether rows are one purchase, and whether it stands. */
export const CONTEXT_NAMES = {
  shop: [
    ...joined('shop store branch outlet', 'id number no nr code name -'),
    ...words(
      'filiale magasin tienda loja filial toko cabang mağaza şube sklep магазин 店舗 店舗名 店舗コード 门店 店铺 門市',
    ),
  ],
  customer: [
    ...joined('customer member client user buyer shopper household', 'id number no nr code key name -'),
    ...words(`kundennummer kunde idcliente cliente idpelanggan pelanggan müşterino müşteri idklienta klient idклиента
      клиент покупатель 顧客id 会員番号 会員id 客户id 客户编号 用户id 会员编号`),
  ],
  orderStatus: words(`financialstatus orderstatus bestellstatus statusdopedido statuspesanan siparişdurumu
    statuszamówienia статусзаказа 注文ステータス 订单状态 訂單狀態`),
  cancelDate: words('cancelledat canceledat'),
  lineStatus: words('itemstatus linestatus status durum статус ステータス 状态'),
};

/** One of a row's several items: `Item 2`, or WooCommerce's `line_item_2`. */
export const NUMBERED_ITEM = /^(lineitem|item|product|sku|article)\d+$/;

// Exports whose columns don't mean what their names usually do. Names are as `plainName` gives them.

export interface ShopExport {
  readonly isIt: (names: readonly string[]) => boolean;
  /** The order's column, in place of the usual ones. */
  readonly basket?: readonly string[];
  /** Holds the order's id in rows where its own column is empty. */
  readonly basketFallback?: string;
  /** The item's column, in place of the usual ones. */
  readonly item?: readonly string[];
  /** Holds the item's id in rows that have no SKU. */
  readonly itemFallback?: string;
  /** Says `Refund` in the rows that take back what an earlier row sold. */
  readonly eventType?: string;
  /** An order's own fields stand on its first row only. */
  readonly firstRowOnly?: boolean;
}

const SHOP_EXPORTS: Record<string, ShopExport> = {
  // `Name` is the order. There is an `Id` too, but on an order's first row only.
  shopify: {
    isIt: (names) =>
      names.includes('name') && names.some((name) => /^line(item)?(sku|name|title)$/.test(name)),
    basket: ['name'],
    firstRowOnly: true,
  },
  square: {
    isIt: (names) =>
      names.includes('item') && (names.includes('pricepointname') || names.includes('modifiersapplied')),
    itemFallback: 'item',
    eventType: 'eventtype',
  },
  // Titles are long, and sellers change them.
  etsy: {
    isIt: (names) => ['listingid', 'itemname', 'saledate'].every((name) => names.includes(name)),
    item: ['sku', 'listingid'],
    itemFallback: 'listingid',
  },
  // `Transaction ID` is one line of an order.
  ebay: {
    isIt: (names) => names.includes('salesrecordnumber'),
    basket: ['orderid', 'ordernumber', 'salesrecordnumber'],
    basketFallback: 'salesrecordnumber',
  },
};

export function shopExportOf(names: readonly string[]): ShopExport | undefined {
  return Object.values(SHOP_EXPORTS).find(({ isIt }) => isIt(names));
}

/** Shopify and WooCommerce let a product go without a SKU, and then only this column tells which it is. */
export const LINE_NAME = /^(lineitemname|linetitle|linename|itemname)$/;
