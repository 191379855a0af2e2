import { excerpt } from '../../text/excerpt.ts';
import { type FormatOptions, UnreadableFileError } from '../file.ts';

export interface Row {
  /** The line of the file, or the row of the sheet, from 1. */
  readonly line: number;
  /** Trimmed, and without empty cells at the end. */
  readonly cells: readonly string[];
  /** How many cells a line of text had, empty ones included. A sheet's cells can't slip, and its rows have none. */
  readonly width?: number | undefined;
}

/** One way to see a file as rows: a sheet of a workbook, or text cut at one delimiter. */
export interface Table {
  readonly description: string;
  /** What stands between its cells, if it is text. */
  readonly delimiter?: string;
  /** What the format itself says: that the first row is a header, or that each row is nothing but items. */
  readonly declares?: 'header' | 'items' | 'counted items';
  /** The first rows, from which the columns are recognised. */
  readonly head: readonly Row[];
  /** Hands over every row, the head's too. */
  eachRow(take: (row: Row) => void): Promise<void>;
}

export interface Sheet extends Table {
  readonly name: string;
  readonly hidden: boolean;
}

export const HEAD_ROWS = 500;

export async function tableOf(
  description: string,
  eachRow: Table['eachRow'],
  declares: NonNullable<Table['declares']>,
): Promise<Table> {
  return { description, declares, head: await firstRows(eachRow, HEAD_ROWS), eachRow };
}

/** Reads no further than it must. */
export async function firstRows(eachRow: Table['eachRow'], count: number): Promise<Row[]> {
  const rows: Row[] = [];
  const enough = new Error('enough rows');
  try {
    await eachRow((row) => {
      if (rows.push(row) === count) throw enough;
    });
  } catch (error) {
    if (error !== enough) throw error;
  }
  return rows;
}

export const TOO_WIDE = 'a row has more cells than the header; is a delimiter left unquoted?';

export function isWiderThan(header: Row, { cells, width = 0 }: Row): boolean {
  return width > (header.width ?? Infinity) && cells.length > header.cells.length;
}

export function repeatsHeader(header: Row, { cells }: Row): boolean {
  return header.cells.length > 0 && header.cells.every((name, at) => name === cells[at]);
}

/** What a row of sums has in place of an id. */
export const TOTAL = /^(grand |sub)?totals?:?$/i;

/** Cleans the cells in place. An empty row gives nothing. */
export function rowOf(line: number, cells: string[], width?: number): Row | undefined {
  let length = 0;
  for (let at = 0; at < cells.length; at++) {
    let cell = cells[at] ?? '';
    // Fixed-width exports pad with NULs.
    if (cell.includes('\0')) cell = cell.replaceAll('\0', '');
    cells[at] = cell = cell.trim();
    if (cell !== '') length = at + 1;
  }
  if (length < cells.length) cells.length = length;
  return length === 0 ? undefined : { line, cells, width };
}

/** The sheets that `--sheet` names, each once. */
export function namedSheets(sheets: readonly Sheet[], options: FormatOptions): Sheet[] {
  const named = [options.sheet ?? []].flat().map((wanted) => {
    const sheet =
      sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ?? sheets[Number(wanted) - 1];
    if (sheet === undefined)
      throw new UnreadableFileError(`--sheet ${excerpt(wanted)} is none of ${namesOf(sheets)}.`);
    return sheet;
  });
  return [...new Set(named)];
}

/** The visible sheets that have rows. There is at least one. */
export function filledSheets(sheets: readonly Sheet[]): Sheet[] {
  const filled = sheets.filter(({ hidden, head }) => !hidden && head.length > 0);
  if (filled.length === 0) throw new UnreadableFileError('there are no rows in it.');
  return filled;
}

export function askForSheet(sheets: readonly Sheet[], wanted: 'orders' | 'products'): UnreadableFileError {
  return new UnreadableFileError(
    `the sheets ${namesOf(sheets)} may each hold ${wanted}. Name each one to read with --sheet.`,
  );
}

function namesOf(sheets: readonly Sheet[]): string {
  return sheets.map(({ name }) => excerpt(name)).join(', ');
}
