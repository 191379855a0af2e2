const MIN_CAPACITY = 16;
const REMOVED = Number.NaN;

/**
 * The documents that the mirror holds from one shard: for each `_seq_no`, the handle by which the document can be
 * taken out again. It is a sorted array, since documents nearly always arrive in order.
 */
export class HeldDocuments {
  #seqNos = new Float64Array(MIN_CAPACITY);
  #handles = new Float64Array(MIN_CAPACITY);
  #length = 0;
  #removed = 0;

  get byteSize(): number {
    return 2 * this.#seqNos.byteLength;
  }

  /** The highest sequence number, or -1. */
  get last(): number {
    return this.#length === 0 ? -1 : (this.#seqNos[this.#length - 1] as number);
  }

  /** The number must not be held already. */
  add(seqNo: number, handle: number): void {
    if (this.#length === this.#seqNos.length) this.#repack();
    const at = this.#position(seqNo);
    if (at < this.#length && this.#seqNos[at] === seqNo) this.#removed--;
    else {
      this.#seqNos.copyWithin(at + 1, at, this.#length);
      this.#handles.copyWithin(at + 1, at, this.#length++);
    }
    this.#seqNos[at] = seqNo;
    this.#handles[at] = handle;
  }

  /** Returns the document's handle, if it was held. */
  remove(seqNo: number): number | undefined {
    const at = this.#position(seqNo);
    if (at === this.#length || this.#seqNos[at] !== seqNo || !this.#isHeld(at)) return undefined;
    const handle = this.#handles[at];
    this.#handles[at] = REMOVED;
    this.#removed++;
    while (this.#length > 0 && !this.#isHeld(this.#length - 1)) {
      this.#length--;
      this.#removed--;
    }
    if (4 * (this.#length - this.#removed) + MIN_CAPACITY < this.#seqNos.length) this.#repack();
    return handle;
  }

  /** The sequence numbers from `first` to `last`, both included. */
  between(first: number, last: number): number[] {
    const seqNos: number[] = [];
    for (let at = this.#position(first), end = this.#position(last + 1); at < end; at++)
      if (this.#isHeld(at)) seqNos.push(this.#seqNos[at] as number);
    return seqNos;
  }

  /** How many of those there are, and their sum. */
  checksum(first: number, last: number): { count: number; sum: number } {
    let [count, sum] = [0, 0];
    for (let at = this.#position(first), end = this.#position(last + 1); at < end; at++) {
      if (!this.#isHeld(at)) continue;
      count++;
      sum += this.#seqNos[at] as number;
    }
    return { count, sum };
  }

  #isHeld(at: number): boolean {
    return !Number.isNaN(this.#handles[at]);
  }

  /** The first place whose number is at least this one. */
  #position(seqNo: number): number {
    if (seqNo > this.last) return this.#length;
    let low = 0;
    for (let high = this.#length; low < high; ) {
      const middle = (low + high) >>> 1;
      if ((this.#seqNos[middle] as number) < seqNo) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Drops the removed places, and leaves room for half as many documents again. */
  #repack(): void {
    const capacity = MIN_CAPACITY + Math.ceil(1.5 * (this.#length - this.#removed));
    const [seqNos, handles] = [new Float64Array(capacity), new Float64Array(capacity)];
    let length = 0;
    for (let at = 0; at < this.#length; at++) {
      if (!this.#isHeld(at)) continue;
      seqNos[length] = this.#seqNos[at] as number;
      handles[length++] = this.#handles[at] as number;
    }
    [this.#seqNos, this.#handles, this.#length, this.#removed] = [seqNos, handles, length, 0];
  }
}
