// Gives memory back, as an incremental copying garbage collector does. The live baskets are copied to a new index a
// few at a time, while the old one goes on taking writes and answering. Ids, items and sets of properties that no
// live basket uses are never copied, so they go with the old index.
import { BasketIndex } from './basket-index.ts';
import { type Integers, integers } from './off-heap.ts';

/** Below this, what a rebuild would free is not worth starting the caches over. */
const MIN_DEAD_BYTES = 2 ** 19;

/** A rebuild starts when a third of the index is dead, so each removed line pays for copying two at most. */
export function needsRebuild({ deadBytes, liveBytes }: BasketIndex): boolean {
  return deadBytes > Math.max(MIN_DEAD_BYTES, liveBytes / 2);
}

export class IndexRebuild {
  /** Holds the live baskets that the copying has passed. It replaces the old index when `step` says so. */
  readonly copy = new BasketIndex();
  readonly #old: BasketIndex;
  #next = 0;
  readonly #items: Renumbering;
  readonly #lineSets: Renumbering;
  readonly #sharedSets: Renumbering;

  constructor(old: BasketIndex) {
    const { copy } = this;
    this.#old = old;
    this.#items = new Renumbering((item) => copy.internItem(old.itemIds[item] as string));
    this.#lineSets = new Renumbering((set) => copy.sets.intern(old.sets.get(set), 'item'));
    this.#sharedSets = new Renumbering((set) => copy.sets.intern(old.sets.get(set), 'basket'));
  }

  /** Copies about this many bytes, and returns whether the copy now has every live basket. */
  step(bytes: number): boolean {
    const [old, { copy }] = [this.#old, this];
    const enough = copy.liveBytes + bytes;
    // Passing a removed basket counts as one byte.
    const end = Math.min(old.length, this.#next + bytes);
    for (; this.#next < end && copy.liveBytes < enough; this.#next++) {
      if (old.isLive(this.#next)) this.#copyBasket(this.#next);
    }
    return this.#next === old.length;
  }

  /** Repeats a removal from the old index, in case the basket was copied already. */
  remove(seq: number): void {
    const basket = this.copy.findSeq(seq);
    if (basket !== undefined) this.copy.remove(basket);
  }

  removeItem(id: string): void {
    const item = this.copy.findItem(id);
    if (item !== undefined) this.copy.removeItem(item);
  }

  #copyBasket(basket: number): void {
    const old = this.#old;
    const [first, size] = [old.firstLine.at(basket), old.sizes.at(basket)];
    const members: number[] = [];
    const lineSets: number[] = [];
    for (let at = 0, end = old.memberCount(basket); at < end; at++) {
      members.push(this.#items.of(old.lineItems.at(first + at)));
      if (at < size) lineSets.push(this.#lineSets.of(old.lineSets.at(first + at)));
    }
    this.copy.append({
      id: old.idOf(basket),
      seq: old.seqs.at(basket),
      date: old.dates.at(basket),
      share: old.shares.at(basket),
      sharedSet: this.#sharedSets.of(old.sharedSets.at(basket)),
      members,
      lineSets,
    });
  }
}

/** Remembers what each number of the old index became in the new one, so that a text is copied once. */
class Renumbering {
  /** By old number: the new one plus 1, or 0. */
  readonly #known: Integers = integers();
  readonly #assign: (old: number) => number;

  constructor(assign: (old: number) => number) {
    this.#assign = assign;
  }

  of(old: number): number {
    const known = this.#known;
    if (old >= known.length) known.extend(old + 1 - known.length);
    if (known.at(old) === 0) known.set(old, this.#assign(old) + 1);
    return known.at(old) - 1;
  }
}
