import type { Basket } from '../../basket/basket.ts';
import type { Filter } from '../../query/query.ts';
import type { IndexSpec } from './indices/spec.ts';
import type { Json } from './rest.ts';
import type { Stamp } from './stored-basket.ts';

/** A new version of a basket. */
export interface Version {
  readonly id: string;
  readonly stamp: Stamp;
  /** Nothing when the basket is to go. */
  readonly basket: Basket | undefined;
  /** The basket as the journal holds it. */
  readonly content: string;
}

export interface Outcome {
  /** The versions that a later one had already beaten. */
  readonly superseded: ReadonlySet<Version>;
  /** The versions that can never be stored, with the reason. */
  readonly refused: ReadonlyMap<Version, string>;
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
  /** How to count only the lines that pass the filters. */
  lines(filters: readonly Filter[]): Lines;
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
  /** Every index that may hold a basket. */
  readonly everywhere: string;
  /** No two versions are of one basket. */
  store(versions: readonly Version[]): Promise<Outcome>;
  /** Takes the item out of the searchable baskets from before the stamp. Returns why not, if it never can. */
  deleteItem(item: string, stamp: Stamp): Promise<string | undefined>;
  /** The baskets that other programs wrote. */
  foreignBaskets?(clauses: readonly Json[]): AsyncIterable<Basket>;
  /** Removes what is dated before the cutoff. */
  expire(cutoff: number): Promise<void>;
}

/** Nothing when no item is left. */
export function keepingItems(basket: Basket, keep: (id: string) => boolean): Basket | undefined {
  const items = basket.items.filter(({ id }) => keep(id));
  return items.length === 0 ? undefined : { ...basket, items };
}
