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
