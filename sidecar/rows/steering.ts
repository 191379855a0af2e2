// Takes suggestions in their order, and keeps those that the shop would show now.

import type { Card } from '../api/types.ts';
import type { Suggestion } from '../model/products/model.ts';
import { listingKey } from '../product/names.ts';
import { compareUtf8 } from '../query/order.ts';
import { cardOf, productName } from './cards.ts';
import { productOf, type RowSource } from './source.ts';

export interface Candidate extends Suggestion {
  /** The variant to offer, where the candidate is about one. */
  readonly item?: string | undefined;
}

export class GrowingRow {
  readonly cards: Card[] = [];
  readonly #source: RowSource;
  readonly #size: number;
  /** The products that must not come, or not again. */
  readonly #barred = new Set<string>();
  /** The keys of the listings that the shopper sees already. */
  readonly #listings = new Set<string>();

  constructor(source: RowSource, size: number) {
    this.#source = source;
    this.#size = size;
  }

  get isFull(): boolean {
    return this.cards.length === this.#size;
  }

  /** Keeps these items' products out, with all their variants. */
  bar(items: readonly string[]): void {
    for (const item of items) this.#barred.add(productOf(item, this.#source));
  }

  /** Keeps other listings of these products out. */
  barListingsOf(products: readonly string[]): void {
    for (const product of products) {
      const name = productName(product, this.#source);
      if (name !== undefined) this.#listings.add(listingKey(name));
    }
  }

  /** It reads no further than it needs to. */
  take(candidates: Iterable<Candidate>): void {
    if (this.isFull) return;
    for (const { id, reason, item } of candidates) {
      // A product may have become a variant since the training.
      const product = productOf(id, this.#source);
      if (this.#barred.has(product)) continue;
      const card = cardOf(product, reason, this.#source, item);
      this.#barred.add(product);
      if (card === undefined) continue;
      const listing = listingKey(card.name);
      if (this.#listings.has(listing) && reason !== 'pinned') continue;
      this.#listings.add(listing);
      if (this.cards.push(card) === this.#size) return;
    }
  }
}

/** The pins and the bans of these items' products. An item's own pins lead, then its parent's, then other variants'. */
export function pinsAndBans(
  items: readonly string[],
  source: RowSource,
): { pins: Candidate[]; bans: string[] } {
  const [pins, bans]: [Candidate[], string[]] = [[], []];
  const isSteering = (id: string): boolean => {
    const product = source.get(id);
    return product?.pins !== undefined || product?.bans !== undefined;
  };
  const steering = items.flatMap((item) => {
    const product = productOf(item, source);
    const variants = [...source.variantsOf(product)].filter(isSteering).sort(compareUtf8);
    return [item, product].filter(isSteering).concat(variants);
  });
  for (const id of new Set(steering)) {
    const product = source.get(id);
    for (const pin of product?.pins ?? []) pins.push({ id: pin, reason: 'pinned', item: pin });
    for (const ban of product?.bans ?? []) bans.push(ban);
  }
  return { pins, bans };
}
