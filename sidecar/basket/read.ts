// Turns the JSON text of one basket into a `Basket`. Every route and the importer read baskets here, so they all accept
// the same ones. A fault in one entry or property costs only that part and gives a warning; a fault in the basket as a
// whole throws an `InvalidBasketError`.
import { randomUUID } from 'node:crypto';
import type { Settings } from '../settings/table.ts';
import { excerpt } from '../text/excerpt.ts';
import { type JsonObject, type JsonValue, MalformedJsonError, parseJson } from '../text/json.ts';
import {
  type Basket,
  type Item,
  NO_PROPERTIES,
  OWN_KEY,
  type Properties,
  type PropertyValue,
  uniteProperties,
} from './basket.ts';
import { parseDate } from './date.ts';
import { BasketWarnings, InvalidBasketError } from './errors.ts';
import { BasketLimits } from './limits.ts';

export interface Reading {
  readonly basket: Basket;
  /** What could not be kept. */
  readonly warnings: readonly string[];
}

/** What an `id` at the top level is: the name of the basket, or a property like any other, as in Relateit. */
export type TopLevelId = Settings['topLevelId'];

/**
 * Reads one basket from its JSON text.
 * @param arrival the date of a basket that has none
 * @throws InvalidBasketError
 */
export function readBasket(
  text: string,
  settings: Settings,
  arrival: number,
  topLevelId: TopLevelId = 'basket',
): Reading {
  return new BasketReader(settings).read(text, arrival, topLevelId);
}

class BasketReader {
  readonly #settings: Settings;
  readonly #warnings = new BasketWarnings();
  readonly #limits: BasketLimits;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#limits = new BasketLimits(settings, this.#warnings);
  }

  read(text: string, arrival: number, topLevelId: TopLevelId): Reading {
    const { idKey, dateKey, itemsKey } = this.#settings;
    let id: string | undefined;
    try {
      const body = this.#parse(text);
      if (topLevelId === 'basket') {
        id = this.#basketId(take(body, idKey));
        unwrapIdProperty(body, idKey);
      }
      const date = this.#date(take(body, dateKey)) ?? arrival;
      const entries = take(body, itemsKey);
      const properties = this.#limits.sharedProperties(this.#properties(body));
      const items = this.#limits
        .items(this.#items(entries))
        .map((item) => this.#limits.itemProperties(item, properties));
      const basket = { id: id ?? randomUUID(), anonymous: id === undefined, date, properties, items };
      return { basket, warnings: this.#warnings.list() };
    } catch (error) {
      if (error instanceof MalformedJsonError) throw new InvalidBasketError('malformed_json', error.message);
      if (error instanceof InvalidBasketError) error.basketId = id;
      throw error;
    }
  }

  #parse(text: string): JsonObject {
    const body = parseJson(text, (key) =>
      this.#warnings.add(`${excerpt(key)} is given twice in one object, and only its last value was kept.`),
    );
    if (body instanceof Map) return body;
    throw new InvalidBasketError(
      'invalid_basket',
      `A basket is a JSON object with a list under ${excerpt(this.#settings.itemsKey)}. Many baskets go to POST /v1/baskets.`,
    );
  }

  #basketId(given: JsonValue): string | undefined {
    if (given === null) return undefined;
    if (typeof given === 'string' && given !== '') return this.#limits.basketId(given);
    const subject = `The ${excerpt(this.#settings.idKey)} of the basket`;
    if (given !== '') throw new InvalidBasketError('invalid_basket', `${subject} must be text or a number.`);
    this.#warnings.add(`${subject} is empty. The basket was kept without one, and so replaces nothing.`);
    return undefined;
  }

  #date(given: JsonValue): number | undefined {
    if (given === null) return undefined;
    const date = typeof given === 'string' ? parseDate(given) : undefined;
    if (date !== undefined) return date;
    const instead = typeof given === 'string' ? `, not ${excerpt(given)}` : '';
    throw new InvalidBasketError(
      'invalid_date',
      `${excerpt(this.#settings.dateKey)} must be an ISO 8601 date such as 2024-03-02 or 2024-03-02T08:15:00+10:00${instead}.`,
    );
  }

  /** The different items, in the order of their first entries. */
  #items(entries: JsonValue): Item[] {
    const { itemsKey, idKey } = this.#settings;
    if (!Array.isArray(entries) || entries.length === 0) {
      throw new InvalidBasketError('no_items', `${excerpt(itemsKey)} must be a list of at least one item.`);
    }
    const byId = new Map<string, Item>();
    /** For each item that is listed more than once, the properties of all its entries. */
    let repeated: Map<string, Properties[]> | undefined;
    entries.forEach((entry, position) => {
      const givenId = entry instanceof Map ? take(entry, idKey) : entry;
      if (typeof givenId !== 'string' || givenId === '') {
        this.#warnings.add(`${itemsKey}[${position}] has no id, and was skipped.`);
        return;
      }
      const id = this.#limits.itemId(givenId, position);
      const properties = entry instanceof Map ? this.#properties(entry) : NO_PROPERTIES;
      const first = byId.get(id);
      if (first === undefined) {
        byId.set(id, { id, properties });
        return;
      }
      repeated ??= new Map();
      const sets = repeated.get(id) ?? [first.properties];
      sets.push(properties);
      repeated.set(id, sets);
    });
    if (byId.size === 0) {
      throw new InvalidBasketError(
        'invalid_basket',
        `No item has an id. The ${excerpt(idKey)} of ${itemsKey}[0] must be text or a number, and not empty.`,
      );
    }
    for (const [id, sets] of repeated ?? []) byId.set(id, { id, properties: uniteAll(sets) });
    return [...byId.values()];
  }

  /** Changes the parsed object in place, because a second map for each item would be much of a large basket's cost. */
  #properties(object: JsonObject): Properties {
    if (object.size === 0) return NO_PROPERTIES;
    for (const [key, given] of object) {
      const value = given === null ? undefined : this.#property(key, given);
      if (value === undefined) {
        object.delete(key);
        continue;
      }
      if (value !== given) object.set(key, value as JsonValue);
      const shortKey = this.#limits.key(key);
      if (shortKey !== key) this.#rename(object, key, shortKey);
    }
    return object as Properties;
  }

  /** A key that was cut must not overwrite another property, or become one of the keys that give a basket its shape. */
  #rename(object: JsonObject, key: string, shortKey: string): void {
    const { idKey, itemsKey } = this.#settings;
    const value = take(object, key);
    if (object.has(shortKey) || shortKey === idKey || shortKey === itemsKey)
      this.#warnings.add(`${excerpt(key)} was not kept, because ${excerpt(shortKey)} is taken.`);
    else object.set(shortKey, value);
  }

  #property(key: string, given: JsonValue): PropertyValue | undefined {
    const { dateKey, relatedWithKey, hashKey } = this.#settings;
    if (key === dateKey || key === relatedWithKey || key === hashKey || key === OWN_KEY) {
      this.#warnings.add(`${excerpt(key)} is a reserved key, and was not kept as a property.`);
      return undefined;
    }
    if (!Array.isArray(given)) return this.#value(key, given);
    const values = new Set(given.flatMap((entry) => this.#value(key, entry) ?? []));
    return values.size > 0 ? [...values] : undefined;
  }

  #value(key: string, given: JsonValue): string | undefined {
    if (typeof given === 'string') return this.#limits.value(key, given);
    if (given !== null)
      this.#warnings.add(`${excerpt(key)} holds a nested object or list, which was not kept.`);
    return undefined;
  }
}

function take(object: JsonObject, key: string): JsonValue {
  const value = object.get(key) ?? null;
  object.delete(key);
  return value;
}

/** In an export `id` names the basket, so `writeBasket` puts a property of that name under our own key. */
function unwrapIdProperty(body: JsonObject, idKey: string): void {
  const wrapper = body.get(OWN_KEY);
  if (!(wrapper instanceof Map) || !wrapper.has(idKey)) return;
  body.set(idKey, take(wrapper, idKey));
  if (wrapper.size === 0) body.delete(OWN_KEY);
}

/** Unites by halves, like a merge sort, so that an item listed thousands of times does not take quadratic time. */
function uniteAll(sets: readonly Properties[]): Properties {
  if (sets.length === 1) return sets[0] as Properties;
  const half = sets.length >> 1;
  return uniteProperties(uniteAll(sets.slice(0, half)), uniteAll(sets.slice(half)));
}
