import { allocate, residentBytes } from './allocation.ts';

type ArrayType<Values> = new (buffer: ArrayBuffer) => Values;

/** A list of numbers that grows, held outside the JavaScript heap. Places never written read as 0. */
class Column<Values extends Uint32Array | Float64Array> {
  /** Replaced when the column grows, so don't keep it across a write. */
  values: Values;
  length = 0;
  readonly #Type: ArrayType<Values>;

  constructor(Type: ArrayType<Values>) {
    this.#Type = Type;
    this.values = new Type(allocate(1024));
  }

  get byteSize(): number {
    return residentBytes(this.values, this.length * this.values.BYTES_PER_ELEMENT);
  }

  at(position: number): number {
    return this.values[position] as number;
  }

  set(position: number, value: number): void {
    this.values[position] = value;
  }

  push(value: number): void {
    const position = this.extend(1);
    this.values[position] = value;
  }

  /** Adds this many places, and returns the first. */
  extend(count: number): number {
    const first = this.length;
    this.length += count;
    if (this.length > this.values.length) {
      const larger = new this.#Type(allocate(2 * this.length * this.values.BYTES_PER_ELEMENT));
      larger.set(this.values.subarray(0, first));
      this.values = larger;
    }
    return first;
  }
}

export type Integers = Column<Uint32Array>;

export function integers(): Integers {
  return new Column<Uint32Array>(Uint32Array);
}

export function floats(): Column<Float64Array> {
  return new Column<Float64Array>(Float64Array);
}

export function totalByteSize(...parts: { readonly byteSize: number }[]): number {
  return parts.reduce((sum, part) => sum + part.byteSize, 0);
}
