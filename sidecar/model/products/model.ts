// The part of the model that makes rows, and what a row can ask of it. It knows products by their ids, and nothing of
// stock, pins or prices.

import type { Reason } from '../../api/rows.ts';
import { positionOf } from '../../query/order.ts';
import { rowLength, rowOf } from '../baskets/sparse.ts';
import { PLACES_BEFORE_NEWCOMER } from './introductions.ts';
import type { OfLate, Period } from './of-late.ts';
import { type Ranker, rank } from './ranking.ts';
import { Signals } from './signals.ts';

/** Plain data. Products are numbered in the order of their ids. */
export interface ProductPart extends Ranker {
  readonly ids: readonly string[];
  readonly introductions: Uint32Array;
  readonly ofLate: OfLate;
  /** For each item that has sold, in how many baskets. */
  readonly itemSales: Uint32Array;
}

export interface Suggestion {
  readonly id: string;
  readonly reason: Reason;
}

export interface Alike {
  readonly id: string;
  /** From 0 to 1 for each product that it is like. */
  readonly likeness: number;
}

/** When a row has used up the usual proposals, as where most products are sold out, each signal makes this many. */
const MORE_PROPOSALS = 500;

export class ProductModel {
  readonly #part: ProductPart;
  readonly #itemIds: readonly string[];
  readonly #signals = new Signals();

  /** @param itemIds of the items that have sold, in order */
  constructor(part: ProductPart, itemIds: readonly string[]) {
    this.#part = part;
    this.#itemIds = itemIds;
  }

  get hasBaskets(): boolean {
    return this.#itemIds.length > 0;
  }

  /** The periods that `popular` and `trending` go by. */
  get periods(): Pick<OfLate, 'late' | 'rise'> {
    return this.#part.ofLate;
  }

  /** What is likely to be bought with these products, the likeliest first. A product may come twice. */
  *together(products: readonly string[]): Iterable<Suggestion> {
    const { ids, introductions } = this.#part;
    const asked = this.#numbersOf(products).sort((a, b) => a - b);
    for (const each of asked.length > 0 ? [undefined, MORE_PROPOSALS] : []) {
      const ranked = rank(this.#part, this.#signals, asked, each);
      const newcomer = asked.length === 1 ? (introductions[asked[0] as number] as number) - 1 : -1;
      if (newcomer >= 0)
        ranked.splice(PLACES_BEFORE_NEWCOMER, 0, { product: newcomer, score: 0, onlyAlike: false });
      for (const { product, onlyAlike } of ranked) {
        const hasShared = asked.some((one) => this.#sharedBaskets(one, product, 1) > 0);
        const unshared = onlyAlike ? 'similar' : 'predicted';
        yield { id: ids[product] as string, reason: hasShared ? 'together' : unshared };
      }
    }
  }

  /** The products whose words are most like those of these, the most alike first. */
  alike(products: readonly string[]): Alike[] {
    const { starts, ends, values, amounts } = this.#part.evidence.alike;
    const sums = new Map<number, number>();
    for (const product of this.#numbersOf(products).sort((a, b) => a - b)) {
      for (let at = starts[product] as number; at < (ends[product] as number); at++)
        sums.set(values[at] as number, (sums.get(values[at] as number) ?? 0) + (amounts[at] as number));
    }
    return [...sums]
      .sort(([a, first], [b, second]) => second - first || b - a)
      .map(([product, likeness]) => ({ id: this.#part.ids[product] as string, likeness }));
  }

  *listed(reason: 'popular' | 'trending'): Iterable<Suggestion> {
    for (const product of this.#part.ofLate[reason]) yield { id: this.#part.ids[product] as string, reason };
  }

  /** In how many baskets a product is: of all, or of those of a period. */
  salesOf(product: string, period?: Period): number {
    const number = positionOf(this.#part.ids, product);
    if (number === undefined) return 0;
    const { postings } = this.#part.evidence.history;
    if (period === undefined) return rowLength(postings, number);
    return rowOf(postings, number).filter((basket) => basket >= period.start && basket < period.end).length;
  }

  /** The same for one item, such as a variant. */
  salesOfItem(item: string): number {
    const number = positionOf(this.#itemIds, item);
    return number === undefined ? 0 : (this.#part.itemSales[number] as number);
  }

  /** In how many baskets both products are. */
  salesTogether(first: string, second: string): number {
    const [a, b] = this.#numbersOf([first, second]);
    return a === undefined || b === undefined ? 0 : this.#sharedBaskets(a, b, Number.POSITIVE_INFINITY);
  }

  #numbersOf(products: readonly string[]): number[] {
    return products.map((id) => positionOf(this.#part.ids, id)).filter((number) => number !== undefined);
  }

  /** It stops counting at `most`. */
  #sharedBaskets(a: number, b: number, most: number): number {
    const { starts, ends, values } = this.#part.evidence.history.postings;
    let [left, right, count] = [starts[a] as number, starts[b] as number, 0];
    while (left < (ends[a] as number) && right < (ends[b] as number) && count < most) {
      const difference = (values[left] as number) - (values[right] as number);
      if (difference <= 0) left++;
      if (difference >= 0) right++;
      if (difference === 0) count++;
    }
    return count;
  }
}
