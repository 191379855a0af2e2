// What every step of an import shares: the user's options, what a file gives, and the error for one that can't be read.

import type { BasketKeys } from '../basket/basket.ts';
import type { LengthLimits } from '../basket/limits.ts';
import { DEFAULTS } from '../settings/table.ts';
import type { ImportReport } from './report.ts';

/** A file that can't be read, or not without a guess. The message names the cause and what settles it. */
export class UnreadableFileError extends Error {}

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export const DECIMAL_SIGNS = ['point', 'comma'] as const;
export type DecimalSign = (typeof DECIMAL_SIGNS)[number];

/** What a user can settle about how any file is cut into rows. */
export interface FormatOptions {
  readonly delimiter?: string;
  readonly encoding?: string;
  readonly sheet?: string | readonly string[];
}

/** What a user can settle about a file of orders. A column is given by its name, or by its number from 1. */
export interface ReadOptions extends FormatOptions {
  readonly basket?: readonly string[];
  readonly item?: string;
  readonly date?: string;
  readonly quantity?: string;
  readonly name?: string;
  readonly property?: readonly string[];
  /** False when the first row is data. */
  readonly header?: boolean;
  readonly itemSeparator?: string;
  /** An order id names a new basket on each day. */
  readonly perDay?: boolean;
  readonly keepCancelled?: boolean;
  /** Items that are real, although they are spelled like a missing value. */
  readonly keepItem?: readonly string[];
  readonly dateOrder?: DateOrder;
  readonly idPrefix?: string;
  /** Stands for the file's name in derived ids. */
  readonly as?: string;
}

/** How the sidecar wants its baskets written. */
export interface BasketFormat {
  readonly keys: BasketKeys;
  readonly maxBasketBytes: number;
  /** A sidecar of release 0.3.0 or earlier does not tell these. */
  readonly limits?: LengthLimits;
}

export const DEFAULT_FORMAT: BasketFormat = {
  keys: { id: DEFAULTS.idKey, date: DEFAULTS.dateKey, items: DEFAULTS.itemsKey },
  maxBasketBytes: DEFAULTS.maxBodyBytes,
  limits: DEFAULTS,
};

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
