// The engine's data: baskets in columns, with an inverted index from each item to its baskets. It is append-only.
// A removed basket is only marked with the version that removed it, so a paused search or export still reads the
// moment at which it began (multi-version concurrency control). `rebuild.ts` gives the removed baskets' memory back.
import type { Basket, Item } from '../../basket/basket.ts';
import { Dictionary } from './dictionary.ts';
import { floats, integers, totalByteSize } from './off-heap.ts';
import { Postings } from './postings.ts';
import { PropertySets } from './property-sets.ts';

/** A moment in the index. Reading as of one gives consistent counts while writes go on. */
export interface Snapshot {
  /** How many baskets had been added. */
  readonly baskets: number;
  /** Each addition and removal takes the next version. */
  readonly version: number;
}

/** What is missing from a partial basket: one of which only some lines are stored. */
export interface Gaps {
  /** The basket's members that have no line. They can be asked about, but are never counted. */
  readonly absent: readonly string[];
  /** What the basket adds to the number of baskets, where a whole one adds 1. */
  readonly share: number;
}

/** A basket whose items and sets of properties have their numbers in the index. */
export interface NumberedBasket {
  readonly id: string;
  readonly seq: number;
  readonly date: number;
  readonly share: number;
  readonly sharedSet: number;
  /** The items that have a line, then the absent ones. */
  readonly members: readonly number[];
  /** One for each line. */
  readonly lineSets: readonly number[];
}

// About what one of each takes in the columns.
const BASKET_BYTES = 64;
const LINE_BYTES = 16;
/** Besides its id: a string, its entry in a map, and its place in a search's scratch space. */
const ITEM_BYTES = 160;

let generations = 0;

export class BasketIndex {
  /** Tells this index from its rebuilt copies, whose numbers differ, without keeping it in memory. */
  readonly generation = ++generations;
  version = 0;
  /** The version at which a basket was last removed, or 0. */
  lastRemoval = 0;
  /** Whether a partial basket was ever added. Until then, counting skips all that concerns them. */
  hasGaps = false;
  readonly liveBaskets = new BasketTotal();
  liveItems = 0;
  /** About how much memory serves live baskets, and how much served those that are gone. */
  liveBytes = 0;
  deadBytes = 0;
  readonly sets = new PropertySets();

  // By item.
  readonly itemIds: string[] = [];
  /** The baskets of which it is a member, with a line or absent. */
  readonly postings = new Postings();
  /** The live baskets in which it has a line. */
  readonly popularity = integers();
  /** The live baskets from which it is absent. */
  readonly absences = integers();
  /** The version at which one of its baskets was last added or removed. */
  readonly changedAt = floats();
  /** The version at which one of its baskets was last removed. */
  readonly lostAt = floats();

  // By basket.
  readonly firstLine = integers();
  /** How many lines it has. Its absent members follow them in `lineItems`. */
  readonly sizes = integers();
  readonly absentCounts = integers();
  readonly shares = floats();
  readonly dates = floats();
  readonly sharedSets = integers();
  /** The version that removed it, or 0 while it is live. */
  readonly removedAt = integers();
  /** The handle that the store gave it. These rise. */
  readonly seqs = floats();
  readonly #idNumbers = integers();
  /** Its part of `liveBytes`, which includes the texts that it was the first to use. */
  readonly #costs = integers();

  // By line.
  readonly lineItems = integers();
  readonly lineSets = integers();

  readonly #itemNumbers = new Map<string, number>();
  readonly #basketIds = new Dictionary();
  /** By the number of a basket id: the last basket that was added under it. */
  readonly #latest = integers();
  #itemBytes = 0;
  /** How many bytes of texts are already part of some basket's cost. */
  #chargedBytes = 0;

  get byteSize(): number {
    return (
      this.#itemBytes +
      totalByteSize(this.postings, this.popularity, this.absences, this.changedAt, this.lostAt) +
      totalByteSize(this.firstLine, this.sizes, this.absentCounts, this.shares, this.dates, this.sharedSets) +
      totalByteSize(this.removedAt, this.seqs, this.#idNumbers, this.#costs, this.#basketIds, this.#latest) +
      totalByteSize(this.lineItems, this.lineSets, this.sets)
    );
  }

  /** How many baskets were added, those since removed included. They are numbered from 0 in that order. */
  get length(): number {
    return this.sizes.length;
  }

  snapshot(): Snapshot {
    return { baskets: this.length, version: this.version };
  }

  findItem(id: string): number | undefined {
    return this.#itemNumbers.get(id);
  }

  /** The numbers of those that have one. */
  findItems(ids: readonly string[]): number[] {
    return ids.map((id) => this.findItem(id)).filter((item) => item !== undefined);
  }

  /** The live basket with this id. */
  findBasket(id: string): number | undefined {
    const number = this.#basketIds.find(id);
    const basket = number < 0 ? undefined : this.#latest.at(number);
    return basket !== undefined && this.isLive(basket) ? basket : undefined;
  }

  /** The live basket with this handle, by binary search. */
  findSeq(seq: number): number | undefined {
    let low = 0;
    for (let high = this.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.seqs.at(middle) < seq) low = middle + 1;
      else high = middle;
    }
    return low < this.length && this.seqs.at(low) === seq && this.isLive(low) ? low : undefined;
  }

  isLive(basket: number): boolean {
    return this.removedAt.at(basket) === 0;
  }

  wasLive(basket: number, { version }: Snapshot): boolean {
    const removedAt = this.removedAt.at(basket);
    return removedAt === 0 || removedAt > version;
  }

  /** Any live basket with the same id must have been removed. Returns the basket's number. */
  add({ id, date, properties, items }: Basket, seq: number, gaps?: Gaps): number {
    const members: number[] = [];
    const lineSets: number[] = [];
    for (const item of items) {
      members.push(this.internItem(item.id));
      lineSets.push(this.sets.intern(item.properties, 'item'));
    }
    for (const absent of gaps?.absent ?? []) members.push(this.internItem(absent));
    const sharedSet = this.sets.intern(properties, 'basket');
    return this.append({ id, seq, date, share: gaps?.share ?? 1, sharedSet, members, lineSets });
  }

  append({ id, seq, date, share, sharedSet, members, lineSets }: NumberedBasket): number {
    const basket = this.length;
    const idNumber = this.#basketIds.intern(id);
    if (idNumber === this.#latest.length) this.#latest.extend(1);
    this.#latest.set(idNumber, basket);
    this.#idNumbers.push(idNumber);
    const first = this.lineItems.extend(members.length);
    this.lineSets.extend(members.length);
    this.firstLine.push(first);
    this.sizes.push(lineSets.length);
    this.absentCounts.push(members.length - lineSets.length);
    this.shares.push(share);
    this.dates.push(date);
    this.sharedSets.push(sharedSet);
    this.removedAt.push(0);
    this.seqs.push(seq);
    this.version++;
    this.liveBaskets.add(share);
    this.hasGaps ||= share !== 1 || members.length > lineSets.length;
    const [items, sets] = [this.lineItems.values, this.lineSets.values];
    for (let at = 0; at < members.length; at++) {
      const item = members[at] as number;
      const present = at < lineSets.length;
      items[first + at] = item;
      if (present) sets[first + at] = lineSets[at] as number;
      this.postings.append(item, basket);
      this.#countMember(item, present, 1);
    }
    const textBytes = this.#itemBytes + this.#basketIds.usedBytes + this.sets.usedBytes;
    const cost = BASKET_BYTES + LINE_BYTES * members.length + textBytes - this.#chargedBytes;
    this.#chargedBytes = textBytes;
    this.#costs.push(cost);
    this.liveBytes += cost;
    return basket;
  }

  remove(basket: number): void {
    this.lastRemoval = ++this.version;
    this.removedAt.set(basket, this.version);
    this.liveBaskets.add(-this.shares.at(basket));
    this.#writeOff(basket, this.#costs.at(basket));
    const [first, size] = [this.firstLine.at(basket), this.sizes.at(basket)];
    for (let at = 0, end = this.memberCount(basket); at < end; at++) {
      const item = this.lineItems.at(first + at);
      this.lostAt.set(item, this.version);
      this.#countMember(item, at < size, -1);
    }
  }

  /**
   * Takes the item out of every basket, and returns the live ones among them. Some may now be empty.
   * This alone changes baskets in place, so every count that was made or begun before it is void.
   */
  removeItem(item: number): number[] {
    this.version++;
    const altered: number[] = [];
    for (const basket of this.postings.of(item)) {
      const [first, line] = [this.firstLine.at(basket), this.lineOf(basket, item)];
      const present = line < first + this.sizes.at(basket);
      if (this.isLive(basket)) {
        altered.push(basket);
        this.#countMember(item, present, -1);
        this.#writeOff(basket, LINE_BYTES + this.sets.textBytes(this.lineSets.at(line)));
      }
      const end = first + this.memberCount(basket);
      this.lineItems.values.copyWithin(line, line + 1, end);
      this.lineSets.values.copyWithin(line, line + 1, end);
      const counts = present ? this.sizes : this.absentCounts;
      counts.set(basket, counts.at(basket) - 1);
    }
    this.postings.clear(item);
    return altered;
  }

  /** The basket's lines and its absent members together. */
  memberCount(basket: number): number {
    return this.sizes.at(basket) + (this.hasGaps ? this.absentCounts.at(basket) : 0);
  }

  /** The items that have a line in the basket. */
  itemsOf(basket: number): Uint32Array {
    const first = this.firstLine.at(basket);
    return this.lineItems.values.subarray(first, first + this.sizes.at(basket));
  }

  isAbsent(basket: number, item: number): boolean {
    const first = this.firstLine.at(basket) + this.sizes.at(basket);
    for (let line = first, end = first + this.absentCounts.at(basket); line < end; line++) {
      if (this.lineItems.at(line) === item) return true;
    }
    return false;
  }

  /** The item must be a member of the basket. */
  lineOf(basket: number, item: number): number {
    return this.lineItems.values.indexOf(item, this.firstLine.at(basket));
  }

  idOf(basket: number): string {
    return this.#basketIds.text(this.#idNumbers.at(basket));
  }

  basket(basket: number): Basket {
    const first = this.firstLine.at(basket);
    return {
      id: this.idOf(basket),
      date: this.dates.at(basket),
      properties: this.sets.get(this.sharedSets.at(basket)),
      items: Array.from({ length: this.sizes.at(basket) }, (_, at) => this.item(first + at)),
    };
  }

  item(line: number): Item {
    return {
      id: this.itemIds[this.lineItems.at(line)] as string,
      properties: this.sets.get(this.lineSets.at(line)),
    };
  }

  /** Whether the basket has this date, these properties and these items, in this order. Ids are not compared. */
  equals(basket: number, given: Basket): boolean {
    if (!Object.is(this.dates.at(basket), given.date) || this.sizes.at(basket) !== given.items.length)
      return false;
    return this.signatureOf(basket) === this.signatureFor(given);
  }

  /**
   * A text that two baskets share only if they differ in nothing but their ids. It is made of the index's numbers,
   * so no properties need be read back, and it equals none from a rebuilt index.
   */
  signatureOf(basket: number): string {
    const [first, size] = [this.firstLine.at(basket), this.sizes.at(basket)];
    const numbers = [
      this.generation,
      this.dates.at(basket),
      this.shares.at(basket),
      this.sharedSets.at(basket),
      size,
    ];
    for (let at = 0, end = this.memberCount(basket); at < end; at++) {
      numbers.push(this.lineItems.at(first + at));
      if (at < size) numbers.push(this.lineSets.at(first + at));
    }
    return numbers.join();
  }

  /** The same for a basket that has not been added. What the index has never seen counts as -1, which no basket has. */
  signatureFor({ date, properties, items }: Omit<Basket, 'id'>, gaps?: Gaps): string {
    const numbers = [this.generation, date, gaps?.share ?? 1, this.sets.find(properties), items.length];
    for (const item of items) numbers.push(this.findItem(item.id) ?? -1, this.sets.find(item.properties));
    for (const absent of gaps?.absent ?? []) numbers.push(this.findItem(absent) ?? -1);
    return numbers.join();
  }

  /** The item's number, which is made if it has none. */
  internItem(id: string): number {
    const known = this.#itemNumbers.get(id);
    if (known !== undefined) return known;
    // A copy, because a piece of a request's text would keep all of that text in memory.
    const copy = Buffer.from(id).toString();
    this.#itemNumbers.set(copy, this.itemIds.length);
    this.#itemBytes += ITEM_BYTES + 2 * copy.length;
    this.postings.addItem();
    for (const column of [this.popularity, this.absences, this.changedAt, this.lostAt]) column.extend(1);
    return this.itemIds.push(copy) - 1;
  }

  #countMember(item: number, present: boolean, by: 1 | -1): void {
    this.changedAt.set(item, this.version);
    const counts = present ? this.popularity : this.absences;
    const before = counts.at(item);
    counts.set(item, before + by);
    if (present && (before === 0 || before + by === 0)) this.liveItems += by;
  }

  #writeOff(basket: number, bytes: number): void {
    const freed = Math.min(bytes, this.#costs.at(basket));
    this.#costs.set(basket, this.#costs.at(basket) - freed);
    this.liveBytes -= freed;
    this.deadBytes += freed;
  }
}

/** Shares such as thirds add up to a little more than a whole number, which must not count as one basket more. */
const ROUNDING = 1e-6;

/** A number of baskets, where a partial one counts for its share. */
export class BasketTotal {
  // The fraction is kept apart, so that rounding errors don't grow with the total.
  #whole = 0;
  #fraction = 0;

  add(share: number): void {
    const sum = this.#fraction + share;
    const whole = Math.floor(sum);
    this.#whole += whole;
    this.#fraction = sum - whole;
  }

  get value(): number {
    return this.#whole + this.#fraction;
  }
}

/** The number of baskets that a sum of shares stands for. */
export function wholeBaskets(shares: number): number {
  return Math.max(0, Math.ceil(shares - ROUNDING));
}
