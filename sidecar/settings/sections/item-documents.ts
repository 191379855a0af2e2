import { count, flag, indexName, name, setting } from './setting.ts';

export const ITEM_DOCUMENTS_SETTINGS = {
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
  maxDocumentProperties: setting(
    'document.max.properties',
    count,
    256,
    "The most properties that merging gives an item's document. Past it, new keys are left out, with a warning in the log.",
  ),
  documentIndex: setting<string | undefined>(
    'document.index.name',
    indexName,
    undefined,
    "The cluster's index of documents. Unless set, it is `relateddocs`, or `relateddocs.PREFIX` for a new shop with an index prefix of its own.",
  ),
  mergeScript: setting(
    'document.merging.scriptname',
    name,
    'relateddocupdater',
    'The name of the stored script that merges them. Its version is added to that.',
  ),
};
