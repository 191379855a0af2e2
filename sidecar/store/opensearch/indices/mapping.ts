// Compares an index's mapping with what the store needs of it. A wrong mapping seldom gives an error: an id that is
// analysed, normalised or left out of the index just gives wrong counts. So such an index is refused.
import type { Types } from '@opensearch-project/opensearch';
import { keyOf } from '../../../settings/table.ts';
import { ClusterSetupError } from '../requests/errors.ts';
import type { Rest } from '../requests/rest.ts';
import type { IndexSpec, Mapping } from './spec.ts';
import { checkFormat } from './spec.ts';

/** The mapping of each index that exists, by its name. */
export async function readMappings(
  rest: Rest,
  index: string,
  expand_wildcards: Types.Common.ExpandWildcards = 'open',
): Promise<Map<string, Mapping>> {
  const reply = await rest.send(({ indices }) =>
    indices.getMapping({ index, expand_wildcards, ignore_unavailable: true }),
  );
  return new Map(Object.entries(reply).map(([name, entry]) => [name, (entry?.mappings ?? {}) as Mapping]));
}

/** Whether a term query on the field finds exactly the documents with that value, up to its `ignore_above`. */
export function isExact(field: Mapping): boolean {
  return field.type === 'keyword' && field.normalizer === undefined && field.index !== false;
}

/**
 * Returns the spec's fields that the index lacks, in whole or in part.
 * @throws ClusterSetupError when one is mapped in a way that would give wrong answers
 */
export function checkMapping(index: string, mapping: Mapping, spec: IndexSpec): string[] {
  checkFormat(mapping._meta?.relateit?.format, `The index ${index}`);

  function lacks(path: string, wanted: Mapping): boolean {
    const found = path
      .split('.')
      .reduce<Mapping | undefined>((parent, name) => parent?.properties?.[name], mapping);
    if (found === undefined) return true;
    const fault = faultOf(
      found,
      spec.fineWithoutDocValues?.includes(path) ? { ...wanted, doc_values: false } : wanted,
    );
    if (fault) throw unfit(index, `maps ${path} ${fault}`, spec);
    const longest = spec.longestValues?.[path] ?? 0;
    if (found.ignore_above !== undefined && found.ignore_above < longest) {
      throw new ClusterSetupError(
        `The index ${index} maps ${path} with ignore_above: ${found.ignore_above}, so longer values would not count.`,
        `Raise it to ${longest} or more in the template and with PUT /${index}/_mapping, then run _update_by_query on ` +
          `the index. For a field of ids, twice ${keyOf('maxIdLength')} is enough, so you may lower that instead.`,
      );
    }
    const parts = Object.entries(wanted.properties ?? {});
    return parts.filter(([name, part]) => lacks(`${path}.${name}`, part)).length > 0;
  }

  return Object.entries(spec.fields).flatMap(([path, wanted]) => (lacks(path, wanted) ? [path] : []));
}

function faultOf(found: Mapping, wanted: Mapping): string | undefined {
  const [type, wantedType] = [found.type ?? 'object', wanted.type ?? 'object'];
  if (type !== wantedType && type !== `${wantedType}_nanos`) return `as ${type}, not ${wantedType}`;
  if (found.normalizer !== undefined) return 'with a normalizer';
  const off = (['index', 'doc_values', 'enabled'] as const).find(
    (part) => found[part] === false && wanted[part] !== false,
  );
  return off && `with ${off}: false`;
}

export function unfit(index: string, fault: string, { fields, name }: IndexSpec): ClusterSetupError {
  const wanted = Object.entries(fields).flatMap(([field, { type }]) => (type ? [`${field} as ${type}`] : []));
  return new ClusterSetupError(
    `The index ${index} ${fault}, so it can't give exact answers.`,
    `To mend it, correct or delete the template that ` +
      `made it${wanted.length > 0 ? ` (it must map ${wanted.join(', ')})` : ''}, copy the index with _reindex to ` +
      `a new one that the template ${name} or your own covers, and delete the old one.`,
  );
}
