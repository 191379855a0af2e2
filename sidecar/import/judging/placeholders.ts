// Programs write a word where a value is missing. Only their exact spellings count, so the bread `Nan` is a product.
import type { ColumnMapping } from '../table/column-mapping.ts';
import { isPositive } from '../table/quantity.ts';
import type { Row } from '../table/table.ts';

const PLACEHOLDERS: ReadonlySet<string> = new Set(
  'NONE None none nan NaN NULL null (null) \\N NA N/A n/a #N/A <NA> undefined ? - --'.split(' '),
);

export function isPlaceholder(cell: string): boolean {
  return cell.length <= 9 && PLACEHOLDERS.has(cell);
}

/**
 * `None` is Python's placeholder, and also a name that a product may have. Python pads the end of a row with it, so
 * it is a product if it stands before an item, or if it was sold in some quantity under no other name.
 */
export function isNoneAProduct({ items }: ColumnMapping, rows: readonly Row[]): boolean {
  if (items.kind === 'cells') {
    const standsFirst = ({ cells }: Row): boolean =>
      cells.includes('None') && !cells.slice(cells.indexOf('None')).every(isPlaceholder);
    const isRepeated = ({ cells }: Row): boolean => cells.indexOf('None') !== cells.lastIndexOf('None');
    return rows.some(standsFirst) && !rows.some(isRepeated);
  }
  if (items.kind !== 'line' || items.quantity === undefined) return false;
  const { id, name = id, quantity } = items;
  const sold = rows.filter(({ cells }) => cells[id] === 'None');
  return (
    sold.length > 0 && sold.every(({ cells }) => isPositive(cells[quantity] ?? '') && cells[name] === 'None')
  );
}
