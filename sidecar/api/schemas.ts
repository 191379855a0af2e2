// The JSON schemas of what the API takes and gives. Each validates a request or describes it in /openapi.json, and
// ./types.ts derives its type. A page may import this folder, so nothing in it may need Node.
import { LIST_ACTIONS, LISTS } from '../product/list-edit.ts';
import {
  ITEM_ID,
  MAX_CART,
  MAX_LISTED,
  MAX_RESULTS,
  POPULAR_OPTIONS,
  RELATED_OPTIONS,
} from '../query/options.ts';
import { RANKS } from '../query/rankings.ts';
import { ANY_OBJECT, COUNT, listOf, objectOf, TEXT, textReply } from './json-schema.ts';
import { DEFAULT_SIZE, MAX_COUNTED, MAX_NAMED, MAX_SIZE, PLACEMENTS, REASONS } from './rows.ts';

export const ERROR = {
  type: 'object',
  properties: { error: TEXT, message: TEXT },
  required: ['error', 'message'],
} as const;

export const LINES = textReply('application/x-ndjson', 'One JSON object a line.');

/** The reply to a write, which has no body. */
export const ON_DISK: object = {
  type: 'null',
  description: 'The change is on disk, whether or not the id was known.',
};

// Writes

/** Describes a basket. It is `readBasket` that checks one, as it must also read what is not quite JSON. */
export function basketSchema(
  settings: Record<'idKey' | 'dateKey' | 'itemsKey', string> & { maxIdLength: number },
): object {
  const { idKey, dateKey, itemsKey, maxIdLength } = settings;
  const id = { type: ['string', 'number'], minLength: 1, maxLength: maxIdLength };
  const item = { ...ANY_OBJECT, properties: { [idKey]: id }, required: [idKey] };
  return {
    ...ANY_OBJECT,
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
  };
}

/** Describes a product. It is `readProduct` that checks one. */
export const PRODUCT = {
  ...ANY_OBJECT,
  description: "Every other member is the shop's own: text, a number, a boolean or a list of those.",
  properties: {
    id: { ...ITEM_ID, description: "The item's id in baskets. It may be left out where the path gives it." },
    name: TEXT,
    url: TEXT,
    image: TEXT,
    price: { type: 'number' },
    currency: { ...TEXT, examples: ['EUR'] },
    available: { type: 'boolean', description: 'If false, it is never in an answer.' },
    hidden: { type: 'boolean', description: 'If true, it is never in an answer.' },
    parent: { ...ITEM_ID, description: 'The product of which this is a variant.' },
    pins: { ...listOf(ITEM_ID), description: 'Shown first when this item is asked about.' },
    bans: { ...listOf(ITEM_ID), description: 'Never shown when this item is asked about.' },
  },
};

/** Describes an edit. It is `readListEdits` that checks one. */
export const LIST_EDIT = objectOf(
  {
    id: { ...ITEM_ID, description: 'The product whose list is edited.' },
    list: { ...TEXT, enum: LISTS },
    action: { ...TEXT, enum: LIST_ACTIONS, description: 'Adding an item that is listed already moves it.' },
    item: ITEM_ID,
    before: {
      ...ITEM_ID,
      description: 'The entry in front of which the item is added. If there is no such entry, it goes last.',
    },
  },
  'id',
  'list',
  'action',
  'item',
);

const REFUSED = objectOf(
  { position: COUNT, line: COUNT, id: TEXT, error: TEXT, message: TEXT },
  'position',
  'line',
  'error',
  'message',
);

const WARNING = objectOf(
  { message: TEXT, count: COUNT, line: { ...COUNT, description: 'Where it was first given.' } },
  'message',
  'count',
  'line',
);

export const LOAD_OUTCOME = objectOf(
  { accepted: COUNT, refused: listOf(REFUSED), warnings: listOf(WARNING) },
  'accepted',
  'refused',
  'warnings',
);

export const RESTORED = objectOf(
  {
    accepted: COUNT,
    documentsLeftOut: { ...COUNT, description: 'Item documents, which this cluster is not set to keep.' },
    expired: { ...COUNT, description: 'Baskets that are past the retention, and so do not count.' },
  },
  'accepted',
  'documentsLeftOut',
  'expired',
);

export const ACCEPTED = objectOf({ accepted: COUNT }, 'accepted');
export const RESENT = objectOf({ resent: COUNT }, 'resent');

export const WEBHOOK_OUTCOMES = ['accepted', 'ignored', 'unusable'] as const;
export const WEBHOOK_RECEIPT = objectOf(
  { outcome: { ...TEXT, enum: WEBHOOK_OUTCOMES }, reasons: listOf(TEXT) },
  'outcome',
);

// Searches

export const MAX_QUERIES = 100;

const FILTER_VALUES = { ...listOf(TEXT), minItems: 1, maxItems: MAX_LISTED } as const;

export const QUERY = objectOf(
  {
    items: { ...listOf(ITEM_ID), minItems: 1, maxItems: MAX_CART },
    ...RELATED_OPTIONS,
    filters: {
      type: 'object',
      additionalProperties: FILTER_VALUES,
      description: 'For each property, the values of which the result must have had one.',
    },
  },
  'items',
);

export const QUERIES = { anyOf: [QUERY, { ...listOf(QUERY), maxItems: MAX_QUERIES }] } as const;

export const POPULAR_PARAMETERS = asParameters(POPULAR_OPTIONS);
export const RELATED_PARAMETERS = asParameters(RELATED_OPTIONS);

/** In a query string, each filter and each condition of `where` is a parameter of its own. */
function asParameters<Options extends typeof POPULAR_OPTIONS>({ where: _, ...options }: Options) {
  return {
    ...objectOf(options as Omit<Options, 'where'> & Record<never, object>),
    patternProperties: { '^(filter|where)\\.': FILTER_VALUES },
  };
}

const TYPED_TEXT = { ...TEXT, maxLength: 2048 } as const;

export const ITEM_PARAMETERS = objectOf({
  q: { ...TYPED_TEXT, description: 'The start of an id or a property, or words of an id or a name.' },
  id: { ...listOf(ITEM_ID), maxItems: MAX_RESULTS, description: 'In place of q: exactly these items.' },
  near: { ...TYPED_TEXT, description: 'In place of q: a mistyped id, to get the nearest.' },
  size: POPULAR_OPTIONS.size,
  names: {
    type: 'boolean',
    default: false,
    description: "Add each item's name: its product's, or else the one that most of its order lines have.",
  },
  products: POPULAR_OPTIONS.products,
});

const FEE = objectOf(
  { id: TEXT, name: TEXT, frequency: COUNT, hidden: { type: 'boolean' } },
  'id',
  'name',
  'frequency',
  'hidden',
);

export const FEES = objectOf({ results: listOf(FEE) }, 'results');

const RESULTS = listOf(
  objectOf(
    {
      id: TEXT,
      score: { type: 'number' },
      frequency: COUNT,
      name: TEXT,
      variants: COUNT,
      source: ANY_OBJECT,
      product: ANY_OBJECT,
      pinned: { const: true },
      fallback: { const: true },
    },
    'id',
    'score',
    'frequency',
  ),
);
export const ANSWER = objectOf({ results: RESULTS }, 'results');
export const RANKED_ANSWER = objectOf(
  { results: RESULTS, rank: { enum: RANKS, description: 'The ranking that made this answer.' } },
  'results',
  'rank',
);

// Rows

const NAMED_IDS = { ...listOf(ITEM_ID), maxItems: MAX_NAMED, default: [] } as const;
const ROW_ITEMS = {
  ...NAMED_IDS,
  description: `A page's product, or a cart's items. The first ${MAX_COUNTED} products steer the row, and none is in it.`,
} as const;
const ROW_OPTIONS = {
  placement: {
    ...TEXT,
    enum: PLACEMENTS,
    default: 'together',
    description: '`trending` and `popular` need no item.',
  },
  exclude: { ...NAMED_IDS, description: 'Products to keep out. They do not steer the row.' },
  size: { type: 'integer', minimum: 1, maximum: MAX_SIZE, default: DEFAULT_SIZE },
} as const;

export const ROW_PARAMETERS = objectOf({ item: ROW_ITEMS, ...ROW_OPTIONS });
export const ROW_QUERY = objectOf({ items: ROW_ITEMS, ...ROW_OPTIONS });

const PRICE = { type: 'number' } as const;
const CARD = {
  id: {
    ...TEXT,
    description: 'An item that can be bought: of a product with variants, the one to offer first.',
  },
  parent: TEXT,
  name: TEXT,
  url: TEXT,
  image: TEXT,
  price: PRICE,
  currency: TEXT,
  reason: { enum: REASONS },
  variants: {
    ...listOf(objectOf({ id: TEXT, name: TEXT, price: PRICE }, 'id', 'name')),
    description: 'Those for sale.',
  },
} as const;
const IN_EVERY_CARD = ['id', 'name', 'url', 'reason'] as const;

export const PUBLIC_PRODUCTS = objectOf({ products: listOf(objectOf(CARD, ...IN_EVERY_CARD)) }, 'products');
export const EXPLAINED_ROW = objectOf(
  { products: listOf(objectOf({ ...CARD, because: TEXT }, ...IN_EVERY_CARD, 'because')) },
  'products',
);

// The state of the service

export const FORMAT = objectOf(
  {
    keys: objectOf({ id: TEXT, date: TEXT, items: TEXT }, 'id', 'date', 'items'),
    maxBasketBytes: COUNT,
    // A sidecar of release 0.3.0 or earlier leaves these out.
    limits: objectOf({ maxIdLength: COUNT, maxValueLength: COUNT, overLimit: TEXT }),
  },
  'keys',
  'maxBasketBytes',
);

const COUNT_IF_KNOWN = {
  type: ['integer', 'null'],
  description: "Null while the store can't be asked.",
} as const;

const HOST = objectOf(
  {
    url: TEXT,
    state: { enum: ['up', 'down'] },
    share: { type: 'number' },
    origin: { enum: ['configured', 'sniffed'] },
    reason: TEXT,
  },
  'url',
  'state',
  'share',
  'origin',
);

const MIRROR = objectOf(
  { state: { enum: ['loading', 'following', 'off'] }, lagSeconds: { type: 'number' }, reason: TEXT },
  'state',
  'lagSeconds',
);

const COMPARED = ['learned', 'weighted', 'frequency'] as const;
const SCORE = { type: 'number' } as const;

const COMPARISON = objectOf(
  {
    uses: { enum: COMPARED, description: 'The ranking that answers.' },
    tested: { ...COUNT, description: 'On how many of the latest baskets the three were compared.' },
    scores: objectOf({ learned: SCORE, weighted: SCORE, frequency: SCORE }, ...COMPARED),
  },
  'uses',
  'tested',
);

const LEARNED = objectOf(
  {
    state: { enum: ['off', 'waiting', 'ready'] },
    reason: { ...TEXT, description: 'Why it is off or waiting, or why the last training failed.' },
    training: { type: 'boolean' },
    stale: { type: 'boolean', description: 'Whether the baskets have changed since those of the model.' },
    trainedAt: TEXT,
    trainingSeconds: { type: 'number' },
    baskets: COUNT,
    item: { ...COMPARISON, description: 'For one item. The scores are the precision at 4.' },
    cart: { ...COMPARISON, description: 'For a cart. The scores are the hit rate at 10.' },
  },
  'state',
  'training',
  'stale',
);

const ROWS = objectOf(
  {
    state: {
      enum: ['off', 'waiting', 'ready'],
      description: 'Until it is ready, rows come from plain counts.',
    },
    stale: {
      type: 'boolean',
      description: "Whether the baskets or the products' words have changed since those of the model.",
    },
    trainedAt: TEXT,
    baskets: COUNT,
    products: { ...COUNT, description: 'A parent and its variants are one.' },
  },
  'state',
  'stale',
);

export const STATS = objectOf(
  {
    baskets: COUNT_IF_KNOWN,
    items: COUNT_IF_KNOWN,
    products: COUNT_IF_KNOWN,
    pending: COUNT,
    store: { enum: ['embedded', 'opensearch'] },
    learned: LEARNED,
    rows: ROWS,
    problem: { ...TEXT, description: "Why the store can't be asked." },
    setAside: COUNT,
    hosts: listOf(HOST),
    mirror: MIRROR,
    shippingProblem: { ...TEXT, description: "Why pending changes can't be shipped." },
    clockSkewSeconds: {
      type: 'integer',
      description: "How far this machine's clock is ahead of the cluster's. Absent while they agree.",
    },
    withheld: { const: true, description: 'Addresses and causes are left out, as no key was sent.' },
  },
  'baskets',
  'items',
  'products',
  'pending',
  'store',
  'learned',
  'rows',
);

export const PROBE = objectOf({ status: TEXT }, 'status');
