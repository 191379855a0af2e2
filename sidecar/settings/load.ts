import { excerpt } from '../text/excerpt.ts';
import { nearest } from '../text/nearest.ts';
import { SettingsError } from './errors.ts';
import { RETIRED, TRANSPORT_HOSTS } from './retired.ts';
import { type Assignment, environmentName, readDefinitions, readEnvironment, readFile } from './sources.ts';
import { DEFAULTS, keyOf, PREFIX, SETTINGS, type SettingName, type Settings } from './table.ts';

export interface LoadedSettings {
  /** Its `clientType` is `embedded` or `http`. */
  readonly settings: Settings;
  /** For the log: keys that are unknown. */
  readonly warnings: readonly string[];
  /** For the log: keys that have no effect. */
  readonly notices: readonly string[];
}

/** As a definition, it names the settings file. */
export const FILE_KEY = 'related-items.settings.file';

const NAMES = new Map((Object.keys(SETTINGS) as SettingName[]).map((name) => [keyOf(name), name]));
const KNOWN_KEYS = [...NAMES.keys(), ...[TRANSPORT_HOSTS, ...RETIRED].map((key) => PREFIX + key)];
const KNOWN_VARIABLES = KNOWN_KEYS.map(environmentName);
const SECRETS: readonly SettingName[] = ['writeKey', 'readKey', 'password'];

/** Names that meet in one JSON object. */
const DISTINCT: readonly (readonly SettingName[])[] = [
  ['idKey', 'dateKey', 'itemsKey'],
  ['idKey', 'dateKey', 'relatedWithKey'],
  ['resultsKey', 'sizeKey', 'storageTimeKey', 'responseTimeKey'],
  ['resultIdKey', 'frequencyKey', 'sourceKey'],
];

/**
 * Defaults, then the file, then the environment, then the definitions; the later wins.
 * @param definitions each as `key=value`
 * @throws SettingsError
 */
export function loadSettings(definitions: readonly string[], environment: NodeJS.ProcessEnv): LoadedSettings {
  const given = readDefinitions(definitions);
  const layers = [
    readFile(given.findLast(({ key }) => key === FILE_KEY)?.text),
    readEnvironment(environment),
    given.filter(({ key }) => key !== FILE_KEY),
  ];
  const values: Record<string, unknown> = { ...DEFAULTS };
  /** For each key that has a value, the layer that gave it. */
  const layerOf = new Map<string, number>();
  const warnings: string[] = [];
  layers.forEach((assignments, layer) => {
    for (const assignment of assignments) {
      const spellings = assignment.source === 'the environment' ? KNOWN_VARIABLES : KNOWN_KEYS;
      const key = KNOWN_KEYS[spellings.indexOf(assignment.key)];
      if (key === undefined) {
        if (`${assignment.key}.` !== PREFIX) warnings.push(unknown(assignment, spellings));
        continue;
      }
      if (assignment.text.trim() === '') layerOf.delete(key);
      else layerOf.set(key, layer);
      const name = NAMES.get(key);
      if (name !== undefined) values[name] = readValue(name, assignment);
    }
  });
  const settings = { ...values, clientType: chooseStore(values as Settings, layerOf) } as Settings;
  checkTogether(settings);
  const idle = [...layerOf.keys()].filter((key) => !NAMES.has(key));
  const notices =
    idle.length === 0 ? [] : [`These settings of Relateit have no effect here: ${idle.join(', ')}`];
  return { settings, warnings, notices };
}

function unknown({ key, source }: Assignment, spellings: readonly string[]): string {
  const comparable = /^related.item/i.test(key) ? key : PREFIX + key;
  return `The setting ${key} in ${source} is not known, and was ignored. Did you mean ${nearest(comparable, spellings)}?`;
}

function readValue(name: SettingName, { text, source }: Assignment): unknown {
  const { type, fallback } = SETTINGS[name];
  if (text.trim() === '') return fallback;
  const value = type.parse(name === 'password' ? text : text.trim());
  if (value !== undefined) return value;
  const given = SECRETS.includes(name) ? '' : `, not ${excerpt(text)}`;
  throw new SettingsError(`${keyOf(name)} in ${source} must be ${type.expects}${given}.`);
}

function chooseStore({ clientType }: Settings, layerOf: ReadonlyMap<string, number>): 'embedded' | 'http' {
  const typeLayer = layerOf.get(keyOf('clientType')) ?? -1;
  const hostsLayer = layerOf.get(keyOf('hosts')) ?? -1;
  if (clientType === 'embedded' && typeLayer >= 0) return hostsLayer > typeLayer ? 'http' : 'embedded';
  if (hostsLayer >= 0) return 'http';
  const transportHosts = layerOf.has(PREFIX + TRANSPORT_HOSTS);
  if (!transportHosts && (clientType === 'embedded' || clientType === 'http')) return clientType;
  const cause = transportHosts ? PREFIX + TRANSPORT_HOSTS : `${keyOf('clientType')}=${clientType}`;
  throw new SettingsError(
    `${cause} asks for the transport protocol, which OpenSearch no longer offers to clients. ` +
      `Set ${keyOf('hosts')} to the nodes' HTTP addresses, such as http://127.0.0.1:9200.`,
  );
}

function checkTogether(settings: Settings): void {
  for (const names of DISTINCT) {
    for (const name of names) {
      const twin = names.find((other) => other !== name && settings[other] === settings[name]);
      if (twin !== undefined) throw new SettingsError(`${keyOf(name)} and ${keyOf(twin)} must differ.`);
    }
  }
  if (!settings.tlsCertFile !== !settings.tlsKeyFile) {
    throw new SettingsError(`HTTPS needs both ${keyOf('tlsCertFile')} and ${keyOf('tlsKeyFile')}.`);
  }
}
