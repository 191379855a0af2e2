import { ClusterResponseError } from '../../../cluster/errors.ts';
import { keyOf } from '../../../settings/table.ts';
import { StoreFailedError } from '../../errors.ts';
import { type Json, PATIENT_MS, pathOf, type Rest } from '../rest.ts';
import { chunks } from '../scan.ts';
import { checkMapping, readMappings } from './mapping.ts';
import { type IndexSpec, indexBody, type Mapping, templateOf } from './spec.ts';

interface Template {
  readonly index_patterns: readonly string[];
  readonly mappings?: Json;
  readonly template?: { readonly mappings?: Json };
  readonly composed_of?: readonly string[];
}

export const SHARD_ADVICE =
  `Set ${keyOf('indexMapper')} to month or year, or ${keyOf('layout')} to baskets, or drop old indices, ` +
  'or raise cluster.max_shards_per_node.';

/** Installs our template unless one already covers these indices. Returns what creating one must add to it. */
export async function installTemplate(rest: Rest, spec: IndexSpec): Promise<Json> {
  // A user who may not see templates can still create indices, with everything spelled out.
  const [composable, legacy] = await Promise.all([
    rest.call<{ index_templates?: { index_template: Template }[] }>('GET', '/_index_template', {
      ignore: [403, 404],
    }),
    rest.call<Record<string, Template>>('GET', '/_template', { ignore: [403, 404] }),
  ]);
  const covering = [
    ...(composable.index_templates ?? []).map((entry) => entry.index_template),
    ...Object.values(legacy),
  ].filter((template) => template?.index_patterns?.some((pattern) => matches(pattern, spec.example)));
  // A template for every index passes over hidden ones.
  const hides = isDated(spec) && !covering.some(({ index_patterns }) => index_patterns.includes('*'));
  const hiding = hides ? { hidden: true } : {};
  const { settings, mappings } = indexBody(spec);
  if (covering.length > 0)
    return covering.some(hasMappings) ? { settings: hiding } : { settings: hiding, mappings };
  await rest.call('PUT', `/_index_template/${encodeURIComponent(spec.name)}`, {
    body: templateOf(spec),
    query: { create: true },
    ignore: [400, 403],
    timeoutMs: PATIENT_MS,
  });
  return { settings: { ...settings, ...hiding }, mappings };
}

function isDated({ pattern }: IndexSpec): boolean {
  return pattern.endsWith('*');
}

function hasMappings({ mappings, template, composed_of = [] }: Template): boolean {
  return composed_of.length > 0 || Object.keys(mappings ?? template?.mappings ?? {}).length > 0;
}

function matches(pattern: string, name: string): boolean {
  const parts = pattern.split('*').map((part) => part.replace(/\W/g, '\\$&'));
  return new RegExp(`^${parts.join('.*')}$`).test(name);
}

/** Those of the indices that exist. */
export async function mappingsOf(rest: Rest, indices: Iterable<string>): Promise<Map<string, Mapping>> {
  const parts = listsOf([...new Set(indices)]).map((list) => readMappings(rest, list));
  return new Map((await Promise.all(parts)).flatMap((part) => [...part]));
}

/** Joined into lists that fit a request line of 4 kB. */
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
    const body = await installTemplate(rest, spec);
    for (const some of chunks(absent, 16)) await Promise.all(some.map((index) => create(rest, index, body)));
    mappings = await mappingsOf(rest, names);
  }
  for (const [index, mapping] of mappings) {
    const lacking = checkMapping(index, mapping, spec);
    if (lacking.length === 0) continue;
    const properties = Object.fromEntries(lacking.map((field) => [field, spec.fields[field]]));
    await rest.call('PUT', pathOf(index, '_mapping'), { body: { properties }, timeoutMs: PATIENT_MS });
  }
  for (const list of isDated(spec) ? listsOf(names) : []) await reveal(rest, list);
}

/**
 * A search over a pattern fails while one of its shards is starting. So a dated index is created hidden, and shown
 * before its first write, by whichever sidecar gets there.
 */
async function reveal(rest: Rest, list: string): Promise<void> {
  type Reply = Record<string, { settings: Record<string, string> }>;
  const query = { ignore_unavailable: true };
  const reply = await rest.call<Reply>('GET', pathOf(list, '_settings/index.hidden'), {
    query: { ...query, flat_settings: true },
  });
  const hidden = Object.keys(reply).filter((index) => reply[index]?.settings['index.hidden'] === 'true');
  if (hidden.length === 0) return;
  await rest.call('PUT', pathOf(hidden.join(), '_settings'), {
    body: { 'index.hidden': null },
    query,
    timeoutMs: PATIENT_MS,
  });
}

async function create(rest: Rest, index: string, body: Json): Promise<void> {
  try {
    await rest.call('PUT', pathOf(index), { body, timeoutMs: PATIENT_MS });
  } catch (error) {
    if (!(error instanceof ClusterResponseError)) throw error;
    if (error.type === 'resource_already_exists_exception' || /exists as alias/.test(error.message)) return;
    const advice = /shards open/.test(error.message) ? ` ${SHARD_ADVICE}` : '';
    throw new StoreFailedError(`The index ${index} can't be created: ${error.message}${advice}`);
  }
}
