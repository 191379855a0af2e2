import type { MappedTable } from '../judging/choose-tables.ts';
import type { FileReading } from '../order-file.ts';
import type { ColumnMapping } from './column-mapping.ts';

/**
 * Tells the user, in the report, which column was taken for what.
 * @param dateDecisions such as `day first`
 */
export function describeMapping(
  tables: readonly MappedTable[],
  dateDecisions: readonly string[],
  { options, ids, report: { choices } }: FileReading,
): void {
  const sheets = tables.flatMap(({ sheet }) => (sheet === undefined ? [] : `"${sheet}"`));
  const ofSheets = sheets.length === 0 ? '' : `, sheet${sheets.length > 1 ? 's' : ''} ${sheets.join(', ')}`;
  choices.set('format', tables[0]?.table.description + ofSheets);
  for (const { mapping } of tables) {
    const { header, basket, date, properties } = mapping;
    const column = (at: number): string => header?.cells[at] || `column ${at + 1}`;
    const described = {
      basket:
        basket.length === 0
          ? ids.description
          : basket.map(column).join(' and ') + (options.perDay ? ', a basket a day' : ''),
      ...describeItems(mapping, column),
      date:
        date === undefined
          ? 'none; baskets get the time of the import'
          : [column(date), ...dateDecisions].join(', '),
      properties: properties.map(({ key, column: at }) => `${key} from ${column(at)}`).join(', '),
    };
    // Sheets that were named with --sheet may have different columns.
    for (const [label, choice] of Object.entries(described)) {
      const earlier = choices.get(label);
      if (choice && !earlier?.split(' / ').includes(choice))
        choices.set(label, earlier ? `${earlier} / ${choice}` : choice);
    }
  }
}

function describeItems(
  { header, items }: ColumnMapping,
  column: (at: number) => string,
): Record<string, string> {
  const optional = (at: number | undefined): string => (at === undefined ? '' : column(at));
  switch (items.kind) {
    case 'line':
      return { item: column(items.id), name: optional(items.name), quantity: optional(items.quantity) };
    case 'list':
      return { items: `listed in ${column(items.column)}` };
    case 'numbered':
      return { items: items.columns.map(column).join(', ') };
    case 'ticks':
      return {
        items: `ticked in ${items.columns.length} columns`,
        ignored: items.ignored.map(column).join(', '),
      };
    case 'cells': {
      const above = header === undefined ? 'no header' : `below line ${header.line}`;
      return {
        items: `a basket a row, an item a cell, ${above}`,
        ignored: items.afterRowNumber ? 'column 1, which numbers the rows' : '',
      };
    }
  }
}
