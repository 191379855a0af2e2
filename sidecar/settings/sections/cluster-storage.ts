import { count, indexName, integer, matching, oneOf, setting, text } from './setting.ts';

export const CLUSTER_STORAGE_SETTINGS = {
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
    "How long a direct search's answer is reused; 0 turns that off. The mirror looks for changes this often, from 50 to 1,000 ms, and half as often while there are none.",
  ),
  mirrorMaxMb: setting<number | undefined>(
    'searching.mirror.max.mb',
    integer(0),
    undefined,
    'The most memory for the mirror; unless set, a quarter of what the process may use. Past it, searches go directly to the cluster. 0 turns the mirror off.',
  ),
  mirrorMaxLagSeconds: setting<number | undefined>(
    'searching.mirror.max.lag.seconds',
    count,
    undefined,
    'When the mirror is further behind the cluster than this, searches fail.',
  ),
};
