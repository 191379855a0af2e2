// The table of all settings, joined from the files in sections/. The `Settings` type, the defaults, the known keys and
// the manual's list all follow from it, so a new setting is one entry in one section.
import { CLUSTER_CONNECTIONS_SETTINGS } from './sections/cluster-connections.ts';
import { CLUSTER_STORAGE_SETTINGS } from './sections/cluster-storage.ts';
import { INDEXING_SETTINGS } from './sections/indexing.ts';
import { ITEM_DOCUMENTS_SETTINGS } from './sections/item-documents.ts';
import { LIMITS_SETTINGS } from './sections/limits.ts';
import { LOGS_SETTINGS } from './sections/logs.ts';
import { LEARNING_SETTINGS, SEARCHING_SETTINGS } from './sections/searching.ts';
import { SECURITY_SETTINGS } from './sections/security.ts';
import { SERVICE_SETTINGS } from './sections/service.ts';
import type { Setting } from './sections/setting.ts';
import { STOREFRONT_SETTINGS } from './sections/storefront.ts';
import { WEBHOOKS_SETTINGS } from './sections/webhooks.ts';

export const PREFIX = 'related-item.';

/** Every setting, under the heading that it has in the manual. */
export const SECTIONS = {
  Service: SERVICE_SETTINGS,
  Security: SECURITY_SETTINGS,
  Limits: LIMITS_SETTINGS,
  Indexing: INDEXING_SETTINGS,
  Searching: SEARCHING_SETTINGS,
  'The learned ranking': LEARNING_SETTINGS,
  Webhooks: WEBHOOKS_SETTINGS,
  Storefront: STOREFRONT_SETTINGS,
  'Item documents': ITEM_DOCUMENTS_SETTINGS,
  Logs: LOGS_SETTINGS,
  'Cluster storage': CLUSTER_STORAGE_SETTINGS,
  'Cluster connections': CLUSTER_CONNECTIONS_SETTINGS,
};

const TABLE = {
  ...SECTIONS.Service,
  ...SECTIONS.Security,
  ...SECTIONS.Limits,
  ...SECTIONS.Indexing,
  ...SECTIONS.Searching,
  ...SECTIONS['The learned ranking'],
  ...SECTIONS.Webhooks,
  ...SECTIONS.Storefront,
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
