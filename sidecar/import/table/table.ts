export interface Row {
  /** The line of the file, or the row of the sheet, from 1. */
  readonly line: number;
  /** Trimmed. The last one is not empty, so there is no empty row. */
  readonly cells: readonly string[];
  /** How many cells a line of text had, empty ones included. A sheet's cells can't slip, and its rows have none. */
  readonly width?: number | undefined;
}

/** One way to see a file as rows: a sheet of a workbook, or text cut at one delimiter. */
export interface Table {
  readonly description: string;
  /** The first rows, by which the columns are told. */
  readonly head: readonly Row[];
  /** Hands over every row, the head's too. */
  eachRow(take: (row: Row) => void): Promise<void>;
}

export const HEAD_ROWS = 500;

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
