import { count, flag, integer, oneOf, setting } from './setting.ts';

export const LIMITS_SETTINGS = {
  overLimit: setting(
    'indexing.over.limit',
    oneOf(['refuse', 'cut']),
    'refuse',
    'What happens to a basket past a limit on items, properties or lengths. `cut` keeps what fits, and the reply has `warnings`.',
  ),
  maxItems: setting(
    'max.number.related.items.per.index.request',
    count,
    2000,
    'The most different items in a basket.',
  ),
  refuseLargeBaskets: setting<boolean | undefined>(
    'indexing.discard.storage.requests.with.too.many.relations',
    flag,
    undefined,
    'Overrides `indexing.over.limit` for a basket with too many items: true refuses it, and false keeps its first items.',
  ),
  maxProperties: setting(
    'max.number.related.item.properties',
    integer(0),
    64,
    'The most properties of an item, those of its basket included.',
  ),
  maxIdLength: setting(
    'related.item.id.length',
    count,
    128,
    "The most characters in an id. A basket's own id may always have 128.",
  ),
  maxKeyLength: setting('additional.prop.key.length', count, 64, "The most characters in a property's key."),
  maxValueLength: setting(
    'additional.prop.value.length',
    count,
    2048,
    "The most characters in a property's value.",
  ),
  maxBodyBytes: setting(
    'max.related.item.post.data.size.in.bytes',
    integer(1, 2 ** 28),
    1_048_576,
    'The most bytes of JSON for one basket, after decompression.',
  ),
  maxProductBytes: setting(
    'products.max.bytes',
    integer(256, 2 ** 20),
    32_768,
    'The most bytes of JSON in a product.',
  ),
  maxProductMembers: setting(
    'products.max.members',
    count,
    64,
    'The most members of a product, besides its id.',
  ),
  maxPins: setting('products.max.pins', integer(0, 1000), 50, 'The most pins of a product.'),
  maxFilters: setting(
    'searching.max.number.of.search.criteria.for.related.content',
    integer(0),
    10,
    'The most filters in a search.',
  ),
};
