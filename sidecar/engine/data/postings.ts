import { allocate, integers, residentBytes, totalByteSize } from './off-heap.ts';

/** Each slab has twice the entries of the one before, up to this many. */
const MAX_SLAB = 2 ** 24;

/**
 * The posting lists of the inverted index: for each item, the baskets that were added with it, in order. The lists
 * share a few slabs, since an array for each would often cost more than its contents. A full list moves to a place
 * twice as large in the last slab, so growing never copies more than one list.
 */
export class Postings {
  #last = new Uint32Array(allocate(4096));
  readonly #slabs = [this.#last];
  /** How many entries of the last slab are taken. */
  #taken = 0;
  #earlierSlabBytes = 0;
  // By item.
  readonly #slabOf = integers();
  readonly #starts = integers();
  readonly #lengths = integers();

  get byteSize(): number {
    const slabs = this.#earlierSlabBytes + residentBytes(this.#last, 4 * this.#taken);
    return slabs + totalByteSize(this.#slabOf, this.#starts, this.#lengths);
  }

  addItem(): void {
    for (const column of [this.#slabOf, this.#starts, this.#lengths]) column.extend(1);
  }

  append(item: number, basket: number): void {
    const length = this.#lengths.at(item);
    // A list's room is a power of two, so at such a length it is full.
    if ((length & (length - 1)) === 0) this.#move(item, Math.max(1, 2 * length));
    (this.#slabs[this.#slabOf.at(item)] as Uint32Array)[this.#starts.at(item) + length] = basket;
    this.#lengths.set(item, length + 1);
  }

  /** Later appends leave the returned list as it is. */
  of(item: number): Uint32Array {
    const start = this.#starts.at(item);
    return (this.#slabs[this.#slabOf.at(item)] as Uint32Array).subarray(
      start,
      start + this.#lengths.at(item),
    );
  }

  clear(item: number): void {
    this.#lengths.set(item, 0);
  }

  #move(item: number, room: number): void {
    if (this.#taken + room > this.#last.length) {
      this.#earlierSlabBytes += residentBytes(this.#last, 4 * this.#taken);
      this.#last = new Uint32Array(allocate(4 * Math.max(room, Math.min(2 * this.#last.length, MAX_SLAB))));
      this.#slabs.push(this.#last);
      this.#taken = 0;
    }
    this.#last.set(this.of(item), this.#taken);
    this.#slabOf.set(item, this.#slabs.length - 1);
    this.#starts.set(item, this.#taken);
    this.#taken += room;
  }
}
