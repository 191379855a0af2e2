import type { BasketFormat, ReadOptions } from '../file.ts';
import type { Fitting, ImportReport } from '../report.ts';
import type { SpooledFile, SpooledGroup } from '../spool.ts';
import type { DerivedIds } from './derived-ids.ts';

/** What the steps of reading one file share. */
export interface FileReading {
  readonly options: ReadOptions;
  readonly format: BasketFormat;
  readonly spooled: SpooledFile;
  readonly ids: DerivedIds;
  readonly fitting: Fitting;
  readonly report: ImportReport;
}

/** Neighbouring rows of one order, from one day, shop and customer, as they wait in the spool. */
export interface RowGroup {
  /** As written, since its meaning may depend on a later row. */
  date: string;
  shop?: string | undefined;
  customer?: string | undefined;
  sheet?: string | undefined;
  /** The row above belongs to the same order. */
  continues?: true | undefined;
  /** The first row's value for each property. */
  readonly first: readonly string[];
  readonly lines: [id: string, name: string, ...properties: string[]][];
  fault?: [reason: string, line: number, detail: string];
  /** A row says that the whole order is cancelled. */
  cancelled?: true;
  /** Some rows were cancelled one by one, and are not among the lines. */
  hasCancelledRows?: true;
  /** In an export that has rows for refunds: the quantities sold, and those taken back. */
  sold?: number;
  refunded?: number;
}

export interface SpooledOrder extends Pick<SpooledGroup, 'key' | 'line'> {
  readonly groups: RowGroup[];
}

export function* rowGroupsByOrder(orders: Iterable<SpooledGroup>): Iterable<SpooledOrder> {
  for (const { key, line, texts } of orders)
    yield { key, line, groups: texts.map((text) => JSON.parse(text)) };
}
