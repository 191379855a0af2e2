import { integers } from './column.ts';

/** For each item, the baskets that were added with it, in order. All lists share one array. */
export class Postings {
  readonly #pool = integers();
  readonly #starts = integers();
  readonly #lengths = integers();

  addItem(): void {
    this.#starts.push(0);
    this.#lengths.push(0);
  }

  append(item: number, basket: number): void {
    const length = this.#lengths.at(item);
    // A list's room is a power of two, so at such a length it is full and moves to the end of the pool.
    if ((length & (length - 1)) === 0) {
      const [from, to] = [this.#starts.at(item), this.#pool.extend(Math.max(1, length * 2))];
      this.#pool.values.copyWithin(to, from, from + length);
      this.#starts.set(item, to);
    }
    this.#pool.set(this.#starts.at(item) + length, basket);
    this.#lengths.set(item, length + 1);
  }

  /** Later appends leave the returned list as it is. */
  of(item: number): Uint32Array {
    const start = this.#starts.at(item);
    return this.#pool.values.subarray(start, start + this.#lengths.at(item));
  }

  clear(item: number): void {
    this.#lengths.set(item, 0);
  }
}
