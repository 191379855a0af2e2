import type { BasketKeys } from '../basket/basket.ts';
import type { LengthLimits } from '../basket/fit.ts';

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
