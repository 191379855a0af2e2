import type { TypedJson } from '../../text/json.ts';
import type { Text } from '../bytes/encoding.ts';
import type { Bytes } from '../bytes/input.ts';
import type { FormatOptions } from '../file.ts';
import type { Sheet, Table } from '../table/table.ts';

/**
 * A kind of file. It recognises its files by their content and cuts them into rows or JSON records. It knows
 * nothing of what the rows mean: that is decided in `../judging/` for orders, and in `../products/` for products.
 */
export interface FileFormat {
  /** Gives nothing if the file is of another format. */
  open(source: Source, options: FormatOptions): Promise<Contents | undefined>;
}

/** A file, after any gzip or one-file zip archive around it has been taken off. */
export interface Source {
  readonly path: string;
  readonly bytes: Bytes;
  /** The first 256 bytes as Latin-1, in which to look for a signature. */
  readonly signature: string;
  /** The files inside, if it is a zip archive. */
  readonly archive: ReadonlyMap<string, Bytes> | undefined;
  /** The bytes decoded. It refuses a file that is not text. */
  text(): Promise<SourceText>;
}

export interface SourceText extends Text {
  /** The first 128 kB or so, in whole lines. */
  readonly start: string;
}

export type Contents = TableContents | JsonContents | FeedContents;

export type TableContents =
  /** The ways to cut the file into one table, the likeliest first. */
  | { readonly kind: 'table'; readonly candidates: readonly Table[] }
  | { readonly kind: 'workbook'; readonly sheets: readonly Sheet[] };

/** A record's values by their names. */
export type Fields = ReadonlyMap<string, TypedJson>;

/** The entries of an RSS or Atom feed. */
export interface FeedContents {
  readonly kind: 'feed';
  readonly description: string;
  eachEntry(take: (line: number, fields: Fields) => void): Promise<void>;
}

export interface JsonContents {
  readonly kind: 'json';
  readonly encoding: string;
  /**
   * Each record's text and first line. A record that is longer than the limit has no text.
   * @param lists the keys under which an API's reply may hold the records
   */
  records(
    maxLength: number,
    lists: RegExp,
  ): AsyncIterable<{ readonly line: number; readonly text: string | undefined }[]>;
}
