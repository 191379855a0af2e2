import { randomUUID } from 'node:crypto';
import { keyOf, type Settings } from '../settings/table.ts';
import { excerpt } from '../text/excerpt.ts';
import { type Json, type JsonObject, MalformedJsonError, parseJson } from '../text/json.ts';
import { type Basket, type Item, NO_PROPERTIES, type Properties, uniteProperties } from './basket.ts';
import { parseDate } from './date.ts';
import { InvalidBasketError } from './errors.ts';

export interface Reading {
  readonly basket: Basket;
  /** What could not be kept. */
  readonly warnings: readonly string[];
}

/** In a cluster's documents, our own fields sit under this key. */
const OWN_KEY = 'relateit';

const MAX_WARNINGS = 100;

/**
 * Reads one basket from its JSON text.
 * @param arrival the date of a basket that has none
 * @throws InvalidBasketError
 */
export function readBasket(text: string, settings: Settings, arrival: number): Reading {
  return new BasketReader(settings).read(text, arrival);
}

class BasketReader {
  readonly #settings: Settings;
  #warnings: Set<string> | undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  read(text: string, arrival: number): Reading {
    const { idKey, dateKey, itemsKey } = this.#settings;
    let id: string | undefined;
    try {
      const body = parseJson(text, (key) => this.#repeated(key));
      if (!(body instanceof Map)) {
        throw new InvalidBasketError(
          'invalid_basket',
          `A basket is a JSON object with a list under ${excerpt(itemsKey)}. Many baskets go to POST /v1/baskets.`,
        );
      }
      const givenId = take(body, idKey);
      if (givenId !== null) id = this.#id(givenId, -1);
      const date = this.#date(take(body, dateKey)) ?? arrival;
      const listed = take(body, itemsKey);
      const properties = this.#properties(body);
      const items = this.#items(listed, properties);
      const basket = { id: id ?? randomUUID(), anonymous: id === undefined, date, properties, items };
      return { basket, warnings: this.#listWarnings() };
    } catch (error) {
      if (error instanceof MalformedJsonError) throw new InvalidBasketError('malformed_json', error.message);
      if (error instanceof InvalidBasketError) error.basketId = id;
      throw error;
    }
  }

  #items(listed: Json, shared: Properties): Item[] {
    const { itemsKey, idKey, maxItems, refuseLargeBaskets } = this.#settings;
    if (!Array.isArray(listed) || listed.length === 0) {
      throw new InvalidBasketError('no_items', `${excerpt(itemsKey)} must be a list of at least one item.`);
    }
    const byId = new Map<string, Item>();
    let repeated: Map<string, Properties[]> | undefined;
    listed.forEach((entry, position) => {
      const id = this.#id(entry instanceof Map ? take(entry, idKey) : entry, position);
      const properties = entry instanceof Map ? this.#properties(entry) : NO_PROPERTIES;
      const first = byId.get(id);
      if (first === undefined) byId.set(id, { id, properties });
      else if (repeated?.get(id)?.push(properties) === undefined) {
        repeated ??= new Map();
        repeated.set(id, [first.properties, properties]);
      }
    });
    for (const [id, sets] of repeated ?? []) byId.set(id, { id, properties: uniteAll(sets) });
    const items = [...byId.values()];
    if (items.length > maxItems) {
      const excess = `The basket has ${items.length} items, and ${keyOf('maxItems')} allows ${maxItems}.`;
      if (refuseLargeBaskets) throw new InvalidBasketError('limit_exceeded', excess);
      this.#warnings = new Set([
        `${excess} Only the first ${maxItems} were kept.`,
        ...(this.#warnings ?? []),
      ]);
      items.length = maxItems;
    }
    for (const item of items) this.#checkPropertyCount(item, shared);
    return items;
  }

  /** @param position the item's place in the list, or -1 for the basket's own id */
  #id(value: Json, position: number): string {
    const { itemsKey, idKey, maxIdLength } = this.#settings;
    if (typeof value === 'string' && value !== '' && !longerThan(value, maxIdLength)) return value;
    const owner = position < 0 ? 'the basket' : `${itemsKey}[${position}]`;
    if (typeof value === 'string' && value !== '')
      throw this.#tooLong(`The id of ${owner}`, value, 'maxIdLength');
    throw new InvalidBasketError(
      'invalid_basket',
      `The ${excerpt(idKey)} of ${owner} must be text or a number, and not empty.`,
    );
  }

  #date(value: Json): number | undefined {
    if (value === null) return undefined;
    const date = typeof value === 'string' ? parseDate(value) : undefined;
    if (date !== undefined) return date;
    const given = typeof value === 'string' ? `, not ${excerpt(value)}` : '';
    throw new InvalidBasketError(
      'invalid_date',
      `${excerpt(this.#settings.dateKey)} must be an ISO 8601 date such as 2024-03-02 or 2024-03-02T08:15:00+10:00${given}.`,
    );
  }

  /** Turns the object itself into the properties, as a second map for each item is much of a large basket's cost. */
  #properties(object: JsonObject): Properties {
    if (object.size === 0) return NO_PROPERTIES;
    for (const [key, given] of object) {
      const value = given === null ? undefined : this.#property(key, given);
      if (value === undefined) object.delete(key);
      else if (value !== given) object.set(key, value);
    }
    return object as Properties;
  }

  #property(key: string, given: Json): string | string[] | undefined {
    const { dateKey, relatedWithKey, hashKey, maxKeyLength } = this.#settings;
    if (key === dateKey || key === relatedWithKey || key === hashKey || key === OWN_KEY) {
      this.#warn(`${excerpt(key)} is a reserved key, and was not kept as a property.`);
      return undefined;
    }
    const value = Array.isArray(given) ? this.#list(key, given) : this.#value(key, given);
    if (value !== undefined && longerThan(key, maxKeyLength))
      throw this.#tooLong('A key', key, 'maxKeyLength');
    return value;
  }

  #list(key: string, given: readonly Json[]): string[] | undefined {
    const values = new Set(given.flatMap((entry) => this.#value(key, entry) ?? []));
    return values.size > 0 ? [...values] : undefined;
  }

  #value(key: string, given: Json): string | undefined {
    if (typeof given === 'string') {
      if (!longerThan(given, this.#settings.maxValueLength)) return given;
      throw this.#tooLong(`A value of ${excerpt(key)}`, given, 'maxValueLength');
    }
    if (given !== null) this.#warn(`${excerpt(key)} holds a nested object or list, which was not kept.`);
    return undefined;
  }

  #checkPropertyCount({ id, properties }: Item, shared: Properties): void {
    const { maxProperties } = this.#settings;
    if (properties.size + shared.size <= maxProperties) return;
    const count = shared.size + [...properties.keys()].filter((key) => !shared.has(key)).length;
    if (count <= maxProperties) return;
    throw new InvalidBasketError(
      'limit_exceeded',
      `The item ${excerpt(id)} has ${count} properties, and ${keyOf('maxProperties')} allows ${maxProperties}.`,
    );
  }

  #tooLong(
    what: string,
    text: string,
    limit: 'maxIdLength' | 'maxKeyLength' | 'maxValueLength',
  ): InvalidBasketError {
    return new InvalidBasketError(
      'limit_exceeded',
      `${what} is longer than the ${this.#settings[limit]} characters that ${keyOf(limit)} allows: ${excerpt(text)}.`,
    );
  }

  #repeated(key: string): void {
    this.#warn(`${excerpt(key)} is given twice in one object, and only its last value was kept.`);
  }

  #warn(warning: string): void {
    this.#warnings ??= new Set();
    this.#warnings.add(warning);
  }

  #listWarnings(): string[] {
    const all = [...(this.#warnings ?? [])];
    if (all.length <= MAX_WARNINGS) return all;
    return [...all.slice(0, MAX_WARNINGS), `${all.length - MAX_WARNINGS} more keys were not kept in full.`];
  }
}

function take(object: JsonObject, key: string): Json {
  const value = object.get(key) ?? null;
  object.delete(key);
  return value;
}

/** By halves, so that an item listed thousands of times costs no more than sorting would. */
function uniteAll(sets: readonly Properties[]): Properties {
  if (sets.length === 1) return sets[0] as Properties;
  const half = sets.length >> 1;
  return uniteProperties(uniteAll(sets.slice(0, half)), uniteAll(sets.slice(half)));
}

/** In characters: an emoji is one, though JavaScript counts two. */
function longerThan(text: string, limit: number): boolean {
  return text.length > limit && (text.length > 2 * limit || [...text].length > limit);
}
