import { Findings } from './findings.ts';

export interface FileBasket {
  /** Where it starts in the file, from 1. */
  readonly line: number;
  readonly id: string;
  /** One line of JSON, as the sidecar takes it. */
  readonly text: string;
}

/** What became of a file's contents. It is complete once the baskets have been walked. */
export class Account {
  /** What was chosen on the user's behalf, such as `item` and the column's name. */
  readonly choices = new Map<string, string>();
  /** Rows that are rightly left out. */
  readonly skipped = new Findings();
  /** Baskets that are at fault. */
  readonly refused = new Findings();
  readonly notes = new Findings();
}

/** A file that has been read to its end, with nothing left in doubt. */
export interface OrderFile {
  readonly path: string;
  readonly account: Account;
  /** How many baskets there are at most. */
  readonly size: number;
  /** Whether baskets must arrive in turn: in JSON one may replace another, and a backup is to come back as it was. */
  readonly ordered: boolean;
  /** In the order of their first rows. Walk them once. */
  baskets(): Iterable<FileBasket>;
}
