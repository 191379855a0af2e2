// An item's tally says how often every other item shares a basket with it. Tallies that took effort are cached, and
// since the index is append-only, a cached one is brought up to date by counting only the baskets added since.
import { crc32 } from 'node:zlib';
import { LRUCache } from 'lru-cache';
import type { Tally } from '../query/scoreboard.ts';
import type { PausableWork } from '../slicer.ts';
import type { BasketIndex } from './data/basket-index.ts';
import { type CountScope, EVERY_BASKET, NO_WEIGHTS, type PairCounter } from './pair-counter.ts';

interface KeptTally {
  readonly tally: Tally;
  /** How much of the item's list of baskets is in it. */
  readonly position: number;
  readonly version: number;
}

const MAX_BYTES = 32 * 2 ** 20;
/** A tally that took fewer lines than this to count is as quick to count again. */
const MIN_EFFORT = 4000;

export class TallyCache {
  readonly #index: BasketIndex;
  readonly #kept = new LRUCache<string, KeptTally>({
    maxSize: MAX_BYTES,
    sizeCalculation: ({ tally }, key) =>
      600 +
      2 * key.length +
      tally.others.byteLength +
      tally.frequencies.byteLength +
      tally.weights.byteLength,
  });
  /** The hashes of the keys that were counted lately. A collision only changes when a tally gets cached. */
  readonly #madeOnce = new Uint32Array(2 ** 16);
  #offers = 0;

  constructor(index: BasketIndex) {
    this.#index = index;
  }

  /** @param scopeKey the same for scopes with the same filters and dates */
  *of(item: number, scope: CountScope, scopeKey: string, counter: PairCounter): PausableWork<Tally> {
    const index = this.#index;
    const { snapshot, weighted } = scope;
    const baskets = item === EVERY_BASKET ? undefined : index.postings.of(item);
    let end = baskets?.length ?? snapshot.baskets;
    while (baskets !== undefined && end > 0 && (baskets[end - 1] as number) >= snapshot.baskets) end--;

    const key = `${item}${weighted ? 'w' : 'c'}${scopeKey}`;
    let kept = this.#kept.get(key);
    // Taking a removed basket's weight off again would leave rounding errors, so such a tally starts over.
    const lostAt = item === EVERY_BASKET ? index.lastRemoval : index.lostAt.at(item);
    if (kept !== undefined && (kept.position > end || lostAt > Math.min(kept.version, snapshot.version)))
      kept = undefined;
    if (kept?.position === end) return kept.tally;

    if (kept !== undefined) counter.resume(kept.tally);
    for (let position = kept?.position ?? 0; position < end; ) {
      position = counter.count(index, item, position, end, scope);
      if (position < end) yield;
    }
    const effort = counter.effort;
    const tally = counter.take(weighted);
    if (effort > MIN_EFFORT + tally.length && this.#admits(key)) {
      this.#kept.set(key, {
        tally: copy(tally, index.itemIds.length, end),
        position: end,
        version: snapshot.version,
      });
    }
    return tally;
  }

  /**
   * Most tallies are needed once, since the reply is cached, so one is admitted when it is counted again (the
   * doorkeeper of TinyLFU). A full cache admits one in 32: popular items still get in, with little garbage.
   */
  #admits(key: string): boolean {
    if (this.#kept.has(key)) return true;
    const hash = crc32(key);
    const slot = hash % this.#madeOnce.length;
    const again = this.#madeOnce[slot] === hash;
    this.#madeOnce[slot] = hash;
    return again && (this.#kept.calculatedSize < 0.95 * MAX_BYTES || ++this.#offers % 32 === 0);
  }
}

/**
 * Copies in 16 bits where the numbers fit, so that more tallies are kept.
 * @param counted how many baskets were read, which no frequency can pass
 */
function copy(
  { baskets, length, others, frequencies, weights }: Tally,
  items: number,
  counted: number,
): Tally {
  return {
    baskets,
    length,
    others: new (items < 2 ** 16 ? Uint16Array : Uint32Array)(others.subarray(0, length)),
    frequencies: new (counted < 2 ** 16 ? Uint16Array : Uint32Array)(frequencies.subarray(0, length)),
    weights: weights.length === 0 ? NO_WEIGHTS : weights.slice(0, length),
  };
}
