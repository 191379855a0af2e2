// Finds lists of items where a column's name promises one item, or where the list is still in its brackets.
import { isWrapped, separatorOf } from '../table/cell-items.ts';
import { type ColumnMapping, hasRepeatedKey, type ItemCells } from '../table/column-mapping.ts';
import type { Row } from '../table/table.ts';
import { columnOf, shareOf } from './values.ts';

export function judgeLists(
  mapping: ColumnMapping,
  rows: readonly Row[],
  itemIsNamed: boolean,
): ColumnMapping {
  const { items, header, basket } = mapping;
  if (items.kind !== 'line' && items.kind !== 'list') return mapping;
  const column = items.kind === 'line' ? items.id : items.column;
  const runsOn =
    header === undefined ? items.kind === 'list' && items.runsOn : column === header.cells.length - 1;
  const lists = rows
    .map(({ cells }) => cells.slice(column, runsOn ? undefined : column + 1))
    .filter((cells) => cells.some(Boolean));
  const wrapped = shareOf(lists, isWrapped) > 0.8;
  if (items.kind === 'list') return { ...mapping, items: { ...items, wrapped } };

  const cells = columnOf(rows, column);
  const separator = separatorOf(cells);
  const list: ItemCells = { kind: 'list', column, separator, runsOn, wrapped };
  // One id in brackets, such as a GUID, is no list.
  if (wrapped && (separator !== undefined || lists.some((one) => one.length > 1)))
    return { ...mapping, items: list };
  if (itemIsNamed || separator === undefined || hasRepeatedKey(rows, basket)) return mapping;
  return itemsChangePlaces(cells.map((cell) => cell.split(separator)))
    ? { ...mapping, items: list }
    : mapping;
}

/** An item of a list is first in one and later in another. The parts of a name, as in "Pegs, steel", stay put. */
function itemsChangePlaces(lists: readonly string[][]): boolean {
  const leading = new Set(lists.map((list) => list[0]?.trim()));
  leading.delete('');
  const moving = lists.filter((list) => list.slice(1).some((part) => leading.has(part.trim())));
  return moving.length >= Math.max(2, lists.length / 4);
}
