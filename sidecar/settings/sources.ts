// Reads the three sources of settings: the YAML file, the environment and the command line. Each gives a flat list
// of keys with their values as text. Which keys exist, and what their values mean, is decided in load.ts.
import { existsSync, readFileSync } from 'node:fs';
import { FAILSAFE_SCHEMA, loadAll, mergeTag, nullCoreTag, YAMLException } from 'js-yaml';
import { decodeText } from '../text/decoder.ts';
import { SettingsError } from './errors.ts';

/** One value as the user gave it. */
export interface Assignment {
  /** The full key, or the name of the environment variable. */
  readonly key: string;
  /** Empty for a key that is given no value. */
  readonly text: string;
  /** Where it was given, for messages: a file's name, "the environment" or "the command line". */
  readonly source: string;
}

export const ENVIRONMENT = 'the environment';

const DEFAULT_FILE = 'related-items.yaml';

/** Every value stays text, so that a password such as 007 or 1e3 is not taken for a number. */
const SCHEMA = FAILSAFE_SCHEMA.withTags(nullCoreTag, mergeTag);

const MAX_DEPTH = 16;

export function environmentName(key: string): string {
  return key.toUpperCase().replace(/[.-]/g, '_');
}

export function readEnvironment(environment: NodeJS.ProcessEnv): Assignment[] {
  return Object.entries(environment)
    .filter(([name]) => name.startsWith('RELATED_ITEM_'))
    .map(([key, text = '']) => ({ key, text, source: ENVIRONMENT }));
}

/** @param definitions each as `key=value` */
export function readDefinitions(definitions: readonly string[]): Assignment[] {
  return definitions.map((definition) => {
    const at = definition.indexOf('=');
    if (at < 1) throw new SettingsError(`-D${definition} needs the form -Dkey=value.`);
    return { key: definition.slice(0, at), text: definition.slice(at + 1), source: 'the command line' };
  });
}

/** Reads the named file, or else the default one if it is there. */
export function readSettingsFile(named: string | undefined): Assignment[] {
  if (named === undefined && !existsSync(DEFAULT_FILE)) return [];
  const file = named ?? DEFAULT_FILE;
  const found = new Map<string, string>();
  const collect = (key: string, value: unknown, depth: number): void => {
    if (depth > MAX_DEPTH) throw new SettingsError(`${key} in ${file} is nested too deep to be a setting.`);
    if (isMapping(value)) {
      for (const [part, child] of Object.entries(value))
        collect(key ? `${key}.${part}` : part, child, depth + 1);
      return;
    }
    const text = textOf(value, `${key} in ${file}`);
    if (found.has(key) && found.get(key) !== text)
      throw new SettingsError(`${key} has two values in ${file}.`);
    found.set(key, text);
  };
  for (const document of parse(file)) {
    if (isMapping(document)) collect('', document, 0);
    else if (document)
      throw new SettingsError(`The settings file ${file} must be YAML with lines like "key: value".`);
  }
  return [...found].map(([key, text]) => ({ key, text, source: file }));
}

function parse(file: string): unknown[] {
  try {
    // Unreadable bytes do no harm in a comment; in a value they are refused later.
    const text = decodeText(readFileSync(file)).toWellFormed();
    // Pasted text brings no-break spaces, which YAML would silently take for part of a key.
    return loadAll(
      text.replace(/^[ \xa0]+|:\xa0/gm, (spaces) => spaces.replaceAll('\xa0', ' ')),
      { schema: SCHEMA },
    );
  } catch (error) {
    // The library's own message quotes the lines nearby, which may hold a password.
    const line = error instanceof YAMLException && error.mark ? ` at line ${error.mark.line + 1}` : '';
    const cause = error instanceof YAMLException ? error.reason : (error as Error).message;
    throw new SettingsError(`The settings file ${file} can't be read${line}: ${cause}`);
  }
}

function textOf(value: unknown, place: string): string {
  const values = Array.isArray(value) ? value : [value ?? ''];
  if (!values.every((one) => typeof one === 'string')) {
    throw new SettingsError(`${place} must be a value or a list of values.`);
  }
  const text = values.join(',');
  if (text.includes('\ufffd'))
    throw new SettingsError(`${place} is not valid UTF-8. Save the file as UTF-8.`);
  return text;
}

function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
