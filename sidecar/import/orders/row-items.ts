// Takes the items out of one row, wherever the column mapping says that they are.
import { excerpt } from '../../text/excerpt.ts';
import { type ImportReport, noteRoundedId } from '../report.ts';
import {
  lineOf,
  linesIn,
  type OrderLine,
  quantityOfTick,
  unwrappedLines,
  withoutCount,
} from '../table/cell-items.ts';
import type { ColumnMapping } from '../table/column-mapping.ts';
import type { Row } from '../table/table.ts';

/** @param isMissing whether an id only stands for a missing value */
export function itemReader(
  { header, items, basket, date, properties }: ColumnMapping,
  isMissing: (id: string) => boolean,
  { notes }: ImportReport,
): (row: Row) => OrderLine[] {
  switch (items.kind) {
    case 'line': {
      const { fallback } = items;
      const standIn =
        fallback === items.name ? "the item's name" : excerpt(header?.cells[fallback ?? -1] ?? '');
      return ({ cells, line }) => {
        let id = cells[items.id] ?? '';
        if (fallback !== undefined && cells[fallback] && (id === '' || isMissing(id))) {
          id = cells[fallback];
          notes.add(`no SKU, so ${standIn} is its id`, line);
        }
        noteRoundedId(id, line, notes);
        return id === ''
          ? []
          : [
              {
                id,
                name: cellAt(cells, items.name),
                quantity: items.quantity === undefined ? '1' : cellAt(cells, items.quantity),
              },
            ];
      };
    }
    case 'list':
      return ({ cells }) => {
        const list = cells.slice(items.column, items.runsOn ? undefined : items.column + 1);
        return items.wrapped
          ? unwrappedLines(list, items.separator)
          : list.flatMap((cell) => linesIn(cell, items.separator));
      };
    case 'numbered':
      return ({ cells }) => items.columns.flatMap((at) => linesIn(cells[at] ?? '', undefined));
    case 'cells': {
      const used = [
        items.afterRowNumber ? 0 : -1,
        ...basket,
        date,
        ...properties.map(({ column }) => column),
      ];
      return ({ cells }) => {
        const listed = cells.filter((cell, at) => cell !== '' && !used.includes(at));
        return items.wrapped
          ? unwrappedLines(listed, undefined)
          : listed.map(items.counted ? withoutCount : lineOf);
      };
    }
    case 'ticks':
      return ({ cells }) => {
        const lines: OrderLine[] = [];
        for (const at of items.columns) {
          const [id, cell] = [header?.cells[at] as string, cells[at] ?? ''];
          const quantity = cell === id && !/^\d+$/.test(id) ? '1' : quantityOfTick(cell);
          if (quantity !== '0') lines.push({ id, name: '', quantity });
        }
        return lines;
      };
  }
}

export function cellAt(cells: readonly string[], column: number | undefined): string {
  return column === undefined ? '' : (cells[column] ?? '');
}
