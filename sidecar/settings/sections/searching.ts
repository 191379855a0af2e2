import { count, flag, integer, name, setting } from './setting.ts';

const status = integer(200, 599);

export const SEARCHING_SETTINGS = {
  searchQueueSize: setting(
    'searching.size.of.related.content.search.request.queue',
    count,
    16_384,
    'How many searches may wait for the store before the reply is 503.',
  ),
  searchConcurrency: setting(
    'searching.number.of.searching.request.processors',
    integer(1, 1024),
    8,
    'How many long counts (embedded) or `_msearch` requests (cluster) may be under way at once.',
  ),
  searchTimeoutMs: setting(
    'searching.frequently.related.search.timeout.in.millis',
    count,
    5000,
    'How long the store may take over a search, or over all the queries of one request.',
  ),
  defaultResults: setting(
    'searching.default.number.of.results',
    integer(1, 1000),
    4,
    'How many results a search gives unless it says.',
  ),
  sizeParameter: setting(
    'searching.request.parameter.for.size',
    name,
    'maxresults',
    'The query parameter that says how many.',
  ),
  idParameter: setting(
    'searching.request.parameter.for.id',
    name,
    'id',
    'A query parameter that is ignored rather than taken as a filter, as the path gives the id.',
  ),
  resultsKey: setting(
    'searching.key.for.frequency.results',
    name,
    'results',
    "The reply's key for the results.",
  ),
  sizeKey: setting(
    'searching.key.for.frequency.result.overall.no.of.related.items',
    name,
    'size',
    "The reply's key for the number of results.",
  ),
  storageTimeKey: setting(
    'searching.key.for.storage.response.time',
    name,
    'storage_response_time',
    "The reply's key for the store's time.",
  ),
  responseTimeKey: setting(
    'searching.key.for.search.processing.time',
    name,
    'response_time',
    "The reply's key for the whole time.",
  ),
  resultIdKey: setting('searching.key.for.frequency.result.id', name, 'id', "A result's key for its id."),
  frequencyKey: setting(
    'searching.key.for.frequency.result.occurrence',
    name,
    'frequency',
    "A result's key for its frequency.",
  ),
  sourceKey: setting(
    'searching.key.for.frequency.result.source',
    name,
    'source',
    "A result's key for its item document.",
  ),
  foundStatus: setting(
    'searching.found.search.results.handler.status.code',
    status,
    200,
    'The status when there are results.',
  ),
  notFoundStatus: setting(
    'searching.not.found.search.request.status.code',
    status,
    404,
    'The status when nothing is related.',
  ),
  timedOutStatus: setting(
    'searching.timed.out.search.request.status.code',
    status,
    504,
    'The status when the store took too long.',
  ),
  failedStatus: setting(
    'searching.failed.search.request.status.code',
    status,
    502,
    'The status when the store, or some of its shards, failed.',
  ),
  unreadableStatus: setting(
    'searching.missing.search.results.handler.status.code',
    status,
    500,
    "The status when the store's reply was unreadable.",
  ),
};

export const LEARNING_SETTINGS = {
  learningEnabled: setting(
    'learning.enabled',
    flag,
    true,
    'Train the model behind rows and the `learned` ranking. With `false` it costs no memory or CPU: rows come from plain counts, and `weighted` answers for `learned`.',
  ),
};
