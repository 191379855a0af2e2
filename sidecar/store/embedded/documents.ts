import { LRUCache } from 'lru-cache';
import { propertiesOf } from '../../basket/basket.ts';
import { documentOf, type ItemDocument, mergeDocument, withoutErased } from '../../basket/document.ts';
import type { BasketIndex } from '../../engine/basket-index.ts';
import type { KeptDocument } from '../../journal/change.ts';

interface Slot {
  document: ItemDocument | undefined;
  /** Changes up to this one were in the document when it was read from the journal. */
  readonly keptSeq: number;
  /** The sets of properties that were merged in last. Most lines of an item repeat them, and cost nothing. */
  own: number;
  shared: number;
}

/** The item documents, by the items' numbers in the index. */
export class Documents {
  readonly #index: BasketIndex;
  readonly #dateKey: string | undefined;
  readonly #slots: Slot[] = [];
  /** Hashing costs more than the rest of a line, and many lines have the same properties. */
  readonly #recent = new LRUCache<number, ItemDocument & { own: number; shared: number }>({ max: 256 });

  /** @param dateKey where a document holds its basket's date, if it does */
  constructor(index: BasketIndex, dateKey: string | undefined) {
    this.#index = index;
    this.#dateKey = dateKey;
  }

  get(item: number): ItemDocument | undefined {
    return this.#slots[item]?.document;
  }

  restore({ item, seq, properties, hash }: KeptDocument): void {
    this.#slots[this.#index.internItem(item)] = {
      document: { properties, hash },
      keptSeq: seq,
      own: -1,
      shared: -1,
    };
  }

  merge(basket: number, seq: number): void {
    const index = this.#index;
    const shared = index.sharedSets.at(basket);
    for (let line = index.firstLine.at(basket), end = line + index.sizes.at(basket); line < end; line++) {
      const slot = this.#slot(index.lineItems.at(line));
      const own = index.lineSets.at(line);
      if (seq <= slot.keptSeq || (slot.own === own && slot.shared === shared && this.#dateKey === undefined))
        continue;
      slot.document = mergeDocument(slot.document, this.#incoming(basket, line));
      slot.own = own;
      slot.shared = shared;
    }
  }

  /** Call it once a deleted basket is no longer live. */
  erase(basket: number, seq: number): void {
    const erased = this.#index.basket(basket);
    for (const line of erased.items) {
      const item = this.#index.internItem(line.id);
      this.#rewrite(item, seq, (stored) =>
        this.#index.popularity.at(item) === 0
          ? undefined
          : withoutErased(stored, propertiesOf(erased, line), (key, value) =>
              this.#isGiven(item, key, value),
            ),
      );
    }
  }

  remove(item: number, seq: number): void {
    this.#rewrite(item, seq, () => undefined);
  }

  #rewrite(item: number, seq: number, rewrite: (stored: ItemDocument) => ItemDocument | undefined): void {
    const slot = this.#slot(item);
    if (seq <= slot.keptSeq || slot.document === undefined) return;
    slot.document = rewrite(slot.document);
    slot.own = -1;
  }

  #isGiven(item: number, key: string, value: string): boolean {
    const index = this.#index;
    const matcher = index.sets.matcher([{ key, values: [value] }]);
    const gives = (basket: number): boolean => {
      const shared = index.sharedSets.at(basket);
      if (!index.isLive(basket) || !matcher.possible(shared)) return false;
      return matcher.matches(index.lineSets.at(index.lineOf(basket, item)), shared);
    };
    return index.postings.of(item).findLastIndex(gives) >= 0;
  }

  #incoming(basket: number, line: number): ItemDocument {
    const index = this.#index;
    const [own, shared] = [index.lineSets.at(line), index.sharedSets.at(basket)];
    const key = (Math.imul(own, 0x9e3779b1) ^ shared) & 0x3fffffff;
    const recent = this.#recent.get(key);
    if (recent?.own === own && recent.shared === shared) return recent;
    const context = { date: index.dates.at(basket), properties: index.sets.get(shared) };
    const document = documentOf(context, index.item(line), this.#dateKey);
    if (this.#dateKey === undefined) this.#recent.set(key, { ...document, own, shared });
    return document;
  }

  #slot(item: number): Slot {
    this.#slots[item] ??= { document: undefined, keptSeq: 0, own: -1, shared: -1 };
    return this.#slots[item];
  }
}
