import type { Basket, Item } from '../../../basket/basket.ts';
import type { Engine, Gaps } from '../../../engine/engine.ts';
import { decodeChange } from '../../../journal/change.ts';
import type { Steps } from '../follow/change-batch.ts';

/** Decoded items are shared between the baskets of this much text, so that a load makes far less garbage. */
const SHARING_LENGTH = 4 * 2 ** 20;
/** Removals are held back until they take about this much memory. Further ones are made at once. */
const MAX_LEAVING_BYTES = 16 * 2 ** 20;
/** What one takes on the heap besides its signature, roughly. */
const LEAVING_BYTES = 150;

/**
 * The engine as the mirror writes to it. A basket is known by a handle, and not by its id, as its document is.
 *
 * A removal waits for the end of its run of changes, and an equal basket that is added meanwhile takes over the handle.
 * So an order that is sent again unchanged leaves the engine, its caches and its model alone.
 */
export class BasketTable {
  /** While this is set there is no cache or model to spare, and no removal waits. */
  loading = true;
  readonly #engine: Engine;
  #lastHandle = 0;
  #decoded = { items: new Map<string, Item>(), length: 0 };
  /** By signature, the handles of the baskets whose removal waits. */
  readonly #leaving = new Map<string, number[]>();
  #leavingBytes = 0;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Returns a handle above 0. */
  add(basket: Omit<Basket, 'id'>, gaps?: Gaps): number {
    if (this.#leaving.size > 0) {
      const handle = this.#leaving.get(this.#engine.index.signatureFor(basket, gaps))?.pop();
      if (handle !== undefined) return handle;
    }
    const { date, properties, items } = basket;
    this.#engine.add({ id: '', anonymous: true, date, properties, items }, ++this.#lastHandle, gaps);
    return this.#lastHandle;
  }

  /** The same for a basket as its main document stores it. */
  addStored(content: string): number {
    if (this.#decoded.length > SHARING_LENGTH) this.#decoded = { items: new Map(), length: 0 };
    this.#decoded.length += content.length;
    return this.add((decodeChange(content, this.#decoded.items) as { basket: Basket }).basket);
  }

  /** Nothing once it has expired. */
  get(handle: number): Basket | undefined {
    return this.#engine.basketAt(handle);
  }

  remove(handle: number): void {
    const { index } = this.#engine;
    const mayWait = !this.loading && this.#leavingBytes < MAX_LEAVING_BYTES;
    const basket = mayWait ? index.findSeq(handle) : undefined;
    if (basket === undefined) {
      this.#engine.removeAt(handle);
      return;
    }
    const signature = index.signatureOf(basket);
    const twins = this.#leaving.get(signature);
    if (twins) twins.push(handle);
    else this.#leaving.set(signature, [handle]);
    this.#leavingBytes += LEAVING_BYTES + signature.length;
  }

  /** Removes the baskets that nothing has taken over. Each run of changes must end with this. */
  *finishRemovals(): Steps {
    for (const handles of this.#leaving.values()) {
      for (const handle of handles) {
        this.#engine.removeAt(handle);
        yield;
      }
    }
    this.#leaving.clear();
    this.#leavingBytes = 0;
  }
}
