// What the store needs of a way to keep baskets in indices. `items/` and `baskets/` are the two layouts. Shipping,
// exports and direct searches are written against this file, and don't know which one they have.
import type { Basket } from '../../../basket/basket.ts';
import type { Filter } from '../../../query/query.ts';
import type { IndexSpec } from '../indices/spec.ts';
import type { RecordTable } from '../records/table.ts';
import type { Timestamp } from '../records/timestamp.ts';
import type { Json } from '../requests/rest.ts';

/** A new version of a basket. */
export interface Version {
  readonly id: string;
  readonly stamp: Timestamp;
  /** Nothing when the basket is to go. */
  readonly basket: Basket | undefined;
  /** The basket as the journal holds it, if it is unchanged. That saves encoding it again. */
  readonly content: string | undefined;
}

export interface StoreOutcome {
  /** The versions that a later one had already beaten. */
  readonly superseded: ReadonlySet<Version>;
  /** The versions that can never be stored, with the reason. */
  readonly rejected: ReadonlyMap<Version, string>;
}

/** How a layout's documents are counted. A line is one item of one basket. */
export interface Counting {
  /** What searches read. */
  readonly target: string;
  readonly dateField: string;
  /** A term on this field matches one document for each basket that holds the item. */
  readonly itemField: string;
  /** Documents that hold the other lines of the baskets with this item. */
  sharing(item: string): Json;
  /** Documents in which this item's line passes the filter. */
  giving(item: string, filter: Filter): Json;
  /** How to count only the lines that pass the filters, and have a `propertyTerm` that matches each pattern. */
  lines(filters: readonly Filter[], termPatterns?: readonly string[]): Lines;
  /** Sibling aggregations whose counts and values add up to the number of baskets. */
  readonly basketCounts: Json;
}

export interface Lines {
  readonly clauses: readonly Json[];
  readonly field: string;
  /** An aggregation that adds up `pairWeight`. */
  readonly weight: Json;
  /** Puts an aggregation where it sees those lines. Each level on the way is named `lines`. */
  enclose(aggs: Json): Json;
}

/** Every change may be made again after a failure, and by several sidecars at once, with the same result. */
export interface Layout {
  readonly counting: Counting;
  /** The indices that it writes. The first is the kind that searches read. */
  readonly specs: readonly [IndexSpec, ...IndexSpec[]];
  readonly records: RecordTable;
  /** Every index that may hold a basket. */
  readonly everywhere: string;
  /** Stores each version unless a later one is there. No two of them may be of one basket. */
  store(versions: readonly Version[]): Promise<StoreOutcome>;
  /** Takes the item out of the searchable baskets from before the timestamp. Returns why not, if it never can. */
  deleteItem(item: string, stamp: Timestamp): Promise<string | undefined>;
  /** Every basket that searches count and that matches the clauses, other programs' too. */
  baskets(clauses: readonly Json[]): AsyncIterable<Basket>;
  /** The same, with those that an alias hides. */
  everyBasket(): AsyncIterable<Basket>;
  /** Removes what is dated before the cutoff, and says what that was, such as "3 baskets". */
  expire(cutoff: number, onRemoved: (what: string) => void): Promise<void>;
}

/** Nothing when no item is left. */
export function keepingItems(basket: Basket, keep: (id: string) => boolean): Basket | undefined {
  const items = basket.items.filter(({ id }) => keep(id));
  return items.length === 0 ? undefined : { ...basket, items };
}
