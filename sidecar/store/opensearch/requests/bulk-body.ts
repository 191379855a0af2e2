export interface Operation<Owner> {
  /** What the caller wants to be told of if it fails, such as its basket. */
  readonly owner: Owner;
  /** Its lines of NDJSON, each ended. */
  readonly text: string;
}

/**
 * The body of a `_bulk` request. Each operation becomes bytes as it is added: held as text until the reply came,
 * it would be copied by every garbage collection in between.
 */
export class BulkBody<Owner> {
  #buffer = Buffer.allocUnsafe(2 ** 14);
  readonly #owners: Owner[] = [];
  readonly #ends: number[] = [];

  constructor(operations: Iterable<Operation<Owner>> = []) {
    for (const operation of operations) this.add(operation);
  }

  /** How many operations it holds. */
  get size(): number {
    return this.#owners.length;
  }

  get byteLength(): number {
    return this.#ends.at(-1) ?? 0;
  }

  /** Good until `clear`. */
  get bytes(): Buffer {
    return this.#buffer.subarray(0, this.byteLength);
  }

  add({ owner, text }: Operation<Owner>): void {
    const start = this.byteLength;
    const furthest = start + 3 * text.length;
    if (furthest > this.#buffer.length) {
      const larger = Buffer.allocUnsafe(2 * furthest);
      this.#buffer.copy(larger, 0, 0, start);
      this.#buffer = larger;
    }
    this.#owners.push(owner);
    this.#ends.push(start + this.#buffer.write(text, start));
  }

  owner(at: number): Owner {
    return this.#owners[at] as Owner;
  }

  operation(at: number): Operation<Owner> {
    const text = this.#buffer.toString('utf8', this.#ends[at - 1] ?? 0, this.#ends[at]);
    return { owner: this.owner(at), text };
  }

  halves(): [BulkBody<Owner>, BulkBody<Owner>] {
    const operations = this.#owners.map((_, at) => this.operation(at));
    const half = this.size >> 1;
    return [new BulkBody(operations.slice(0, half)), new BulkBody(operations.slice(half))];
  }

  clear(): void {
    this.#owners.length = this.#ends.length = 0;
  }
}
