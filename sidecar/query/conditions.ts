// The conditions of a query's `where`. They are about a product as it is now, where a filter is about an order line as
// it was then.

export const COMPARISONS = {
  lt: (value: number, bound: number): boolean => value < bound,
  lte: (value: number, bound: number): boolean => value <= bound,
  gt: (value: number, bound: number): boolean => value > bound,
  gte: (value: number, bound: number): boolean => value >= bound,
};

export type Comparison = keyof typeof COMPARISONS;

/** A plain value or list stands for `is`. */
export const OPERATORS: readonly string[] = ['is', 'not', ...Object.keys(COMPARISONS), 'same'];

export const MAX_CONDITIONS = 20;

export type Condition = { readonly member: string } & (
  | { readonly operator: 'is' | 'not'; readonly values: readonly string[] }
  | { readonly operator: Comparison; readonly bound: number }
  /** Whether the product shares a value with the items asked about. */
  | { readonly operator: 'same'; readonly shares: boolean }
);
