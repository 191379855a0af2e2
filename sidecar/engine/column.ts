/** A list of numbers that grows, held outside the JavaScript heap. Places never written read as 0. */
class Column<Values extends Uint32Array | Float64Array> {
  /** Replaced when the column grows, so don't keep it across a write. */
  values: Values;
  length = 0;
  readonly #Type: new (
    length: number,
  ) => Values;

  constructor(Type: new (length: number) => Values) {
    this.#Type = Type;
    this.values = new Type(256);
  }

  get byteSize(): number {
    return this.values.byteLength;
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
    if (first + count > this.values.length) this.reserve(2 * (first + count));
    this.length += count;
    return first;
  }

  /** Makes room for this many places in all. */
  reserve(capacity: number): void {
    if (capacity <= this.values.length) return;
    const larger = new this.#Type(capacity);
    larger.set(this.values.subarray(0, this.length));
    this.values = larger;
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
