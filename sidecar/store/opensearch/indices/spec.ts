import type { API } from '@opensearch-project/opensearch';
import { DEFAULTS } from '../../../settings/table.ts';
import { ClusterSetupError } from '../requests/errors.ts';
import type { Json } from '../requests/rest.ts';

/** The format of all stored documents. */
export const FORMAT = 1;

export function checkFormat(format: number | undefined, holder: string): void {
  if (format === undefined || format <= FORMAT) return;
  throw new ClusterSetupError(
    `${holder} has format ${format}, and this release knows up to ${FORMAT}.`,
    'Run the newer release that wrote it.',
  );
}

/** The name of an undated index. Shops that share a cluster have a prefix each, and so get one each. */
export function undatedIndex(name: string, prefix: string): string {
  return prefix === DEFAULTS.indexPrefix ? name : `${name}.${prefix}`;
}

/** The parts of an index's or a field's mapping that matter here. */
export interface Mapping {
  readonly type?: string;
  readonly dynamic?: boolean | string;
  readonly date_detection?: boolean;
  readonly index?: boolean;
  readonly enabled?: boolean;
  readonly doc_values?: boolean;
  readonly normalizer?: string;
  readonly ignore_above?: number;
  readonly properties?: Readonly<Record<string, Mapping>>;
  readonly _meta?: { readonly relateit?: { readonly format: number } };
  readonly _source?: Json;
}

/** A kind of index. */
export interface IndexSpec {
  /** The name of its template, and of the index too unless it is dated. */
  readonly name: string;
  readonly pattern: string;
  /** A name that such an index might have, to find the templates that would apply. */
  readonly example: string;
  readonly settings?: Json;
  /** The fields that every such index must map in this way. */
  readonly fields: Readonly<Record<string, Mapping>>;
  readonly fineWithoutDocValues?: readonly string[];
  /** By the path of a keyword, the longest value that we write there, in UTF-16 units as `ignore_above` counts. */
  readonly longestValues?: Readonly<Record<string, number>>;
  /** Fields for other programs, which are added to an index that an earlier release made without them. */
  readonly laterFields?: Readonly<Record<string, Mapping>>;
  /** What else an index gets when the operator has no mapping of their own. */
  readonly extras?: Mapping;
}

export const KEYWORD: Mapping = { type: 'keyword' };

/** Lucene refuses a term of over 32,766 bytes, and the limit on a value's length can be lifted. */
const PROPERTY: Mapping = { ...KEYWORD, ignore_above: 8191 };

/** The properties that Relateit's templates map, for other programs to filter by. */
export const RELATEIT_PROPERTIES = { site: PROPERTY, channel: PROPERTY, type: PROPERTY };

/** Release 0.1.0 installed version 1. */
export const TEMPLATE_VERSION = 2;

export function isDated({ pattern }: IndexSpec): boolean {
  return pattern.endsWith('*');
}

export function indexBody({ settings, fields, laterFields, extras }: IndexSpec): {
  settings: Json;
  mappings: Mapping;
} {
  return {
    // A stated refresh interval keeps a shard from going idle, which would make the next search wait for it.
    settings: { number_of_shards: 1, auto_expand_replicas: '0-1', refresh_interval: '1s', ...settings },
    mappings: {
      ...extras,
      dynamic: false,
      _meta: { relateit: { format: FORMAT } },
      properties: { ...extras?.properties, ...laterFields, ...fields },
    },
  };
}

/** The body of `PUT /_index_template/{spec.name}`. */
export function templateOf(
  spec: IndexSpec,
  settings: Json = indexBody(spec).settings,
): API.Indices_PutIndexTemplate_RequestBody {
  const template = { ...indexBody(spec), settings } as API.Indices_PutIndexTemplate_RequestBody['template'];
  return { index_patterns: [spec.pattern], version: TEMPLATE_VERSION, template };
}
