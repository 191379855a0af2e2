// Finds the header of a table of products, and hands over the sound rows below it.
import { UnreadableFileError } from '../file.ts';
import type { Fields, TableContents } from '../formats/file-format.ts';
import type { ImportReport } from '../report.ts';
import { HEADER_ROWS } from '../table/column-mapping.ts';
import {
  askForSheet,
  filledSheets,
  isWiderThan,
  namedSheets,
  type Row,
  repeatsHeader,
  type Sheet,
  type Table,
  TOO_WIDE,
  TOTAL,
} from '../table/table.ts';
import { findColumn, usualRole } from './plain-mapping.ts';
import type { ProductOptions } from './product-file.ts';
import { shopExportUnder } from './shop-tables.ts';

export interface HeadedTable {
  readonly table: Table | Sheet;
  readonly header: Row;
  /** How many of the header's names are known. A shop's export counts for more than any other. */
  readonly score: number;
}

/** The likeliest header among the first rows of any of these ways to cut a file. */
export function bestHeader(candidates: readonly Table[], options: ProductOptions): HeadedTable | undefined {
  // Names have spaces in them, so spaces are the delimiter only if the user says so.
  const tables = candidates.filter(({ delimiter }) => delimiter !== ' ' || candidates.length === 1);
  const headed = tables.flatMap((table) =>
    table.head.slice(0, HEADER_ROWS).map((header) => ({ table, header, score: scoreOf(header, options) })),
  );
  // Where the names don't decide, a title has one cell and a header has more.
  const isWide = ({ header }: HeadedTable): number => Number(header.cells.length > 1);
  return headed.sort((a, b) => b.score - a.score || isWide(b) - isWide(a))[0];
}

function scoreOf(header: Row, { id }: ProductOptions): number {
  const roles = new Set(header.cells.flatMap((name) => usualRole(name) ?? []));
  const hasNamedId = id !== undefined && !/^\d+$/.test(id) && findColumn(header.cells, id) !== undefined;
  return roles.size + (hasNamedId ? 50 : 0) + (shopExportUnder(header) === undefined ? 0 : 100);
}

/** One table, or those sheets of a workbook that hold products under the same header. */
export function chooseProductTables(
  contents: TableContents,
  options: ProductOptions,
): [HeadedTable, ...HeadedTable[]] {
  const named = contents.kind === 'workbook' ? namedSheets(contents.sheets, options) : [];
  const ways =
    contents.kind === 'table'
      ? [contents.candidates]
      : (named.length > 0 ? named : filledSheets(contents.sheets)).map((sheet) => [sheet]);
  const headed = ways.flatMap((candidates) => bestHeader(candidates, options) ?? []);
  const likely = headed.filter(({ score }) => named.length > 0 || score > 1);
  const [first, ...others] = likely.length > 0 ? likely : headed;
  if (first === undefined)
    throw new UnreadableFileError('it has no rows, or a quote in the first is left open.');
  if (others.every(({ header }) => header.cells.join('\n') === first.header.cells.join('\n')))
    return [first, ...others];
  if (named.length > 0)
    throw new UnreadableFileError('these sheets have different columns. Import them one by one.');
  throw askForSheet(
    [first, ...others].map(({ table }) => table as Sheet),
    'products',
  );
}

export class ProductTable {
  readonly header: Row;
  readonly description: string;
  readonly #parts: readonly (HeadedTable & { readonly offset: number })[];
  /** Only the first pass reports the rows that it leaves out. */
  #report: ImportReport | undefined;

  constructor(tables: readonly [HeadedTable, ...HeadedTable[]], report: ImportReport) {
    const sheets = tables.flatMap(({ table }) => ('name' in table ? table.name : []));
    this.header = tables[0].header;
    this.description =
      tables[0].table.description + (sheets.length > 0 ? `, sheet ${sheets.join(', ')}` : '');
    this.#parts = tables.map((part, at) => ({
      ...part,
      offset: tables.length > 1 ? report.addSheet(sheets[at] ?? '') : 0,
    }));
    this.#report = report;
  }

  /** Each row by its columns' names. A name that the header has twice gets the column's number. */
  eachRecord(take: (line: number, fields: Fields) => void): Promise<void> {
    const { cells: header } = this.header;
    const nameOf = (at: number): string => {
      const name = header[at] || `Unnamed ${at + 1}`;
      return header.indexOf(name) >= 0 && header.indexOf(name) < at ? `${name} ${at + 1}` : name;
    };
    const names = header.map((_, at) => nameOf(at));
    return this.eachRow(({ line, cells }) => {
      while (names.length < cells.length) names.push(nameOf(names.length));
      take(line, new Map(names.map((name, at) => [name, cells[at] ?? ''])));
    });
  }

  async eachRow(take: (row: Row) => void): Promise<void> {
    const report = this.#report;
    this.#report = undefined;
    for (const { table, header, offset } of this.#parts) {
      // Some programs leave out a row's last empty cells. But if only the last row is short, it was cut off.
      let short: Row | undefined;
      let areRowsWhole: boolean | undefined;
      await table.eachRow((found) => {
        if (found.line <= header.line) return;
        const row = offset === 0 ? found : { ...found, line: offset + found.line };
        if (short !== undefined) take(short);
        short = undefined;
        const isShort = (row.width ?? Infinity) < header.cells.length;
        if (repeatsHeader(header, row)) report?.skipped.add('the header again', row.line);
        else if (isRowOfTotals(row)) report?.skipped.add('a row of totals', row.line);
        else if (isWiderThan(header, row)) report?.refused.add(TOO_WIDE, row.line);
        else if (isShort && areRowsWhole) short = row;
        else take(row);
        areRowsWhole = (areRowsWhole ?? true) && !isShort;
      });
      if (short !== undefined)
        report?.refused.add(
          'the last row has fewer cells than the others; is the file cut short?',
          short.line,
        );
    }
  }
}

function isRowOfTotals({ cells }: Row): boolean {
  const label = cells.findIndex(Boolean);
  return TOTAL.test(cells[label] ?? '') && !/\p{L}/u.test(cells.slice(label + 1).join(''));
}
