/** Where Relateit's binary protocol connected. OpenSearch no longer lets clients use it. */
export const TRANSPORT_HOSTS = 'elastic.search.transport.hosts';

/** Keys of Relateit that tuned its Java internals. They are accepted and have no effect. */
export const RETIRED: readonly string[] = [
  'additional.prop.string.encoding',
  'document.type.name',
  'elastic.search.client.default.node.settings.file.name',
  'elastic.search.client.default.transport.settings.file.name',
  'elastic.search.client.override.settings.file.name',
  'elastic.search.default.port',
  'elastic.search.http.connection.pool.enabled',
  'elastic.search.http.follow.redirects',
  'http.async.indexing.request.timeout',
  'http.async.searching.request.timeout',
  'indexing.indexname.date.caching.enabled',
  'indexing.number.of.indexname.to.cache',
  'indexing.replace.old.indexed.content',
  'indexing.size.of.batch.indexing.request.queue',
  'min.related.item.post.data.size.in.bytes',
  'searching.key.for.storage.get.response.time',
  'searching.number.of.expected.like.for.like.requests',
  'searching.size.of.related.content.search.request.and.response.queue',
  'searching.size.of.related.content.search.request.handler.queue',
  'searching.size.of.response.processing.queue',
  'searching.use.shared.search.repository',
  'storage.content.type.name',
  'use.separate.repository.storage.thread',
  'wait.strategy',
];
