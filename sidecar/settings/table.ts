import { flag, integer, list, matching, name, oneOf, origins, type SettingType, text } from './types.ts';

export const PREFIX = 'related-item.';

export interface Setting<T> {
  /** Without the prefix. */
  readonly key: string;
  readonly type: SettingType<T>;
  readonly fallback: T;
  /** Its line in the manual. */
  readonly about: string;
}

function setting<T>(key: string, type: SettingType<T>, fallback: NoInfer<T>, about: string): Setting<T> {
  return { key, type, fallback, about };
}

const count = integer(1);
const key = matching(/^[!-~]*$/, 'printable ASCII without spaces');
const status = integer(200, 599);
const path = matching(/^\/\S*$/, 'a path that starts with /');
const indexName = matching(/^[^-_+A-Z\s\\/*?"<>|,#:][^A-Z\s\\/*?"<>|,#:]*$/, 'an index name in lower case');
const level = oneOf(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'], {
  all: 'trace',
  warning: 'warn',
  off: 'silent',
});
const timeUnit = oneOf(['millis', 'secs', 'mins', 'hours', 'days'], {
  ms: 'millis',
  milliseconds: 'millis',
  sec: 'secs',
  seconds: 'secs',
  min: 'mins',
  minutes: 'mins',
  hour: 'hours',
  day: 'days',
});

/** Every setting, under the heading that it has in the manual. */
export const SECTIONS = {
  Service: {
    host: setting('server.host', name, '127.0.0.1', 'The address to listen on (`--host`).'),
    port: setting(
      'server.port',
      integer(0, 65_535),
      8080,
      'The port to listen on (`--port`); 0 takes a free one.',
    ),
    clientTimeoutMs: setting(
      'server.client.timeout.ms',
      integer(100),
      30_000,
      'How long a client may take over its headers or one basket, or leave its reply unread.',
    ),
    dataFolder: setting('storage.data.dir', name, 'data', 'The folder that holds the journal (`--data`).'),
    clientType: setting(
      'es.client.type',
      oneOf(['embedded', 'http', 'transport', 'node']),
      'embedded',
      'The store. `http` is OpenSearch; `transport` and `node` are read as `http`, and need `elastic.search.http.hosts`.',
    ),
    retentionDays: setting<number | undefined>(
      'storage.retention.days',
      count,
      undefined,
      'Baskets dated more than this many whole UTC days ago stop counting and are removed.',
    ),
  },
  Security: {
    writeKey: setting(
      'security.write.key',
      key,
      '',
      'The key for writing, deleting and exporting. It reads too.',
    ),
    readKey: setting('security.read.key', key, '', 'The key for searching.'),
    corsOrigins: setting(
      'security.cors.origins',
      origins,
      [],
      'The origins whose pages may call the sidecar.',
    ),
    tlsCertFile: setting('security.tls.cert.file', text, '', 'A PEM certificate chain, to serve HTTPS.'),
    tlsKeyFile: setting('security.tls.key.file', text, '', 'Its private key.'),
  },
  Limits: {
    maxItems: setting(
      'max.number.related.items.per.index.request',
      count,
      2000,
      'The most different items in a basket.',
    ),
    refuseLargeBaskets: setting(
      'indexing.discard.storage.requests.with.too.many.relations',
      flag,
      true,
      'Refuse a basket with too many items. When false its first items are kept, with a warning in the reply.',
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
      'The most characters in the id of an item or a basket.',
    ),
    maxKeyLength: setting(
      'additional.prop.key.length',
      count,
      64,
      "The most characters in a property's key.",
    ),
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
    maxFilters: setting(
      'searching.max.number.of.search.criteria.for.related.content',
      integer(0),
      10,
      'The most filters in a search.',
    ),
  },
  Indexing: {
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
  },
  Searching: {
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
      'How long the store may take over a search.',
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
  },
  'Item documents': {
    documentsEnabled: setting(
      'document.indexing.enabled',
      flag,
      false,
      "Give each search result its item's document. In a cluster, also write the documents.",
    ),
    hashKey: setting('document.comparison.keyname', name, 'sha256', "The key of a document's hash."),
    removeDocumentDate: setting(
      'document.remove.date.attribute',
      flag,
      true,
      "Leave the basket's date out of documents.",
    ),
    documentIndex: setting(
      'document.index.name',
      indexName,
      'relateddocs',
      "The cluster's index of documents.",
    ),
    mergeScript: setting(
      'document.merging.scriptname',
      name,
      'relateddocupdater',
      'The name of the stored script that merges them.',
    ),
  },
  Logs: {
    indexingLogLevel: setting('indexing.log.level', level, 'warn', 'The least level logged about writes.'),
    searchingLogLevel: setting(
      'searching.log.level',
      level,
      'warn',
      'The least level logged about searches.',
    ),
    indexingLogFile: setting(
      'indexing.log.file',
      text,
      '',
      'A file for the log about writes, in place of standard output.',
    ),
    searchingLogFile: setting(
      'searching.log.file',
      text,
      '',
      'A file for the log about searches, in place of standard output.',
    ),
    logBodies: setting(
      'safe.to.output.index.request.data',
      flag,
      false,
      'Log the text of a refused basket beside the reason.',
    ),
    logReplies: setting(
      'searching.response.debug.output.enabled',
      flag,
      false,
      'Log every search with its reply, whatever the level.',
    ),
  },
  'Cluster storage': {
    layout: setting(
      'storage.layout',
      oneOf(['items', 'baskets']),
      'items',
      'One document for each item of a basket, or one for each basket.',
    ),
    indexPrefix: setting(
      'storage.index.name.prefix',
      indexName,
      'relateditems',
      'What the names of the dated indices start with.',
    ),
    indexAlias: setting(
      'storage.index.name.alias',
      text,
      '',
      'An alias to search in place of the dated indices.',
    ),
    indexMapper: setting(
      'storage.location.mapper',
      oneOf(['day', 'hour', 'min', 'month', 'year'], { minute: 'min' }),
      'day',
      'The time that one dated index covers.',
    ),
    clusterName: setting(
      'storage.cluster.name',
      text,
      '',
      'When set, a node of another cluster is never used.',
    ),
    aggregationName: setting(
      'storage.frequently.related.items.facet.results.facet.name',
      matching(/^[^[\]>]+$/, 'a name without [, ] or >'),
      'frequently-related-with',
      'The name of the aggregation in a search.',
    ),
    executionHint: setting(
      'storage.searching.facet.search.execution.hint',
      oneOf(['map', 'global_ordinals']),
      'global_ordinals',
      "The aggregation's `execution_hint`.",
    ),
    cacheMs: setting(
      'searching.cache.ms',
      integer(0),
      1000,
      "How long a cluster's answer is reused; 0 turns that off.",
    ),
  },
  'Cluster connections': {
    hosts: setting(
      'elastic.search.http.hosts',
      list,
      ['http://127.0.0.1:9200'],
      'The nodes to start from (`--opensearch`). Setting it selects the cluster.',
    ),
    defaultPort: setting(
      'elastic.search.http.default.port',
      integer(1, 65_535),
      9200,
      'The port of a host that names none.',
    ),
    hostPolicy: setting(
      'elastic.search.http.host.policy',
      oneOf(['round-robin', 'prefer-local']),
      'round-robin',
      '`prefer-local` uses the first configured host while it is well.',
    ),
    username: setting('elastic.search.http.username', text, '', 'The user, for basic authentication.'),
    password: setting('elastic.search.http.password', text, '', "That user's password."),
    caFile: setting(
      'elastic.search.http.ca.file',
      text,
      '',
      "A PEM file of the authorities that signed the nodes' certificates.",
    ),
    requestTimeoutMs: setting(
      'elastic.search.http.request.timeout.ms',
      count,
      5000,
      'How long a request may take.',
    ),
    connectTimeoutMs: setting(
      'elastic.search.http.connect.timeout.ms',
      count,
      2000,
      'How long connecting may take.',
    ),
    retries: setting(
      'elastic.search.http.no.of.retries',
      integer(0, 100),
      2,
      'How many more times a failed request is tried.',
    ),
    compression: setting(
      'elastic.search.http.compression.enabled',
      flag,
      false,
      'Gzip requests and replies.',
    ),
    multiSearchPath: setting(
      'elastic.search.http.multisearch.endpoint',
      path,
      '/_msearch',
      'The path for searches.',
    ),
    multiGetPath: setting(
      'elastic.search.http.multiget.endpoint',
      path,
      '/_mget',
      'The path for fetching documents.',
    ),
    sniffing: setting(
      'elastic.search.http.nodesniffing.enabled',
      flag,
      true,
      'Ask the cluster for its other nodes.',
    ),
    sniffPath: setting(
      'elastic.search.http.nodesniffing.endpoint',
      path,
      '/_nodes/http',
      'The path that lists the nodes.',
    ),
    sniffInterval: setting(
      'elastic.search.http.nodesniffing.retry.interval',
      count,
      15,
      'The time between sniffs.',
    ),
    sniffIntervalUnit: setting(
      'elastic.search.http.nodesniffing.retry.interval.unit',
      timeUnit,
      'mins',
      'The unit of that time.',
    ),
    sniffRequestTimeoutMs: setting(
      'elastic.search.http.nodesniffing.request.timeout.ms',
      count,
      15_000,
      'How long a sniff may take.',
    ),
    sniffConnectTimeoutMs: setting(
      'elastic.search.http.nodesniffing.connect.timeout.ms',
      count,
      5000,
      'How long connecting for a sniff may take.',
    ),
    sniffRetries: setting(
      'elastic.search.http.nodesniffing.no.of.retries',
      integer(0, 100),
      1,
      'How many more times a failed sniff is tried.',
    ),
  },
};

const TABLE = {
  ...SECTIONS.Service,
  ...SECTIONS.Security,
  ...SECTIONS.Limits,
  ...SECTIONS.Indexing,
  ...SECTIONS.Searching,
  ...SECTIONS['Item documents'],
  ...SECTIONS.Logs,
  ...SECTIONS['Cluster storage'],
  ...SECTIONS['Cluster connections'],
};

export type SettingName = keyof typeof TABLE;
export type Settings = { readonly [Name in SettingName]: (typeof TABLE)[Name]['fallback'] };

export const SETTINGS: Readonly<Record<SettingName, Setting<unknown>>> = TABLE;

export const DEFAULTS = Object.fromEntries(
  Object.entries(TABLE).map(([settingName, { fallback }]) => [settingName, fallback]),
) as Settings;

/** The key as a user writes it, for messages. */
export function keyOf(settingName: SettingName): string {
  return PREFIX + TABLE[settingName].key;
}
