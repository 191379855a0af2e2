import { count, integer, name, oneOf, setting } from './setting.ts';

export const INDEXING_SETTINGS = {
  writeQueueSize: setting(
    'indexing.size.of.incoming.request.queue',
    count,
    16_384,
    'How many baskets may wait for the disk before the reply is 503.',
  ),
  batchSize: setting(
    'indexing.batch.size',
    count,
    1000,
    'The most baskets that separate requests put into one commit, and the most in one `_bulk` request.',
  ),
  indexingConcurrency: setting(
    'indexing.number.of.indexing.request.processors',
    integer(1, 1024),
    4,
    'How many commits, and how many `_bulk` requests, may be under way at once.',
  ),
  idKey: setting(
    'indexing.key.for.index.request.id.attr',
    name,
    'id',
    "The key of an item's or a basket's id.",
  ),
  topLevelId: setting(
    'indexing.top.level.id',
    oneOf(['basket', 'property']),
    'basket',
    'Whether a top-level `id` at `/indexing/index` names the basket, or is a property as in Relateit.',
  ),
  dateKey: setting('indexing.key.for.index.request.date.attr', name, 'date', "The key of a basket's date."),
  itemsKey: setting(
    'indexing.key.for.index.request.item.array.attr',
    name,
    'items',
    "The key of a basket's items.",
  ),
  relatedWithKey: setting(
    'indexing.key.for.index.request.related.with.attr',
    name,
    'related-with',
    "The field of a stored document that lists the basket's other items.",
  ),
};
