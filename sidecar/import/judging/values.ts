// Small questions about a column's values, which the judgements in this folder share.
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
