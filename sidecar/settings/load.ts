// Works out the settings of one run. Each source gives a list of assignments, as text. They are applied in rising
// order of precedence, each parsed by its entry in the table of settings, and the result is checked as a whole.
import { excerpt } from '../text/excerpt.ts';
import { isNear, nearest } from '../text/nearest.ts';
import { SettingsError } from './errors.ts';
import { RETIRED, TRANSPORT_HOSTS } from './retired.ts';
import { isProtective, isSecret } from './sensitive-keys.ts';
import {
  type Assignment,
  ENVIRONMENT,
  environmentName,
  readDefinitions,
  readEnvironment,
  readSettingsFile,
} from './sources.ts';
import { DEFAULTS, keyOf, PREFIX, SETTINGS, type SettingName, type Settings } from './table.ts';

export interface LoadedSettings {
  /** Its `clientType` is `embedded` or `http`. */
  readonly settings: Settings;
  /** For the log: keys that are unknown, and values that an empty one cancelled. */
  readonly warnings: readonly string[];
  /** For the log: keys that have no effect. */
  readonly notices: readonly string[];
}

/** As a definition, it names the settings file. */
export const FILE_KEY = 'related-items.settings.file';

const NAMES = new Map((Object.keys(SETTINGS) as SettingName[]).map((name) => [keyOf(name), name]));
const KNOWN_KEYS = [...NAMES.keys(), ...[TRANSPORT_HOSTS, ...RETIRED].map((key) => PREFIX + key)];
const KNOWN_VARIABLES = KNOWN_KEYS.map(environmentName);

/** Each group names the keys of one JSON object, so its values must differ. */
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
  const keys = definitions.map((definition) => definition.split('=')[0] as string);
  const javaKeys = keys.filter((key) => isForJava(key, KNOWN_KEYS));
  const commandLine = readDefinitions(definitions.filter((_, at) => !javaKeys.includes(keys[at] as string)));
  const layers = [
    readSettingsFile(commandLine.findLast(({ key }) => key === FILE_KEY)?.text),
    readEnvironment(environment),
    commandLine.filter(({ key }) => key !== FILE_KEY),
  ];
  const { byKey, warnings } = groupByKey(layers.flat());

  const values: Record<string, unknown> = { ...DEFAULTS };
  /** For each key that ends up with a value, the layer that gave it. */
  const layerOf = new Map<string, number>();
  for (const [key, assignments] of byKey) {
    const last = assignments.at(-1) as Assignment;
    const cancelled = assignments.findLast((assignment) => !isEmpty(assignment));
    if (!isEmpty(last)) {
      const layer = layers.findIndex((listed) => listed.includes(last));
      layerOf.set(key, layer);
    } else if (cancelled !== undefined) warnings.push(checkCancelling(key, last, cancelled));
    const name = NAMES.get(key);
    // A bad value stops the start even if a later one overrides it.
    if (name !== undefined) for (const assignment of assignments) values[name] = readValue(name, assignment);
  }
  const settings = { ...values, clientType: chooseStore(values as Settings, layerOf) } as Settings;
  checkTogether(settings);

  const retiredKeys = [...layerOf.keys()].filter((key) => !NAMES.has(key));
  const notices = [
    ...noEffectNotice('These settings of Relateit', retiredKeys),
    ...noEffectNotice('These arguments for Java', javaKeys),
  ];
  return { settings, warnings, notices };
}

/** The assignments of each known key, in order, and a warning for each of the others. */
function groupByKey(assignments: readonly Assignment[]): {
  byKey: Map<string, Assignment[]>;
  warnings: string[];
} {
  const byKey = new Map<string, Assignment[]>();
  const warnings: string[] = [];
  for (const assignment of assignments) {
    const spellings = assignment.source === ENVIRONMENT ? KNOWN_VARIABLES : KNOWN_KEYS;
    const key = KNOWN_KEYS[spellings.indexOf(assignment.key)];
    if (key !== undefined) byKey.set(key, [...(byKey.get(key) ?? []), assignment]);
    // A file may hold the line "related-item:" with everything under it commented out.
    else if (`${assignment.key}.` !== PREFIX) warnings.push(unknownKeyWarning(assignment, spellings));
  }
  return { byKey, warnings };
}

function isEmpty({ text }: Assignment): boolean {
  return text.trim() === '';
}

/**
 * An empty value is often an accident, such as a shell variable that was never set. It restores the default with
 * the warning that this returns, unless that would take a protection away.
 */
function checkCancelling(key: string, empty: Assignment, cancelled: Assignment): string {
  const fact = `${empty.key} is empty in ${empty.source}, which cancels the value in ${cancelled.source}.`;
  if (!isProtective(key)) return `${fact} The default applies.`;
  throw new SettingsError(
    `${fact} Give it a value, or remove the empty one. To run without ${key}, remove both.`,
  );
}

function readValue(name: SettingName, assignment: Assignment): unknown {
  const { type, fallback } = SETTINGS[name];
  const { text, source } = assignment;
  if (isEmpty(assignment)) return fallback;
  const value = type.parse(name === 'password' ? text : text.trim());
  if (value !== undefined) return value;
  const given = isSecret(keyOf(name)) ? '' : `, not ${excerpt(text)}`;
  throw new SettingsError(`${keyOf(name)} in ${source} must be ${type.expects}${given}.`);
}

/** Naming hosts selects the cluster, unless `embedded` is asked for in the same layer or a later one. */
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

function noEffectNotice(subject: string, keys: readonly string[]): string[] {
  return keys.length === 0 ? [] : [`${subject} have no effect here: ${keys.join(', ')}`];
}

// Decides what to say about a key that names no setting. Relateit was started with Java's -D arguments, so a command
// line that is carried over also holds keys for the JVM, Tomcat and Log4j, which are no mistake and need no hint.

const JAVA_PROPERTY =
  /^((javax?|jdk|sun|com|org|io|file|user|networkaddress|https?|catalina|tomcat|jetty|es|logback|disruptor)\.|log4j|asynclogger)/i;

/** @param known every key, since one of ours that lacks its prefix, such as `es.client.type`, can look like Java's */
export function isForJava(key: string, known: readonly string[]): boolean {
  return JAVA_PROPERTY.test(key) && !known.includes(PREFIX + key);
}

/** @param known every key, spelled as it would be in the assignment's source */
export function unknownKeyWarning({ key, source }: Assignment, known: readonly string[]): string {
  const warning = `The setting ${key} in ${source} is not known, and was ignored.`;
  if (/^related/i.test(key)) return `${warning} Did you mean ${nearest(key, known)}?`;
  // The prefix may be missing or mistyped. If the key is still like none of ours, a hint would only mislead.
  const unprefixed = known.map((one) => one.slice(PREFIX.length));
  const meant = [PREFIX + nearest(key, unprefixed), nearest(key, known)].find(
    (one) => isNear(key, one) || isNear(key, one.slice(PREFIX.length)),
  );
  return meant === undefined
    ? `${warning} Every setting starts with "${PREFIX}".`
    : `${warning} Did you mean ${meant}?`;
}
