import type { Properties } from '../basket/basket.ts';

/** A step in the path key, value, key, value… of a set. */
interface Step {
  set: number | undefined;
  next: Map<string, Step> | undefined;
}

/** Roughly, in bytes. */
const MAX_SIZE = 4 * 2 ** 20;

/**
 * A trie that finds the number of a set of properties that was seen lately. Without it every order line's set would
 * be written out as text to be looked up, and adding baskets would take nearly twice as long.
 */
export class RecentSets {
  readonly #root: Step = { set: undefined, next: undefined };
  #size = 0;

  find(properties: Properties): number | undefined {
    let step: Step | undefined = this.#root;
    for (const [key, value] of properties) {
      step = typeof value === 'string' ? step.next?.get(key)?.next?.get(value) : undefined;
      if (step === undefined) return undefined;
    }
    return step.set;
  }

  /** A set that holds a list is not kept. */
  add(properties: Properties, set: number): void {
    if (this.#size > MAX_SIZE) {
      this.#root.next = undefined;
      this.#size = 0;
    }
    let step = this.#root;
    for (const [key, value] of properties) {
      if (typeof value !== 'string') return;
      step = this.#extend(this.#extend(step, key), value);
    }
    step.set = set;
  }

  #extend(step: Step, text: string): Step {
    step.next ??= new Map();
    let next = step.next.get(text);
    if (next === undefined) {
      next = { set: undefined, next: undefined };
      step.next.set(text, next);
      this.#size += 200 + text.length;
    }
    return next;
  }
}
