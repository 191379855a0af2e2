// The sparse arithmetic of the model: rows of numbers, sums over them, and the heaviest sums.

/** Lists of numbers that share one array, as a sparse matrix does in compressed rows. */
export interface Rows {
  /** Row n is `values` from `starts[n]` up to `ends[n]`. */
  readonly starts: Uint32Array;
  readonly ends: Uint32Array;
  readonly values: Uint32Array;
}

/** Rows with an amount for each value. */
export interface WeightedRows extends Rows {
  readonly amounts: Float32Array;
}

/** Builds weighted rows from the first to the last. */
export class RowWriter {
  readonly #bounds = [0];
  #values = new Uint32Array(1024);
  #amounts = new Float32Array(1024);
  #length = 0;

  add(value: number, amount: number): void {
    if (this.#length === this.#values.length) {
      const [values, amounts] = [new Uint32Array(2 * this.#length), new Float32Array(2 * this.#length)];
      values.set(this.#values);
      amounts.set(this.#amounts);
      [this.#values, this.#amounts] = [values, amounts];
    }
    this.#values[this.#length] = value;
    this.#amounts[this.#length++] = amount;
  }

  endRow(): void {
    this.#bounds.push(this.#length);
  }

  finish(): WeightedRows {
    const rows = packedRows(Uint32Array.from(this.#bounds), this.#values.slice(0, this.#length));
    return { ...rows, amounts: this.#amounts.slice(0, this.#length) };
  }
}

/** Rows that follow one another. `bounds` has where each starts, and then where the last one ends. */
export function packedRows(bounds: Uint32Array, values: Uint32Array): Rows {
  return { starts: bounds.subarray(0, -1), ends: bounds.subarray(1), values };
}

export function rowOf({ starts, ends, values }: Rows, row: number): Uint32Array {
  return values.subarray(starts[row], ends[row]);
}

export function rowLength({ starts, ends }: Rows, row: number): number {
  return (ends[row] as number) - (starts[row] as number);
}

/**
 * For each value below `count`, the rows that hold it, in rising order.
 * @param space where to write them, as long as `rows.values`
 */
export function transposed(rows: Rows, count: number, space: Uint32Array): Rows {
  const { starts, ends, values } = rows;
  const bounds = new Uint32Array(count + 1);
  for (let at = 0; at < values.length; at++) (bounds[(values[at] as number) + 1] as number)++;
  for (let value = 0; value < count; value++) (bounds[value + 1] as number) += bounds[value] as number;
  const next = bounds.slice();
  for (let row = 0; row < starts.length; row++) {
    for (let at = starts[row] as number, end = ends[row] as number; at < end; at++)
      space[(next[values[at] as number] as number)++] = row;
  }
  return packedRows(bounds, space);
}

/**
 * A sparse accumulator: sums by number, with a list of the numbers that were added to, so that reading and clearing
 * it costs as much as the result and not as much as the catalogue.
 */
export class Accumulator {
  /** By number. All are 0 again after `drain`. */
  sums = new Float32Array(0);
  /** The numbers that were added to, up to `length`. */
  listed = new Uint32Array(0);
  length = 0;
  /** After `drain`: the sums, in step with `listed`. */
  drained = new Float32Array(0);
  #entries = new Uint32Array(0);
  #ones = new Uint32Array(0);

  /** Makes room for the numbers below `count`. Call it only while it is empty. */
  reserve(count: number): this {
    if (count < this.listed.length) return this;
    const capacity = Math.ceil(count * 1.25) + 1;
    this.sums = new Float32Array(capacity);
    this.listed = new Uint32Array(capacity);
    this.drained = new Float32Array(capacity);
    return this;
  }

  /** The amount must be above 0. */
  add(number: number, amount: number): void {
    if (this.sums[number] === 0) this.listed[this.length++] = number;
    (this.sums[number] as number) += amount;
  }

  /** Adds the amount, which must be above 0, for each number in the row, or only for its last `most`. */
  addRow({ starts, ends, values }: Rows, row: number, amount: number, most: number = values.length): void {
    const end = ends[row] as number;
    this.addRange(values, Math.max(starts[row] as number, end - most), end, amount);
  }

  /** The same for the values from `start` up to `end`. */
  addRange(values: Uint32Array, start: number, end: number, amount: number): void {
    const { sums, listed } = this;
    let { length } = this;
    for (let at = start | 0, stop = end | 0; at < stop; at++) {
      const number = values[at] as number;
      const before = sums[number] as number;
      sums[number] = before + amount;
      // The list grows only for a new number, without a branch, which the processor would often mispredict.
      listed[length] = number;
      length = (length + Number(before === 0)) | 0;
    }
    this.length = length;
  }

  /** Adds an amount of its own, 0 or more, for each number in the row. `amounts` runs in step with the rows' values. */
  addEach({ starts, ends, values }: Rows, row: number, amounts: Float32Array, scale = 1): void {
    const { sums, listed } = this;
    let { length } = this;
    for (let at = (starts[row] as number) | 0, end = (ends[row] as number) | 0; at < end; at++) {
      const number = values[at] as number;
      const before = sums[number] as number;
      const after = before + scale * (amounts[at] as number);
      sums[number] = after;
      listed[length] = number;
      length = (length + (Number(before === 0) & Number(after > 0))) | 0;
    }
    this.length = length;
  }

  /** The numbers with the largest sums, in no order. The list lasts until the next call, and the sums stay. */
  heaviest(count: number): Uint32Array {
    const { sums, listed, drained, length } = this;
    if (length <= count) return listed.subarray(0, length);
    if (this.#entries.length < listed.length) {
      this.#entries = new Uint32Array(listed.length);
      this.#ones = new Uint32Array(listed.length).fill(1);
    }
    const entries = this.#entries;
    for (let at = 0; at < length; at++) {
      entries[at] = listed[at] as number;
      drained[at] = sums[listed[at] as number] as number;
    }
    return entries.subarray(0, keepHeaviest({ entries, weights: drained, costs: this.#ones, length }, count));
  }

  /** Sets these sums to 0. They stay listed, so add nothing more before it is emptied. */
  silence(numbers: readonly number[]): void {
    for (const number of numbers) this.sums[number] = 0;
  }

  clear(): void {
    const { sums, listed, length } = this;
    for (let at = 0; at < length; at++) sums[listed[at] as number] = 0;
    this.length = 0;
  }

  /** Empties it into `listed` and `drained`, which last until it is used again. Returns how many numbers they hold. */
  drain(): number {
    const { sums, listed, drained, length } = this;
    for (let at = 0; at < length; at++) {
      const number = listed[at] as number;
      drained[at] = sums[number] as number;
      sums[number] = 0;
    }
    this.length = 0;
    return length;
  }
}

/** The top bits of a positive float rise with its value. Keeping 12 makes buckets about 4% wide. */
const SHIFT = 19;
/** All 0 between calls. */
const histogram = new Uint32Array(2 ** (31 - SHIFT));

/** The arrays run in step, up to `length`. */
export interface Weighed {
  readonly entries: Uint32Array;
  /** None is negative. */
  readonly weights: Float32Array;
  readonly costs: Uint32Array;
  readonly length: number;
}

/**
 * Moves the heaviest entries and their weights to the front, as many as it takes to use the budget up, and returns how
 * many. This is one round of radix selection, which has none of quickselect's mispredicted branches. Of the entries
 * within 4% of the last place, the later ones are kept.
 */
export function keepHeaviest({ entries, weights, costs, length }: Weighed, budget: number): number {
  const bits = new Int32Array(weights.buffer, weights.byteOffset, length);
  let top = 0;
  for (let at = 0; at < length; at++) {
    const bucket = (bits[at] as number) >> SHIFT;
    (histogram[bucket] as number) += costs[at] as number;
    if (bucket > top) top = bucket;
  }
  let lowest = top;
  let surplus = (histogram[top] as number) - budget;
  while (surplus < 0 && lowest > 1) surplus += histogram[--lowest] as number;
  histogram.fill(0, 0, top + 1);
  let kept = 0;
  for (let at = 0; at < length; at++) {
    const weight = bits[at] as number;
    const bucket = weight >> SHIFT;
    if (bucket === lowest && surplus >= (costs[at] as number)) {
      surplus -= costs[at] as number;
      continue;
    }
    entries[kept] = entries[at] as number;
    bits[kept] = weight;
    kept += (lowest - 1 - bucket) >>> 31;
  }
  return kept;
}
