import type { Basket, Item } from '../basket/basket.ts';
import { Column, integers } from './column.ts';
import { Dictionary } from './dictionary.ts';
import { Postings } from './postings.ts';
import { PropertySets } from './property-sets.ts';

/** A moment in the index. Reading as of one gives consistent counts while writes go on. */
export interface Snapshot {
  /** How many baskets had been added. */
  readonly baskets: number;
  /** Each addition and removal takes the next version. */
  readonly version: number;
}

/**
 * Baskets and items by number, in columns. A basket that is replaced or deleted stays, marked with the version
 * that removed it, so the lists only grow. `removeItem` alone alters what is there.
 */
export class BasketIndex {
  version = 0;
  /** How often `removeItem` has run. Counts that were made before it last did are void. */
  epoch = 0;
  lastRemoval = 0;
  liveBaskets = 0;
  liveItems = 0;
  readonly sets = new PropertySets();

  // By item.
  readonly itemIds: string[] = [];
  readonly postings = new Postings();
  /** The live baskets that hold it. */
  readonly popularity = integers();
  /** The version at which a basket that holds it was last added, removed or altered. */
  readonly changedAt = new Column<Float64Array>(Float64Array);
  /** The version at which a basket that holds it was last removed. */
  readonly lostAt = new Column<Float64Array>(Float64Array);

  // By basket.
  readonly firstLine = integers();
  readonly sizes = integers();
  readonly dates = new Column<Float64Array>(Float64Array);
  readonly sharedSets = integers();
  /** 0 while it is live. */
  readonly removedAt = integers();
  /** Its row in the journal. */
  readonly seqs = new Column<Float64Array>(Float64Array);
  readonly #idOf = integers();

  // By line.
  readonly lineItems = integers();
  readonly lineSets = integers();

  readonly #itemNumbers = new Map<string, number>();
  readonly #basketIds = new Dictionary();
  /** By the number of a basket id: the last basket that was added under it. */
  readonly #latest = integers();

  snapshot(): Snapshot {
    return { baskets: this.sizes.length, version: this.version };
  }

  findItem(id: string): number | undefined {
    return this.#itemNumbers.get(id);
  }

  /** The live basket with this id. */
  findBasket(id: string): number | undefined {
    const number = this.#basketIds.find(id);
    const basket = number < 0 ? undefined : this.#latest.at(number);
    return basket !== undefined && this.isLive(basket) ? basket : undefined;
  }

  /** The live basket with this sequence number, by binary search. */
  findSeq(seq: number): number | undefined {
    let low = 0;
    for (let high = this.seqs.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.seqs.at(middle) < seq) low = middle + 1;
      else high = middle;
    }
    return low < this.seqs.length && this.seqs.at(low) === seq && this.isLive(low) ? low : undefined;
  }

  isLive(basket: number): boolean {
    return this.removedAt.at(basket) === 0;
  }

  wasLive(basket: number, { version }: Snapshot): boolean {
    const removedAt = this.removedAt.at(basket);
    return removedAt === 0 || removedAt > version;
  }

  /** Any live basket with the same id must have been removed. Returns the basket's number. */
  add({ id, date, properties, items }: Basket, seq: number): number {
    const basket = this.sizes.length;
    const idNumber = this.#basketIds.intern(id);
    if (idNumber === this.#latest.length) this.#latest.extend(1);
    this.#latest.set(idNumber, basket);
    this.#idOf.push(idNumber);
    this.firstLine.push(this.lineItems.length);
    this.sizes.push(items.length);
    this.dates.push(date);
    this.sharedSets.push(this.sets.intern(properties, 'basket'));
    this.removedAt.push(0);
    this.seqs.push(seq);
    this.version++;
    this.liveBaskets++;
    for (const line of items) {
      const item = this.internItem(line.id);
      this.lineItems.push(item);
      this.lineSets.push(this.sets.intern(line.properties, 'item'));
      this.postings.append(item, basket);
      this.#adjust(item, 1);
    }
    return basket;
  }

  remove(basket: number): void {
    this.lastRemoval = ++this.version;
    this.removedAt.set(basket, this.version);
    this.liveBaskets--;
    for (const item of this.itemsOf(basket)) {
      this.lostAt.set(item, this.version);
      this.#adjust(item, -1);
    }
  }

  /** Takes the item's line out of every basket, and returns the live ones among them. Some may now be empty. */
  removeItem(item: number): number[] {
    this.epoch++;
    this.version++;
    const altered: number[] = [];
    for (const basket of this.postings.of(item)) {
      const [line, size] = [this.lineOf(basket, item), this.sizes.at(basket)];
      const end = this.firstLine.at(basket) + size;
      this.lineItems.values.copyWithin(line, line + 1, end);
      this.lineSets.values.copyWithin(line, line + 1, end);
      this.sizes.set(basket, size - 1);
      if (this.isLive(basket)) altered.push(basket);
    }
    this.postings.clear(item);
    if (altered.length > 0) this.#adjust(item, -altered.length);
    return altered;
  }

  itemsOf(basket: number): Uint32Array {
    const first = this.firstLine.at(basket);
    return this.lineItems.values.subarray(first, first + this.sizes.at(basket));
  }

  /** The basket must hold the item. */
  lineOf(basket: number, item: number): number {
    return this.lineItems.values.indexOf(item, this.firstLine.at(basket));
  }

  basket(basket: number): Basket {
    const first = this.firstLine.at(basket);
    return {
      id: this.#basketIds.text(this.#idOf.at(basket)),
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

  internItem(id: string): number {
    const known = this.#itemNumbers.get(id);
    if (known !== undefined) return known;
    // A copy, because a piece of a request's text would keep all of that text in memory.
    const copy = Buffer.from(id).toString();
    this.#itemNumbers.set(copy, this.itemIds.length);
    this.postings.addItem();
    for (const column of [this.popularity, this.changedAt, this.lostAt]) column.extend(1);
    return this.itemIds.push(copy) - 1;
  }

  #adjust(item: number, by: number): void {
    const before = this.popularity.at(item);
    this.popularity.set(item, before + by);
    this.changedAt.set(item, this.version);
    if (before === 0) this.liveItems++;
    else if (before + by === 0) this.liveItems--;
  }
}
