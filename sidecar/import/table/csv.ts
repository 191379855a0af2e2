import type { Text } from '../bytes/encoding.ts';
import { UnreadableFileError } from '../errors.ts';
import { type RawRow, RowSplitter } from './row-splitter.ts';
import { HEAD_ROWS, type Row, rowOf, type Table } from './table.ts';

/** The rarer in ordinary text, the earlier: that settles a tie. */
const DELIMITERS = { tab: '\t', semicolon: ';', pipe: '|', comma: ',', space: ' ' };

/** The text cut at each delimiter that it may have, the likeliest first. */
export function csvTables(text: Text, start: string, given: string | undefined): Table[] {
  const declared = given ?? /^"?sep=(.)"?$/im.exec(start.slice(0, 10))?.[1];
  const lines = start.replace(/"[^"]*"/g, '').split('\n');
  const spread = (delimiter: string): number =>
    delimiter === ' ' ? 0.5 : lines.filter((line) => line.includes(delimiter)).length;
  const delimiters = declared ? [declared] : Object.values(DELIMITERS).sort((a, b) => spread(b) - spread(a));
  return delimiters.map((delimiter) => {
    const name = Object.entries(DELIMITERS).find(([, sign]) => sign === delimiter)?.[0] ?? `"${delimiter}"`;
    return {
      description: `${name}-separated text, ${text.encoding}`,
      head: headOf(start, delimiter),
      eachRow: (take) => eachRow(text, delimiter, take),
    };
  });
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
