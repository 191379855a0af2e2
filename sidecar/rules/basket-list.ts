import type { Basket } from '../basket/basket.ts';
import { lineNames, NameVote } from '../basket/names.ts';
import { integers } from '../engine/data/off-heap.ts';

/** Once here, and once in the inverted index that counting makes. */
const LINE_BYTES = 8;
const BASKET_BYTES = 4;
/** About: its id, its name and its places in the counter's arrays. */
const ITEM_BYTES = 500;

/** Of some baskets, only what rules are made from: which items each holds, by number. */
export class BasketList {
  readonly itemIds: string[] = [];
  /** Basket n holds the items in `lines` from `starts[n]` to `starts[n + 1]`. */
  readonly starts = integers();
  readonly lines = integers();
  /** The baskets that no longer count. */
  readonly replaced = new Set<number>();
  readonly #itemNumbers = new Map<string, number>();
  readonly #names: (NameVote | undefined)[] = [];

  constructor() {
    this.starts.push(0);
  }

  /** How many were added, the replaced ones included. */
  get length(): number {
    return this.starts.length - 1;
  }

  /** About how much memory it takes to hold the baskets and count them. */
  get byteSize(): number {
    return LINE_BYTES * this.lines.length + BASKET_BYTES * this.length + ITEM_BYTES * this.itemIds.length;
  }

  /** Returns the basket's number. */
  add(basket: Basket): number {
    for (const line of basket.items) {
      const item = this.#itemNumbers.get(line.id) ?? this.#addItem(line.id);
      this.lines.push(item);
      const names = lineNames(basket, line);
      if (names.length === 0) continue;
      this.#names[item] ??= new NameVote();
      this.#names[item].add(names);
    }
    this.starts.push(this.lines.length);
    return this.length - 1;
  }

  /** The name that most of the item's lines have. */
  nameOf(item: number): string | undefined {
    return this.#names[item]?.winner;
  }

  #addItem(id: string): number {
    // A copy, because a piece of a basket's text would keep all of that text in memory.
    const copy = Buffer.from(id).toString();
    this.#itemNumbers.set(copy, this.itemIds.length);
    this.#names.push(undefined);
    return this.itemIds.push(copy) - 1;
  }
}
