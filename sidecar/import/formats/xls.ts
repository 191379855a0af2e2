// Excel's binary workbook of 1995 to 2003, read by SheetJS. It can't be streamed, so it is held in memory.
// SheetJS is a large package for one format, but the small readers lack Excel 95's format and the cells' number
// formats, which make the id `007` of the number 7. It is loaded only for such a file. It does not read .xlsx here,
// because it would hold that in memory too.
import { createRequire } from 'node:module';
import type { CellObject } from '@e965/xlsx';
import { wholeContent } from '../bytes/input.ts';
import { UnreadableFileError } from '../file.ts';
import { showNumber } from '../table/number-formats.ts';
import { HEAD_ROWS, rowOf, type Sheet } from '../table/table.ts';
import type { FileFormat } from './file-format.ts';

const COMPOUND_FILE = '\xd0\xcf\x11\xe0\xa1\xb1';
const MAX_MEGABYTES = 100;

export const xls: FileFormat = {
  async open({ signature, bytes }) {
    if (!signature.startsWith(COMPOUND_FILE)) return undefined;
    const content = await wholeContent(bytes, MAX_MEGABYTES, 'an .xls workbook');
    // The CommonJS build brings the code pages that Excel 95 needs.
    const { read } = createRequire(import.meta.url)('@e965/xlsx') as typeof import('@e965/xlsx');
    try {
      const book = read(content, { dense: true, cellNF: true, cellText: false, cellFormula: false });
      const from1904 = book.Workbook?.WBProps?.date1904 === true;
      const sheets = book.SheetNames.map((name, at): Sheet => {
        const grid: CellObject[][] = book.Sheets[name]?.['!data'] ?? [];
        const rows = grid.flatMap(
          (cells, row) =>
            rowOf(
              row + 1,
              cells.map((cell) => textOf(cell, from1904)),
            ) ?? [],
        );
        return {
          name,
          hidden: Boolean(book.Workbook?.Sheets?.[at]?.Hidden),
          description: 'Excel 97 workbook',
          head: rows.slice(0, HEAD_ROWS),
          eachRow: async (take) => rows.forEach(take),
        };
      });
      return { kind: 'workbook', sheets };
    } catch (error) {
      throw new UnreadableFileError(
        `the workbook is damaged or has a password (${(error as Error).message}). Save it again without one.`,
      );
    }
  },
};

function textOf({ t: type, v: value = '', z: format = '' }: CellObject, from1904: boolean): string {
  if (type === 'n') return showNumber(String(value), String(format), from1904);
  if (type === 'b') return value ? 'TRUE' : 'FALSE';
  return type === 'e' ? '#N/A' : String(value).replace(/\r\n?/g, '\n');
}
