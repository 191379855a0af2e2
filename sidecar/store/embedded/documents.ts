// The embedded store's item documents. They are not stored as they change: replaying the journal builds them again.
// Only a document that the journal's rows would no longer build is saved there, with the last change that is in it,
// and the replay then skips the changes up to that one.
import { LRUCache } from 'lru-cache';
import { type Basket, propertiesOf, valuesOf } from '../../basket/basket.ts';
import {
  documentOf,
  type ItemDocument,
  mergeDocument,
  sourceOf,
  withoutErased,
} from '../../basket/document.ts';
import type { BasketIndex } from '../../engine/data/basket-index.ts';
import type { ItemSources } from '../../engine/engine.ts';
import type { KeptDocument } from '../../journal/change.ts';
import type { Settings } from '../../settings/table.ts';

interface Slot {
  document: ItemDocument | undefined;
  /** Absent until the document first changes. */
  changedAt?: number;
  /** The changes up to this one were in the document when it was read from the journal. */
  readonly keptSeq: number;
  /** The sets of properties that were merged in last. Most lines of an item repeat them, and are skipped. */
  own: number;
  shared: number;
}

const NO_SET = -1;

export class EmbeddedDocuments implements ItemSources {
  version = 0;
  readonly #hashKey: string;
  /** Where a document holds its basket's date, if it does. */
  readonly #dateKey: string | undefined;
  readonly #slots = new Map<string, Slot>();
  #limit: { maxProperties: number; onFull: (item: string, leftOut: readonly string[]) => void } | undefined;

  // Two caches that go by the numbers of one index, and start over when the engine has rebuilt it.
  #generation = 0;
  #slotsByNumber: (Slot | undefined)[] = [];
  /** Hashing costs more than the rest of a line, and many lines have the same properties. */
  readonly #recent = new LRUCache<number, ItemDocument & { own: number; shared: number }>({ max: 256 });

  constructor(settings: Settings) {
    this.#hashKey = settings.hashKey;
    this.#dateKey = settings.removeDocumentDate ? undefined : settings.dateKey;
  }

  get(item: string): ItemDocument | undefined {
    return this.#slots.get(item)?.document;
  }

  sourceOf(item: string): Record<string, unknown> {
    const document = this.get(item);
    return document === undefined ? {} : sourceOf(document, this.#hashKey);
  }

  changedAt(item: string): number {
    const slot = this.#slots.get(item);
    return slot === undefined ? this.version : (slot.changedAt ?? 0);
  }

  *textsOf(item: string, keys?: readonly string[]): Iterable<string> {
    for (const [key, value] of this.get(item)?.properties ?? [])
      if (keys === undefined || keys.includes(key)) yield* valuesOf(value);
  }

  restore({ item, seq, properties, hash }: KeptDocument): void {
    this.#slots.set(item, { document: { properties, hash }, keptSeq: seq, own: NO_SET, shared: NO_SET });
  }

  all(): [item: string, ItemDocument][] {
    return [...this.#slots].flatMap(([item, { document }]) =>
      document ? [[item, document] as [string, ItemDocument]] : [],
    );
  }

  /** Lays a document from a backup over the item's own. */
  layOver(item: string, { properties, hash }: ItemDocument, seq: number): void {
    const slot = this.#slots.get(item) ?? { document: undefined, keptSeq: 0, own: NO_SET, shared: NO_SET };
    if (seq <= slot.keptSeq) return;
    const others = [...(slot.document?.properties ?? [])].filter(([key]) => !properties.has(key));
    this.#replace(slot, { properties: new Map([...properties, ...others]), hash });
    slot.own = NO_SET;
    this.#slots.set(item, slot);
  }

  /** Bounds the merges from now on. A replay comes before this, so that a larger document opens whole. */
  limit(maxProperties: number, onFull: (item: string, leftOut: readonly string[]) => void): void {
    this.#limit = { maxProperties, onFull };
  }

  /** Merges in what a basket of the index says of its items. `seq` is that of the change which sent it. */
  mergeBasket(index: BasketIndex, basket: number, seq: number): void {
    if (this.#generation !== index.generation) {
      this.#generation = index.generation;
      this.#slotsByNumber = [];
      this.#recent.clear();
    }
    const shared = index.sharedSets.at(basket);
    for (let line = index.firstLine.at(basket), end = line + index.sizes.at(basket); line < end; line++) {
      const item = index.lineItems.at(line);
      const slot = this.#slotsByNumber[item] ?? this.#openSlot(index, item);
      const own = index.lineSets.at(line);
      const repeats = slot.own === own && slot.shared === shared && this.#dateKey === undefined;
      if (repeats || seq <= slot.keptSeq) continue;
      this.#replace(
        slot,
        this.#merge(index.itemIds[item] as string, slot, this.#incoming(index, basket, line)),
      );
      slot.own = own;
      slot.shared = shared;
    }
  }

  /** Takes out what only this basket gave. Call it once the basket has been removed from the index. */
  erase(index: BasketIndex, erased: Basket, seq: number): void {
    for (const line of erased.items) {
      const item = index.findItem(line.id) as number;
      const slot = this.#slots.get(line.id);
      if (index.popularity.at(item) === 0) this.remove(index, line.id, seq);
      else if (slot?.document !== undefined && seq > slot.keptSeq) {
        const stillGiven = (key: string, value: string): boolean => isGiven(index, item, key, value);
        this.#replace(slot, withoutErased(slot.document, propertiesOf(erased, line), stillGiven));
        slot.own = NO_SET;
      }
    }
  }

  remove(index: BasketIndex, item: string, seq: number): void {
    if (seq <= (this.#slots.get(item)?.keptSeq ?? seq)) return;
    this.#slots.delete(item);
    this.version++;
    const number = this.#generation === index.generation ? index.findItem(item) : undefined;
    if (number !== undefined) this.#slotsByNumber[number] = undefined;
  }

  #replace(slot: Slot, document: Slot['document']): void {
    if (document !== slot.document) slot.changedAt = ++this.version;
    slot.document = document;
  }

  #merge(item: string, { document }: Slot, incoming: ItemDocument): ItemDocument {
    const limit = this.#limit;
    return mergeDocument(document, incoming, limit?.maxProperties, (leftOut) => limit?.onFull(item, leftOut));
  }

  #openSlot(index: BasketIndex, item: number): Slot {
    const id = index.itemIds[item] as string;
    const slot = this.#slots.get(id) ?? { document: undefined, keptSeq: 0, own: NO_SET, shared: NO_SET };
    slot.own = NO_SET;
    this.#slots.set(id, slot);
    this.#slotsByNumber[item] = slot;
    return slot;
  }

  #incoming(index: BasketIndex, basket: number, line: number): ItemDocument {
    const [own, shared] = [index.lineSets.at(line), index.sharedSets.at(basket)];
    const key = (Math.imul(own, 0x9e3779b1) ^ shared) & 0x3fffffff;
    const recent = this.#recent.get(key);
    if (recent?.own === own && recent.shared === shared) return recent;
    const context = { date: index.dates.at(basket), properties: index.sets.get(shared) };
    const document = documentOf(context, index.item(line), this.#dateKey);
    if (this.#dateKey === undefined) this.#recent.set(key, { ...document, own, shared });
    return document;
  }
}

/** Whether a live basket gives the item this value under this key. */
function isGiven(index: BasketIndex, item: number, key: string, value: string): boolean {
  const matcher = index.sets.matcher([{ key, values: [value] }]);
  const gives = (basket: number): boolean => {
    const shared = index.sharedSets.at(basket);
    if (!index.isLive(basket) || !matcher.possible(shared)) return false;
    return matcher.matches(index.lineSets.at(index.lineOf(basket, item)), shared);
  };
  return index.postings.of(item).findLastIndex(gives) >= 0;
}
