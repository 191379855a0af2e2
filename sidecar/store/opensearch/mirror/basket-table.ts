import type { Basket } from '../../../basket/basket.ts';
import type { Engine, Gaps } from '../../../engine/engine.ts';

/** The engine as the mirror writes to it. A basket is known by a handle, and not by its id, as its document is. */
export class BasketTable {
  readonly #engine: Engine;
  #lastHandle = 0;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Returns a handle above 0. */
  add({ date, properties, items }: Omit<Basket, 'id'>, gaps?: Gaps): number {
    this.#engine.add({ id: '', anonymous: true, date, properties, items }, ++this.#lastHandle, gaps);
    return this.#lastHandle;
  }

  /** Nothing once it has expired. */
  get(handle: number): Basket | undefined {
    return this.#engine.basketAt(handle);
  }

  remove(handle: number): void {
    this.#engine.removeAt(handle);
  }
}
