// CSV and its relatives. The delimiter is not certain until a header has been found, so the text is offered cut
// at each delimiter that it may have, with the one that is on the most lines first.
import type { Text } from '../bytes/encoding.ts';
import { UnreadableFileError } from '../file.ts';
import { HEAD_ROWS, type Row, rowOf, type Table } from '../table/table.ts';
import type { FileFormat, SourceText } from './file-format.ts';
import { type RawRow, RowSplitter } from './row-splitter.ts';

/** In a tie the earlier wins, so those that are rare in ordinary text come first. */
const DELIMITERS = { tab: '\t', semicolon: ';', pipe: '|', comma: ',', space: ' ' };

export const delimited: FileFormat = {
  async open(source, options) {
    const text = await source.text();
    const declared = options.delimiter ?? /^"?sep=(.)"?$/im.exec(text.start.slice(0, 10))?.[1];
    const delimiters = declared ? [declared] : likelyDelimiters(text.start);
    return { kind: 'table', candidates: delimiters.map((delimiter) => delimitedTable(text, delimiter)) };
  },
};

export function delimitedTable(text: SourceText, delimiter: string): Table {
  const name = Object.entries(DELIMITERS).find(([, sign]) => sign === delimiter)?.[0] ?? `"${delimiter}"`;
  return {
    description: `${name}-separated text, ${text.encoding}`,
    delimiter,
    head: headOf(text.start, delimiter),
    eachRow: (take) => eachRow(text, delimiter, take),
  };
}

function likelyDelimiters(start: string): string[] {
  const lines = start.replace(/"[^"]*"/g, '').split('\n');
  // Spaces are the delimiter only if there is no other. A writer that quotes a whole line for the sake of its
  // commas, and nothing beside a space, has written one column.
  const isOneColumn = /^"[^"\n,;|]*[,;|][^"\n]*"$/m.test(start) && !/" +"/.test(start);
  const lastResort = isOneColumn ? ',' : ' ';
  const spread = (delimiter: string): number =>
    (delimiter === ' ' ? 0 : lines.filter((line) => line.includes(delimiter)).length) ||
    (delimiter === lastResort ? 0.5 : 0);
  return Object.values(DELIMITERS).sort((a, b) => spread(b) - spread(a));
}

function* rowsOf(found: Iterable<RawRow>, delimiter: string): Iterable<Row> {
  for (const { line, cells } of found) {
    // Excel's hint at the delimiter, and the fence around text copied from a page, are no rows.
    if (cells.length <= 2 && /^(sep=.?|```\w*)$/i.test(cells[0] as string)) continue;
    const kept = delimiter === ' ' ? cells.filter((cell) => cell !== '') : cells;
    const row = rowOf(line, kept, kept.length);
    if (row !== undefined) yield row;
  }
}

function headOf(start: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  try {
    for (const row of rowsOf(new RowSplitter(delimiter).push(`${start}\n`), delimiter))
      if (rows.push(row) === HEAD_ROWS) break;
  } catch (error) {
    // This may be the wrong delimiter. If it is the right one, reading the rows meets the fault again.
    if (!(error instanceof UnreadableFileError)) throw error;
  }
  return rows;
}

async function eachRow(text: Text, delimiter: string, take: (row: Row) => void): Promise<void> {
  const splitter = new RowSplitter(delimiter);
  for await (const chunk of text.chunks())
    for (const row of rowsOf(splitter.push(chunk), delimiter)) take(row);
  for (const row of rowsOf(splitter.end(), delimiter)) take(row);
}

// Orange's basket files: a line is a basket, and an item may have its quantity after it, as in `rake=2`. Nothing in
// the text marks the format, so it goes by its extension. Under another name it is judged like any delimited text.

export const orange: FileFormat = {
  async open(source, options) {
    if (!/\.basket(\.gz|\.zip)?$/i.test(source.path)) return undefined;
    const text = await source.text();
    if (!/= ?\d/.test(text.start)) return undefined;
    const table = delimitedTable(text, options.delimiter ?? ',');
    const description = `Orange baskets, ${text.encoding}`;
    return { kind: 'table', candidates: [{ ...table, description, declares: 'counted items' }] };
  },
};
