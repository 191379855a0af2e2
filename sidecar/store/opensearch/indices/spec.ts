import type { Json } from '../rest.ts';
import { FORMAT } from '../stored-basket.ts';

export interface Mapping {
  readonly type?: string;
  readonly dynamic?: boolean | string;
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
  /** Of its template. */
  readonly name: string;
  readonly pattern: string;
  /** A name that such an index might have, to find the templates that would apply. */
  readonly example: string;
  readonly settings?: Json;
  /** The fields that every such index must map in this way. */
  readonly fields: Readonly<Record<string, Mapping>>;
  readonly fineWithoutDocValues?: readonly string[];
  /** What else an index gets when the operator has no mapping of their own. */
  readonly extras?: Mapping;
}

export const KEYWORD: Mapping = { type: 'keyword' };

export function indexBody({ settings, fields, extras }: IndexSpec): { settings: Json; mappings: Mapping } {
  return {
    // A stated refresh interval keeps a shard from going idle, which would make the next search wait for it.
    settings: { auto_expand_replicas: '0-1', refresh_interval: '1s', ...settings },
    mappings: {
      ...extras,
      dynamic: false,
      _meta: { relateit: { format: FORMAT } },
      properties: { ...extras?.properties, ...fields },
    },
  };
}

/** The body of `PUT /_index_template/{spec.name}`. */
export function templateOf(spec: IndexSpec): Json {
  return { index_patterns: [spec.pattern], version: FORMAT, template: indexBody(spec) };
}
