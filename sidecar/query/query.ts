/** The related item must have had one of these values for the key, in the shared basket. */
export interface Filter {
  readonly key: string;
  readonly values: readonly string[];
}

export interface Query {
  readonly item: string;
  /** The most results to give. */
  readonly size: number;
  /** All must hold. */
  readonly filters: readonly Filter[];
  /** Whether each result carries its item's document. */
  readonly source: boolean;
}

export interface Result {
  readonly id: string;
  /** The number of baskets that hold both items. */
  readonly frequency: number;
  /** Present when the query asked for it; `{}` for an item without a document. */
  readonly source?: Readonly<Record<string, unknown>>;
}

/** Equal for two queries that count the same baskets and items. */
export function countingKey({ item, filters }: Query): string {
  const key = `${item.length}:${item}`;
  return filters.length === 0 ? key : key + JSON.stringify(filters);
}
