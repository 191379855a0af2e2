import { isWebAddress, type Patch } from '../../product/product.ts';
import type { DecimalSign, FileRecord, FormatOptions } from '../file.ts';
import type { ImportReport } from '../report.ts';
import type { SpooledFile } from '../spool.ts';
import type { PriceColumn } from './prices.ts';

/** The members whose column a flag can name. */
export const NAMED_ROLES = ['id', 'name', 'link', 'image', 'price', 'available', 'parent'] as const;

/** What a user can settle about a file of products. A column is given by its name, or by its number from 1. */
export interface ProductOptions extends FormatOptions, Partial<Record<(typeof NAMED_ROLES)[number], string>> {
  /** Each is `COLUMN` or `MEMBER=COLUMN`. */
  readonly keep?: readonly string[];
  readonly drop?: readonly string[];
  readonly decimal?: DecimalSign;
  /** The shop's address, with no slash at its end. */
  readonly shop?: string;
  /** Of the prices that name none. */
  readonly currency?: string;
  /** The files list all that the shop sells. */
  readonly markMissing?: boolean;
}

export function namesColumns(options: ProductOptions): boolean {
  return [...NAMED_ROLES, 'keep' as const, 'drop' as const].some((flag) => options[flag] !== undefined);
}

/** A file that has been read to its end, with nothing left in doubt. */
export interface ProductFile {
  readonly path: string;
  readonly report: ImportReport;
  readonly size: number;
  /** Each id once, in the order of its first row. */
  products(): Iterable<FileRecord & { readonly members: Patch }>;
}

/** What the steps of reading one file share. */
export interface ProductReading {
  readonly options: ProductOptions;
  readonly report: ImportReport;
  readonly prices: PriceColumn;
  /** For what must wait for the other rows of its product. It is gone once the file has been read. */
  readonly waiting: SpooledFile;
  /** Every file is gone through twice: first to see it whole, and then to make its products. */
  readonly progress: { startSecondPass(): void; show(share: number): void };
  add(line: number, id: string, members: Patch): void;
}

/** How a product's members are made from all that was added under its id, and from its parent's. */
export type Assembly =
  /** Later members win. */
  | 'as given'
  /** The same, and a variant takes from its parent what it lacks. */
  | 'inheriting'
  /** A shop keeps its drafts and archived products, which may have the SKU of one that it sells. That one wins. */
  | 'shop';

export const SOLD_AS_PARENT = "a variation without a SKU, which is sold under its parent's id";

/** A row that gives no product. The other rows are still read. */
export class RefusedProduct extends Error {
  readonly detail: string | undefined;

  constructor(reason: string, detail?: string) {
    super(reason);
    this.detail = detail;
  }
}

/** Nothing if the work refuses its row, and the report then says why. */
export function unlessRefused<T>(line: number, report: ImportReport, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RefusedProduct)) throw error;
    report.refused.add(error.message, line, error.detail);
    return undefined;
  }
}

/** The second pass over the rows that have waited, a product and its variants at a time. */
export function eachWaitingGroup(
  { waiting, progress }: ProductReading,
  take: (texts: string[], key: string) => void,
): void {
  progress.startSecondPass();
  let done = 0;
  for (const { texts, key } of waiting.groups()) {
    take(texts, key ?? '');
    progress.show(++done / waiting.size());
  }
}

/** The cells that matter of one row of a shop's export. A column that the file lacks is left out. */
export type ShopRow<Field extends string> = { readonly line: number } & Partial<Record<Field, string>>;

/** A platform's own export of its products. */
export interface ShopExport<Field extends string = string> {
  readonly platform: string;
  /** The names that each field's column has had, in each language, as `plainName` gives them. */
  readonly columns: Readonly<Record<Field, readonly string[]>>;
  readonly priceFields: readonly Field[];
  isIt(has: (field: Field) => boolean): boolean;
  /** Takes off what guards a cell against a spreadsheet, and what a spreadsheet adds to it. */
  unescaped(cell: string, field: Field): string;
  /** Lets a row wait with the other rows of its product. */
  hold(row: ShopRow<Field>, reading: ProductReading): void;
  /** Makes the products of the rows that waited under one key. */
  addProducts(rows: readonly ShopRow<Field>[], key: string, reading: ProductReading): void;
}

/** Figures about the products that a file gave, by which a user can see at a glance whether it was read right. */
export class ProductSummary {
  products = 0;
  variants = 0;
  unavailable = 0;
  /** With a name and a web address, so that a page can show them. */
  linkable = 0;
  prices: { lowest: number; highest: number } | undefined;

  /** Hands on the products, and counts them on their way. */
  *counting<Found extends { readonly members: Patch }>(products: Iterable<Found>): Iterable<Found> {
    for (const product of products) {
      const { name, url, price, available, parent } = product.members;
      this.products++;
      if (parent) this.variants++;
      if (available === false) this.unavailable++;
      if (name && typeof url === 'string' && isWebAddress(url)) this.linkable++;
      if (typeof price === 'number') {
        const { lowest = price, highest = price } = this.prices ?? {};
        this.prices = { lowest: Math.min(lowest, price), highest: Math.max(highest, price) };
      }
      yield product;
    }
  }
}
