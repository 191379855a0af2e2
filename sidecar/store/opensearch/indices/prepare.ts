// Gets indices ready before a write: creates those that are missing, checks their mappings, and adds the fields
// that they lack. Every step may be taken by several sidecars at once.
import type { API } from '@opensearch-project/opensearch';
import { ClusterResponseError } from '../../../cluster/errors.ts';
import { StoreFailedError } from '../../errors.ts';
import { PATIENT, type Rest } from '../requests/rest.ts';
import { chunks } from '../requests/scan.ts';
import { withAllowedSettings } from './index-rules.ts';
import { checkMapping, readMappings } from './mapping.ts';
import { SHARD_ADVICE } from './shard-limit.ts';
import { type IndexSpec, isDated, type Mapping } from './spec.ts';
import { creationBody, type IndexTemplate, installTemplate } from './templates.ts';

/** The mappings of those of the indices that exist. */
export async function mappingsOf(rest: Rest, indices: Iterable<string>): Promise<Map<string, Mapping>> {
  const parts = listsOf([...new Set(indices)]).map((list) => readMappings(rest, list));
  return new Map((await Promise.all(parts)).flatMap((part) => [...part]));
}

/** Joins the names into lists that fit a request line of 4 kB. */
function listsOf(names: readonly string[]): string[] {
  const longest = names.reduce((most, name) => Math.max(most, encodeURIComponent(name).length + 3), 1);
  return [...chunks(names, Math.ceil(3000 / longest))].map((part) => part.join());
}

/**
 * Makes sure that the indices exist and map our fields. It asks each time, because an operator may drop an index
 * and another program may make one, and a document written without its mapping would never be found.
 */
export async function prepareIndices(rest: Rest, spec: IndexSpec, indices: Iterable<string>): Promise<void> {
  const names = [...new Set(indices)];
  let mappings = await mappingsOf(rest, names);
  // A name that is absent may also be an alias, whose indices are listed in its place.
  const listed = [...mappings.keys()].some((index) => !names.includes(index));
  const absent = listed && names.length === 1 ? [] : names.filter((name) => !mappings.has(name));
  if (absent.length > 0) {
    const templates = await installTemplate(rest, spec);
    for (const some of chunks(absent, 16))
      await Promise.all(some.map((index) => create(rest, templates, spec, index)));
    mappings = await mappingsOf(rest, names);
  }
  for (const [index, mapping] of mappings) await completeMapping(rest, spec, index, mapping);
  for (const list of isDated(spec) ? listsOf(names) : []) await reveal(rest, list);
}

async function create(
  rest: Rest,
  templates: readonly IndexTemplate[],
  spec: IndexSpec,
  index: string,
): Promise<void> {
  const wanted = creationBody(templates, spec, index);
  try {
    await withAllowedSettings(wanted.settings, (settings) => {
      const body = { ...wanted, settings } as API.Indices_Create_RequestBody;
      return rest.send(({ indices }) => indices.create({ index, body }, PATIENT));
    });
  } catch (error) {
    if (!(error instanceof ClusterResponseError)) throw error;
    if (error.type === 'resource_already_exists_exception' || /exists as alias/.test(error.message)) return;
    const advice = /shards open/.test(error.message) ? ` ${SHARD_ADVICE}` : '';
    throw new StoreFailedError(`The index ${index} can't be created: ${error.message}${advice}`);
  }
}

async function completeMapping(rest: Rest, spec: IndexSpec, index: string, mapping: Mapping): Promise<void> {
  const lacking = checkMapping(index, mapping, spec).map((field) => [field, spec.fields[field]]);
  const later = Object.entries((mapping._meta?.relateit && spec.laterFields) ?? {});
  lacking.push(...later.filter(([field]) => mapping.properties?.[field] === undefined));
  // Properties are text. If one that looks like a date made its field a date, later baskets would be rejected.
  const guessesDates = String(mapping.dynamic ?? true) === 'true' && mapping.date_detection === undefined;
  if (lacking.length === 0 && !guessesDates) return;
  const body = { properties: Object.fromEntries(lacking), ...(guessesDates && { date_detection: false }) };
  await rest.send(({ indices }) => indices.putMapping({ index, body }, PATIENT));
}

/**
 * A search over a pattern fails while one of its shards is starting. So a dated index is created hidden, and shown
 * before its first write, by whichever sidecar gets there.
 */
async function reveal(rest: Rest, list: string): Promise<void> {
  const states = await rest.send(({ indices }) =>
    indices.getSettings({ index: list, name: 'index.hidden', ignore_unavailable: true }),
  );
  const hidden = Object.keys(states).filter((index) => states[index]?.settings?.index?.hidden === 'true');
  if (hidden.length === 0) return;
  const request = { index: hidden.join(), ignore_unavailable: true, body: { 'index.hidden': null } };
  await rest.send(({ indices }) => indices.putSettings(request, PATIENT));
}
