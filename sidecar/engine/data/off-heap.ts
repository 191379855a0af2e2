// Columns of numbers outside the JavaScript heap, whose real memory follows their contents. That rests on one fact: the
// pages of a large buffer take no real memory until they are written.

const MB = 2 ** 20;
const LARGE_BYTES = 2 * MB;

/** glibc maps a buffer of over 32 MB by itself, and unmaps it when it is freed. It may keep a smaller one's memory. */
const MAPPED_BYTES = 64 * MB;

/** V8 starts an incremental collection whenever more than 64 MB of buffers were allocated since the last. */
const TRIGGER_BYTES = 65 * MB;

/** Less than this can wait for the next collection that comes by itself. */
const WORTH_COLLECTING_BYTES = 8 * MB;

/** Searches and the journal's compactor may read a dropped index for a little longer. */
const DELAY_MS = 5000;

let droppedBytes = 0;
let timer: NodeJS.Timeout | undefined;

/**
 * A buffer of at least this size. A large one gets far more room than was asked for, so that its memory goes back to
 * the system when it is freed, and so that it seldom has to be copied to grow.
 */
export function allocate(bytes: number): ArrayBuffer {
  return new ArrayBuffer(bytes < LARGE_BYTES ? bytes : Math.max(bytes, MAPPED_BYTES));
}

/** How much real memory a buffer from `allocate` takes when this much of it has been written. */
export function residentBytes({ byteLength }: ArrayBufferView, written: number): number {
  return byteLength < LARGE_BYTES ? byteLength : written;
}

/**
 * Sees to it that a dropped index of this size is soon freed. That takes a full garbage collection, which a quiet
 * process may not have for hours, and Node has no stable call that asks for one in short steps.
 */
export function collectSoon(bytes: number): void {
  droppedBytes += bytes;
  if (droppedBytes < WORTH_COLLECTING_BYTES) return;
  clearTimeout(timer);
  timer = setTimeout(() => {
    droppedBytes = 0;
    try {
      new ArrayBuffer(TRIGGER_BYTES);
    } catch {
      // V8 collects all that it can before it refuses an allocation, which serves as well.
    }
  }, DELAY_MS).unref();
}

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
