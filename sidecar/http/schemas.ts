import { MAX_CART, MAX_RESULTS } from '../query/query.ts';
import { RANKS } from '../query/rankings.ts';
import type { Settings } from '../settings/table.ts';

export type Schema = Readonly<Record<string, unknown>>;

export const MAX_QUERIES = 100;
const MAX_LISTED = 1000;

export const TEXT = { type: 'string' };
export const COUNT = { type: 'integer', minimum: 0 };
const ID = { type: 'string', minLength: 1 };

/** An object with these members and no others. */
export function object(properties: Record<string, Schema>, optional: Record<string, Schema> = {}): Schema {
  const required = Object.keys(properties);
  return {
    type: 'object',
    properties: { ...properties, ...optional },
    ...(required.length > 0 && { required }),
    additionalProperties: false,
  };
}

export function listOf(items: Schema): Schema {
  return { type: 'array', items };
}

const ERROR = {
  type: 'object',
  properties: { error: TEXT, message: TEXT },
  required: ['error', 'message'],
};

/** A route's own replies, with the error reply that any route may give. */
export function replies(own: Record<number, Schema>): Schema {
  return {
    '4xx': { ...ERROR, description: 'Refused.' },
    '5xx': { ...ERROR, description: 'Try again later.' },
    ...own,
  };
}

export const ID_IN_PATH = { type: 'object', properties: { id: ID }, required: ['id'] };

const size = {
  type: 'integer',
  minimum: 1,
  maximum: MAX_RESULTS,
  default: 10,
  description: 'The most results.',
};

const POPULAR_OPTIONS = {
  size,
  since: { ...TEXT, description: 'Count baskets from this ISO 8601 date on.', examples: ['2024-01-01'] },
  until: { ...TEXT, description: 'Count baskets before this ISO 8601 date.', examples: ['2024-07-01'] },
  exclude: { ...listOf(ID), maxItems: MAX_LISTED, description: 'Items to leave out.' },
  source: { type: 'boolean', default: false, description: "Add each item's document." },
};

const RELATED_OPTIONS = {
  ...POPULAR_OPTIONS,
  rank: { type: 'string', enum: RANKS, default: 'weighted' },
  minFrequency: {
    ...COUNT,
    maximum: 2 ** 31 - 1,
    description: 'Ignore pairs in fewer baskets. 5 for lift, otherwise 1.',
  },
  fallback: { type: 'boolean', default: false, description: 'Fill a short answer with popular items.' },
};

export const FILTERS = {
  type: 'object',
  additionalProperties: { ...listOf(TEXT), minItems: 1, maxItems: MAX_LISTED },
  description: 'For each property, the values of which the result must have had one.',
};

export const POPULAR_PARAMETERS = object({}, POPULAR_OPTIONS);
export const RELATED_PARAMETERS = object({}, RELATED_OPTIONS);
export const ITEM_PARAMETERS = object(
  {},
  { q: { ...TEXT, maxLength: 2048, default: '', description: 'The start of the text, in any case.' }, size },
);
export const QUERY = object(
  { items: { ...listOf(ID), minItems: 1, maxItems: MAX_CART } },
  { ...RELATED_OPTIONS, filters: FILTERS },
);

export const SOURCE = { type: 'object', additionalProperties: true };

export const ANSWER = object({
  results: listOf(
    object(
      { id: TEXT, score: { type: 'number' }, frequency: COUNT },
      { source: SOURCE, fallback: { const: true } },
    ),
  ),
});

/** It describes a basket; `readBasket` checks one, as it must also read what is not quite JSON. */
export function basketSchema({ idKey, dateKey, itemsKey, maxIdLength }: Settings): Schema {
  const id = { type: ['string', 'number'], minLength: 1, maxLength: maxIdLength };
  const item = { type: 'object', properties: { [idKey]: id }, required: [idKey], additionalProperties: true };
  return {
    type: 'object',
    description: 'Every other key, here or in an item, is a property.',
    properties: {
      [idKey]: { ...id, description: 'Sent again under this id, the basket replaces the earlier one.' },
      [dateKey]: {
        ...TEXT,
        description: 'ISO 8601. Without it, the time of arrival.',
        examples: ['2024-03-02T08:15:00+10:00'],
      },
      [itemsKey]: { ...listOf({ anyOf: [id, item] }), minItems: 1 },
    },
    required: [itemsKey],
    additionalProperties: true,
  };
}
