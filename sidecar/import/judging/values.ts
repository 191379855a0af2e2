// Small questions about a column's values, which the judgements in this folder share.

import type { ColumnMapping } from '../table/column-mapping.ts';
import type { Row } from '../table/table.ts';

export function columnOf(rows: readonly Row[], at: number): string[] {
  return rows.map(({ cells }) => cells[at] ?? '');
}

/** From 0 to 1, and 0 for an empty list. */
export function shareOf<T>(list: readonly T[], test: (entry: T, at: number) => boolean): number {
  return list.filter(test).length / (list.length || 1);
}

export function isNumber(cell = ''): boolean {
  return /^-?[\d.,]+$/.test(cell);
}

export function countDifferent(values: readonly string[]): number {
  return new Set(values).size;
}

/** Whether each value is a whole number, and one more than the last. */
export function countsUp(values: readonly string[]): boolean {
  return values.every((value, at) => /^\d+\.?$/.test(value) && Number(value) === Number(values[0]) + at);
}

/** Whether equal values stand together, as an order's rows usually do. */
export function isContiguous(values: readonly string[]): boolean {
  return values.filter((value, at) => value !== values[at - 1]).length <= countDifferent(values) * 1.1;
}

/** The values, grouped by the key that stands beside each. */
export function groupedBy(keys: readonly string[], values: readonly string[]): string[][] {
  const groups = new Map<string, string[]>();
  for (const [at, key] of keys.entries()) {
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(values[at] ?? '');
  }
  groups.delete('');
  return [...groups.values()];
}

// Programs write a word where a value is missing. Only their exact spellings count, so the bread `Nan` is a product.

const PLACEHOLDERS: ReadonlySet<string> = new Set(
  'NONE None none nan NaN NULL null (null) \\N NA N/A n/a #N/A <NA> undefined ? - --'.split(' '),
);

export function isPlaceholder(cell: string): boolean {
  return cell.length <= 9 && PLACEHOLDERS.has(cell);
}

/** The placeholders that these rows show to be products. */
export function realItemsAmong({ items }: ColumnMapping, rows: readonly Row[]): string[] {
  if (items.kind === 'cells') return isNoneInBaskets(rows) ? ['None'] : [];
  if (items.kind !== 'line') return [];
  const { id, name = id } = items;
  const doubtful = rows.filter(({ cells }) => isPlaceholder(cells[id] ?? ''));
  // The SKU `nan` is real beside the name "Nan bread".
  const named = doubtful.filter(({ cells }) =>
    cells[name]?.toLowerCase().startsWith(`${cells[id]?.toLowerCase()} `),
  );
  // `None` is Python's word for nothing, but it is a name among other names, in a row that lacks nothing else.
  const isAmongNames = shareOf(columnOf(rows, id), (item) => /^\p{Lu}\p{Ll}/u.test(item)) > 0.5;
  const nones = doubtful.filter(({ cells }) => cells[id] === 'None');
  const isWhole = ({ cells }: Row): boolean =>
    cells[name] === 'None' && cells.every((cell, at) => cell !== 'None' || at === id || at === name);
  return columnOf(isAmongNames && nones.every(isWhole) ? [...named, ...nones] : named, id);
}

/** Python pads rows with `None` up to one width, so a `None` that stands anywhere else is a product. */
function isNoneInBaskets(rows: readonly Row[]): boolean {
  const widest = Math.max(...rows.map(({ cells }) => cells.length));
  const isPadding = ({ cells }: Row): boolean =>
    cells.length === widest && cells.slice(cells.indexOf('None')).every(isPlaceholder);
  const isRepeated = ({ cells }: Row): boolean => cells.indexOf('None') !== cells.lastIndexOf('None');
  const withNone = rows.filter(({ cells }) => cells.includes('None'));
  return !withNone.every(isPadding) && !withNone.some(isRepeated);
}
