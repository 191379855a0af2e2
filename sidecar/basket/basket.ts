/** One value, or several. A list is never empty and holds no value twice. */
export type PropertyValue = string | readonly string[];

/** A map, not an object, because a key may be any text, `__proto__` included. */
export type Properties = ReadonlyMap<string, PropertyValue>;

export interface Item {
  readonly id: string;
  /** The item's own properties. `propertiesOf` adds those that it inherits. */
  readonly properties: Properties;
}

export interface Basket {
  readonly id: string;
  /** The sender gave no id and this one was made up on arrival, so the basket replaces nothing. */
  readonly anonymous?: boolean;
  /** Milliseconds since 1970, within the years 0000 to 9999. */
  readonly date: number;
  /** These apply to every item that lacks the key. */
  readonly properties: Properties;
  /** At least one, and no id twice. */
  readonly items: readonly Item[];
}

/** The names that a basket's JSON uses, which settings can change. */
export interface BasketKeys {
  readonly id: string;
  readonly date: string;
  readonly items: string;
}

/** The key under which the sidecar keeps its own fields, in stored documents and exports. No property has it. */
export const OWN_KEY = 'relateit';

export const NO_PROPERTIES: Properties = new Map();

export function valuesOf(value: PropertyValue): readonly string[] {
  return typeof value === 'string' ? [value] : value;
}

/** What the item has in this basket: the basket's properties, with the item's own laid over them. */
export function propertiesOf(basket: Pick<Basket, 'properties'>, item: Item): Properties {
  if (basket.properties.size === 0) return item.properties;
  if (item.properties.size === 0) return basket.properties;
  const all = new Map(basket.properties);
  for (const [key, value] of item.properties) all.set(key, value);
  return all;
}

/** The properties of an item that is listed twice. Where they disagree, it has both values. */
export function uniteProperties(first: Properties, second: Properties): Properties {
  if (second.size === 0) return first;
  const united = new Map(first);
  for (const [key, value] of second) {
    const known = united.get(key);
    if (known === undefined) united.set(key, value);
    else if (known !== value) united.set(key, [...new Set([...valuesOf(known), ...valuesOf(value)])]);
  }
  return united;
}
