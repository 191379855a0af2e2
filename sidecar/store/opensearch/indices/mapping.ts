import { StoreFailedError } from '../../errors.ts';
import { pathOf, type Rest } from '../rest.ts';
import { checkFormat } from '../stored-basket.ts';
import type { IndexSpec, Mapping } from './spec.ts';

/** By the name of each index that exists. */
export async function readMappings(rest: Rest, indices: string): Promise<Map<string, Mapping>> {
  const reply = await rest.call<Record<string, { mappings?: Mapping }>>('GET', pathOf(indices, '_mapping'), {
    query: { ignore_unavailable: true },
  });
  return new Map(Object.entries(reply).map(([index, entry]) => [index, entry?.mappings ?? {}]));
}

/** Whether a term query on the field finds exactly the documents with that value. */
export function isExact(field: Mapping): boolean {
  return field.type === 'keyword' && field.normalizer === undefined && field.index !== false;
}

/**
 * Returns the spec's fields that the index lacks, in whole or in part.
 * @throws StoreFailedError, saying how to mend it, when one is mapped in a way that would give wrong answers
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

export function unfit(index: string, fault: string, { fields, name }: IndexSpec): StoreFailedError {
  const wanted = Object.entries(fields).flatMap(([field, { type }]) => (type ? [`${field} as ${type}`] : []));
  return new StoreFailedError(
    `The index ${index} ${fault}, so it can't give exact answers. To mend it, correct or delete the template that ` +
      `made it${wanted.length > 0 ? ` (it must map ${wanted.join(', ')})` : ''}, copy the index with _reindex to ` +
      `a new one that the template ${name} or your own covers, and delete the old one.`,
  );
}
