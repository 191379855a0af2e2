import type { Basket, Item } from '../../../basket/basket.ts';
import type { Engine, Gaps } from '../../../engine/engine.ts';
import { decodeChange } from '../../../journal/change.ts';

/** Decoded items are shared between the baskets of this much text, so that a load makes far less garbage. */
const SHARING_LENGTH = 4 * 2 ** 20;

/** The engine as the mirror writes to it. A basket is known by a handle, and not by its id, as its document is. */
export class BasketTable {
  readonly #engine: Engine;
  #lastHandle = 0;
  #decoded = { items: new Map<string, Item>(), length: 0 };

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Returns a handle above 0. */
  add({ date, properties, items }: Omit<Basket, 'id'>, gaps?: Gaps): number {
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
    this.#engine.removeAt(handle);
  }
}
