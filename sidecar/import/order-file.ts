import type { DerivedIds } from './derived-ids.ts';
import type { Fitting } from './fitting.ts';
import type { BasketFormat, ReadOptions } from './options.ts';
import type { ImportReport } from './report.ts';
import type { SpooledFile } from './spool.ts';

/** A basket or a product, ready to be sent. */
export interface FileRecord {
  /** Where it starts in the file, from 1. */
  readonly line: number;
  readonly id: string;
  /** One line of JSON, as the sidecar takes it. */
  readonly text: string;
}

/** A file that has been read to its end, with nothing left in doubt. */
export interface OrderFile {
  readonly path: string;
  readonly report: ImportReport;
  /** How many baskets and products there are at most. */
  readonly size: number;
  /** Whether baskets must arrive in turn: in JSON one may replace another, and a backup is to come back as it was. */
  readonly ordered: boolean;
  /** In the order of their first rows. Walk them once. */
  baskets(): Iterable<FileRecord>;
  /** The products, which only a backup has. */
  products(): Iterable<FileRecord>;
}

/** What the steps of reading one file share. */
export interface FileReading {
  readonly options: ReadOptions;
  readonly format: BasketFormat;
  readonly spooled: SpooledFile;
  readonly ids: DerivedIds;
  readonly fitting: Fitting;
  readonly report: ImportReport;
}
