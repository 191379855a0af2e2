import { integers, totalByteSize } from './column.ts';

/** How many entries a shared slab holds. */
const SLAB_LENGTH = 2 ** 14;
/** A list with this much room has a slab to itself. */
const LONG_LIST = 2 ** 10;

/**
 * The posting lists of the inverted index: for each item, the baskets that were added with it, in order. A full
 * list moves to a place twice as large. Short lists share slabs, since an array for each would cost more than
 * its contents, and a long one has its own, so that growing never copies more than one list.
 */
export class Postings {
  readonly #slabs: Uint32Array[] = [];
  #slabBytes = 0;
  /** The shared slab that is being filled, and how much of it is taken. */
  #open = 0;
  #taken = SLAB_LENGTH;
  // By item.
  readonly #slabOf = integers();
  readonly #starts = integers();
  readonly #lengths = integers();

  get byteSize(): number {
    return this.#slabBytes + totalByteSize(this.#slabOf, this.#starts, this.#lengths);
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
    const list = room === 1 ? [] : this.of(item);
    let [slab, start] = [this.#slabOf.at(item), 0];
    if (room > LONG_LIST) {
      this.#slabs[slab] = new Uint32Array(room);
      this.#slabBytes += 4 * (room - list.length);
    } else if (room === LONG_LIST) {
      slab = this.#addSlab(room);
    } else {
      if (this.#taken + room > SLAB_LENGTH) [this.#open, this.#taken] = [this.#addSlab(SLAB_LENGTH), 0];
      [slab, start] = [this.#open, this.#taken];
      this.#taken += room;
    }
    (this.#slabs[slab] as Uint32Array).set(list, start);
    this.#slabOf.set(item, slab);
    this.#starts.set(item, start);
  }

  #addSlab(length: number): number {
    this.#slabBytes += 4 * length;
    return this.#slabs.push(new Uint32Array(length)) - 1;
  }
}
