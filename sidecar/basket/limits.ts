// Holds one basket to the limits in the settings. Past a limit the basket is refused, unless the settings say to cut.
// Then each method returns the part that fits, and adds a warning that says what was lost.

import { hash } from 'node:crypto';
import { DEFAULTS, keyOf, type Settings } from '../settings/table.ts';
import { excerpt } from '../text/excerpt.ts';
import type { Item, Properties, PropertyValue } from './basket.ts';
import { type BasketWarnings, InvalidBasketError } from './errors.ts';

type LengthLimit = 'maxIdLength' | 'maxKeyLength' | 'maxValueLength';

export class BasketLimits {
  readonly #settings: Settings;
  readonly #warnings: BasketWarnings;

  constructor(settings: Settings, warnings: BasketWarnings) {
    this.#settings = settings;
    this.#warnings = warnings;
  }

  /** A basket's id is dropped and never cut, because two orders with the same cut id would replace each other. */
  basketId(id: string): string | undefined {
    // The ids that the sidecar and the importer make up must fit, however low the limit is set.
    const limit = Math.max(this.#settings.maxIdLength, DEFAULTS.maxIdLength);
    if (!longerThan(id, limit)) return id;
    this.#refuseOrWarn(
      tooLong('The id of the basket', 'maxIdLength', limit),
      `: ${excerpt(id)}`,
      'The basket was kept without it, and so replaces nothing.',
    );
    return undefined;
  }

  itemId(id: string, position: number): string {
    if (!longerThan(id, this.#settings.maxIdLength)) return id;
    return this.#cut(`The id of ${this.#settings.itemsKey}[${position}]`, id, 'maxIdLength');
  }

  key(key: string): string {
    if (!longerThan(key, this.#settings.maxKeyLength)) return key;
    return this.#cut('A key', key, 'maxKeyLength');
  }

  value(key: string, value: string): string {
    if (!longerThan(value, this.#settings.maxValueLength)) return value;
    return this.#cut(`A value of ${excerpt(key)}`, value, 'maxValueLength');
  }

  items(items: Item[]): Item[] {
    const { maxItems, overLimit, refuseLargeBaskets = overLimit === 'refuse' } = this.#settings;
    if (items.length <= maxItems) return items;
    const excess = `The basket has ${items.length} items, and ${keyOf('maxItems')} allows ${maxItems}.`;
    if (refuseLargeBaskets) throw new InvalidBasketError('limit_exceeded', excess);
    this.#warnings.addFirst(`${excess} Only the first ${maxItems} were kept.`);
    return items.slice(0, maxItems);
  }

  sharedProperties(shared: Properties): Properties {
    const { maxProperties } = this.#settings;
    if (shared.size <= maxProperties) return shared;
    this.#tooManyProperties('The basket', shared.size);
    return new Map([...shared].slice(0, maxProperties));
  }

  /** The basket's properties count first. One that the item overrides takes no more room. */
  itemProperties(item: Item, shared: Properties): Item {
    const { maxProperties } = this.#settings;
    if (item.properties.size + shared.size <= maxProperties) return item;
    const kept = new Map<string, PropertyValue>();
    let count = shared.size;
    for (const [key, value] of item.properties) {
      if (shared.has(key) || ++count <= maxProperties) kept.set(key, value);
    }
    if (count <= maxProperties) return item;
    this.#tooManyProperties(`The item ${excerpt(item.id)}`, count);
    return { id: item.id, properties: kept };
  }

  #tooManyProperties(owner: string, count: number): void {
    const { maxProperties } = this.#settings;
    const excess = `${owner} has ${count} properties, and ${keyOf('maxProperties')} allows ${maxProperties}`;
    this.#refuseOrWarn(excess, '', `Only the first ${maxProperties} were kept.`);
  }

  #cut(what: string, text: string, name: LengthLimit): string {
    const limit = this.#settings[name];
    this.#refuseOrWarn(tooLong(what, name, limit), `: ${excerpt(text)}`, 'It was cut to that length.');
    return asStored(text, name, this.#settings);
  }

  /** A warning leaves out the quoted text, so that a bulk load can count the same warning over many baskets. */
  #refuseOrWarn(excess: string, quoted: string, outcome: string): void {
    if (this.#settings.overLimit === 'refuse')
      throw new InvalidBasketError('limit_exceeded', `${excess}${quoted}.`);
    this.#warnings.add(`${excess}. ${outcome}`);
  }
}

/** An id, key or value as a basket would have kept it, so that a client can search for the text that it sent. */
export function asStored(text: string, name: LengthLimit, settings: Settings): string {
  const limit = settings[name];
  if (settings.overLimit === 'refuse' || text.length <= limit) return text;
  return firstCharacters(text, limit);
}

export function firstCharacters(text: string, count: number): string {
  return [...text.slice(0, 2 * count)].slice(0, count).join('');
}

function tooLong(what: string, name: LengthLimit, limit: number): string {
  return `${what} is longer than the ${limit} characters that ${keyOf(name)} allows`;
}

/** In characters: an emoji is one, though JavaScript counts two. */
export function longerThan(text: string, limit: number): boolean {
  return text.length > limit && (text.length > 2 * limit || [...text].length > limit);
}

// Fits a shop's items to the limits on lengths. A program that calls the API can choose shorter ids, but a shop's
// webhooks, exports and pages say what they say. They all come through here, so an item has one id by every way in.

export type LengthLimits = Pick<Settings, 'maxIdLength' | 'maxValueLength' | 'overLimit'>;

/** Under any limit from this one up, an id that is too long is shortened in the same way. */
const SHORTENED_LENGTH = 128;
const DIGEST_LENGTH = 16;

/**
 * An id that is too long becomes its beginning, `~` and a digest of the whole, so that two variants whose names differ
 * only at the end stay apart. Stored baskets depend on this rule.
 */
export function fittedId(id: string, { maxIdLength, overLimit }: LengthLimits): string {
  if (!longerThan(id, maxIdLength)) return id;
  // Under this setting, baskets have the id already, in the form that the limit cuts it to.
  if (overLimit === 'cut') return firstCharacters(id, maxIdLength);
  const length = Math.min(maxIdLength, SHORTENED_LENGTH);
  const ending = `~${hash('sha256', id, 'hex').slice(0, DIGEST_LENGTH)}`.slice(-length);
  return firstCharacters(id, length - ending.length) + ending;
}

/** A name only labels its item, so it is simply cut. */
export function fittedName(name: string, { maxValueLength }: LengthLimits): string {
  return longerThan(name, maxValueLength) ? firstCharacters(name, maxValueLength) : name;
}
