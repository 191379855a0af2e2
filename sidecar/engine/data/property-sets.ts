import { NO_PROPERTIES, type Properties, type PropertyValue, valuesOf } from '../../basket/basket.ts';
import type { Filter } from '../../query/query.ts';
import { Dictionary } from './dictionary.ts';
import { integers, totalByteSize } from './off-heap.ts';

/** Decides filters from the set of an item's own properties and that of its basket. */
export interface FilterMatcher {
  /** False when a filter names only values that nothing has had. */
  readonly satisfiable: boolean;
  /** False when no item can match in a basket with this set, whatever its own. */
  possible(shared: number): boolean;
  matches(own: number, shared: number): boolean;
}

interface Condition {
  readonly key: number;
  readonly terms: ReadonlySet<number>;
}

/**
 * Interns sets of properties, so that an order line holds one number for all of its own. Each set is also kept as
 * numbered keys and values, so that a filter compares numbers and reads no text.
 */
export class PropertySets {
  readonly #sets = new Dictionary();
  readonly #recent = new RecentSets();
  readonly #keys = new Dictionary();
  /** A term is a key with one value. */
  readonly #terms = new Dictionary();
  /** The key and term of each value of each set; set n runs from `#starts[n]` to `#starts[n + 1]`. */
  readonly #pairs = integers();
  readonly #starts = integers();
  /** The keys that have been seen on an item, and not only on baskets. */
  readonly #ownKeys = new Set<number>();
  readonly #seenAsOwn = integers();

  /** The empty set is number 0. */
  constructor() {
    this.#starts.push(0);
    this.#add(NO_PROPERTIES);
  }

  /** How many sets there are. */
  get size(): number {
    return this.#seenAsOwn.length;
  }

  get byteSize(): number {
    return totalByteSize(this.#sets, this.#keys, this.#terms, this.#pairs, this.#starts, this.#seenAsOwn);
  }

  /** The part of `byteSize` that the sets need, without the room to grow. */
  get usedBytes(): number {
    return this.#sets.usedBytes + this.#keys.usedBytes + this.#terms.usedBytes + 4 * this.#pairs.length;
  }

  textBytes(set: number): number {
    return this.#sets.textBytes(set);
  }

  intern(properties: Properties, holder: 'item' | 'basket'): number {
    if (properties.size === 0) return 0;
    let set = this.#recent.find(properties);
    if (set === undefined) {
      set = this.#add(properties);
      // Read back, because a piece of a request's text would keep all of that text in memory.
      this.#recent.add(this.get(set), set);
    }
    if (holder === 'item' && this.#seenAsOwn.at(set) === 0) {
      this.#seenAsOwn.set(set, 1);
      for (let at = this.#starts.at(set); at < this.#starts.at(set + 1); at += 2)
        this.#ownKeys.add(this.#pairs.at(at));
    }
    return set;
  }

  /** The set's number, or -1 if it has none. */
  find(properties: Properties): number {
    if (properties.size === 0) return 0;
    return this.#recent.find(properties) ?? this.#sets.find(JSON.stringify([...properties]));
  }

  get(set: number): Properties {
    return set === 0 ? NO_PROPERTIES : new Map(JSON.parse(this.#sets.text(set)) as [string, PropertyValue][]);
  }

  /** Reads a set's values under some keys, far sooner than `get`. Nothing if no set has any of the keys. */
  reader(keys: readonly string[]): ((set: number) => string[]) | undefined {
    const wanted = keys.map((key) => this.#keys.find(key)).filter((key) => key >= 0);
    if (wanted.length === 0) return undefined;
    return (set) => {
      const values: string[] = [];
      for (let at = this.#starts.at(set); at < this.#starts.at(set + 1); at += 2) {
        if (!wanted.includes(this.#pairs.at(at))) continue;
        const term = this.#terms.text(this.#pairs.at(at + 1));
        values.push(term.slice(term.indexOf(' ') + 1));
      }
      return values;
    };
  }

  /** The matcher is valid for the sets that exist now, and not for later ones. */
  matcher(filters: readonly Filter[]): FilterMatcher {
    const conditions = filters.map((filter): Condition => {
      const key = this.#keys.find(filter.key);
      const terms = new Set(filter.values.map((value) => this.#terms.find(`${key} ${value}`)));
      terms.delete(-1);
      return { key, terms };
    });
    const satisfiable = conditions.every(({ terms }) => terms.size > 0);
    const onBasket = conditions.filter(({ key }) => !this.#ownKeys.has(key));
    return {
      satisfiable,
      possible: (shared) => {
        for (const condition of onBasket) if (!this.#verdict(shared, condition)) return false;
        return satisfiable;
      },
      matches: (own, shared) => {
        for (const condition of conditions) {
          if (!(this.#verdict(own, condition) ?? this.#verdict(shared, condition))) return false;
        }
        return true;
      },
    };
  }

  /** Whether the set has one of the condition's values, or nothing when it lacks the key. */
  #verdict(set: number, { key, terms }: Condition): boolean | undefined {
    const pairs = this.#pairs.values;
    let verdict: boolean | undefined;
    for (let at = this.#starts.at(set), end = this.#starts.at(set + 1); at < end; at += 2) {
      if (pairs[at] !== key) continue;
      if (terms.has(pairs[at + 1] as number)) return true;
      verdict = false;
    }
    return verdict;
  }

  #add(properties: Properties): number {
    const set = this.#sets.intern(JSON.stringify([...properties]));
    if (set < this.#seenAsOwn.length) return set;
    for (const [name, value] of properties) {
      const key = this.#keys.intern(name);
      for (const one of valuesOf(value)) {
        this.#pairs.push(key);
        this.#pairs.push(this.#terms.intern(`${key} ${one}`));
      }
    }
    this.#starts.push(this.#pairs.length);
    this.#seenAsOwn.push(0);
    return set;
  }
}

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
class RecentSets {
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
