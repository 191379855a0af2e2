import { randomInt } from 'node:crypto';
import { allocate, integers, residentBytes, totalByteSize } from './off-heap.ts';

/**
 * Interns texts: it numbers them from 0 in order of arrival. It is a hash table with linear probing, over one buffer
 * of UTF-8. A `Map` stops at 2²⁴ entries, and millions of basket ids on the heap would slow every garbage collection.
 */
export class Dictionary {
  #bytes = Buffer.from(allocate(4096));
  /** Text n is the bytes from `#starts[n]` to `#starts[n + 1]`. */
  readonly #starts = integers();
  readonly #hashes = integers();
  /** A slot holds a text's number plus one, or 0 when it is free. */
  #slots = new Uint32Array(256);
  /** Random, so that nobody can prepare texts that collide. */
  readonly #seed = randomInt(2 ** 31);

  constructor() {
    this.#starts.push(0);
  }

  get size(): number {
    return this.#hashes.length;
  }

  get byteSize(): number {
    const texts = residentBytes(this.#bytes, this.#starts.at(this.size));
    return texts + this.#slots.byteLength + totalByteSize(this.#starts, this.#hashes);
  }

  /** The part of `byteSize` that the texts need, without the room to grow. */
  get usedBytes(): number {
    return this.#starts.at(this.size) + 16 * this.size;
  }

  textBytes(number: number): number {
    return this.#starts.at(number + 1) - this.#starts.at(number);
  }

  text(number: number): string {
    return this.#bytes.toString('utf8', this.#starts.at(number), this.#starts.at(number + 1));
  }

  /** The text's number, or -1. */
  find(text: string): number {
    return this.#lookUp(text, false);
  }

  intern(text: string): number {
    return this.#lookUp(text, true);
  }

  /** The text is written after the last one, where it stays if it is to be added. */
  #lookUp(text: string, add: boolean): number {
    const start = this.#starts.at(this.size);
    if (start + text.length * 3 > this.#bytes.length) {
      const larger = Buffer.from(allocate((start + text.length * 3) * 2));
      this.#bytes.copy(larger, 0, 0, start);
      this.#bytes = larger;
    }
    const end = start + this.#bytes.write(text, start);
    const hash = this.#hash(start, end);
    const mask = this.#slots.length - 1;
    let slot = hash & mask;
    for (; this.#slots[slot] !== 0; slot = (slot + 1) & mask) {
      const number = (this.#slots[slot] as number) - 1;
      if (this.#hashes.at(number) === hash && this.#equals(number, start, end)) return number;
    }
    if (!add) return -1;
    this.#starts.push(end);
    this.#hashes.push(hash);
    this.#slots[slot] = this.size;
    if (this.size * 2 > this.#slots.length) this.#rehash();
    return this.size - 1;
  }

  #hash(start: number, end: number): number {
    const bytes = this.#bytes;
    let hash = this.#seed;
    for (let at = start; at < end; at++) {
      hash = Math.imul(hash ^ (bytes[at] as number), 0x5bd1e995);
      hash ^= hash >>> 15;
    }
    return hash >>> 2;
  }

  #equals(number: number, start: number, end: number): boolean {
    const bytes = this.#bytes;
    const known = this.#starts.at(number);
    if (this.textBytes(number) !== end - start) return false;
    for (let at = 0; at < end - start; at++) if (bytes[known + at] !== bytes[start + at]) return false;
    return true;
  }

  #rehash(): void {
    const slots = new Uint32Array(this.#slots.length * 2);
    const mask = slots.length - 1;
    for (let number = 0; number < this.size; number++) {
      let slot = this.#hashes.at(number) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = number + 1;
    }
    this.#slots = slots;
  }
}
