// From a request to a store's query: the schemas of the two forms that a query takes, a JSON body and a query string,
// and the rules that a schema can't state. The options themselves are declared in query/options.ts.

import type { FastifyRequest, FastifySchemaCompiler } from 'fastify';
import { MAX_QUERIES, QUERY, ROW_QUERY } from '../../api/schemas.ts';
import type { QueryBody } from '../../api/types.ts';
import { parseDate } from '../../basket/date.ts';
import {
  POPULAR_OPTIONS,
  type PopularOptions,
  RELATED_OPTIONS,
  type RelatedOptions,
} from '../../query/options.ts';
import type { Filter, PopularQuery, Query } from '../../query/query.ts';
import { DEFAULT_RANK, defaultMinFrequency, whyRankIsUnfit } from '../../query/rankings.ts';
import { keyOf, type Settings } from '../../settings/table.ts';
import { invalidQuery, ServiceError } from '../../shop/errors.ts';
import { excerpt } from '../../text/excerpt.ts';
import { type JsonValue, parseJson } from '../../text/json.ts';
import { readBodyText } from './body.ts';
import { FILTER_FORMS, hasOperator } from './operators.ts';
import { readWhere } from './read-where.ts';
import { FILTER_PREFIX, faultFinder } from './validation.ts';

const MAX_QUERY_BYTES = 2 ** 20;

/** Gives the request its body as plain objects, for validation. */
export async function readQueries(request: FastifyRequest, { clientTimeoutMs }: Settings): Promise<void> {
  const text = await readBodyText(request, {
    maxBytes: MAX_QUERY_BYTES,
    timeoutMs: clientTimeoutMs,
    tooLarge,
  });
  request.body = toPlain(
    parseJson(text, (key) => {
      throw invalidQuery(`${excerpt(key)} is given twice.`);
    }),
  );
}

function tooLarge(): ServiceError {
  return new ServiceError(
    'body_too_large',
    `The queries are over ${MAX_QUERY_BYTES} bytes. Send fewer at a time.`,
  );
}

/** Validates `QUERIES` one query at a time. As a whole, Ajv could say only that neither form matched. */
export const validateQueries: FastifySchemaCompiler<unknown> = () => {
  const faultOf = faultFinder(QUERY);
  const check = (query: unknown): void => {
    const members = asObject(query);
    // PHP writes an empty map as `[]`.
    for (const name of ['where', 'filters'])
      if (Array.isArray(members[name]) && members[name].length === 0) members[name] = {};
    const fault = faultOf(members);
    if (fault !== undefined) throw fault;
  };
  return (body) => {
    if (!Array.isArray(body)) check(body);
    else if (body.length <= MAX_QUERIES) mapQueries(body, check);
    else throw invalidQuery(`A request may hold ${MAX_QUERIES} queries, not ${body.length}.`);
    return true;
  };
};

export const validateRowQuery: FastifySchemaCompiler<unknown> = () => {
  const faultOf = faultFinder(ROW_QUERY);
  return (body) => ({ error: faultOf(asObject(body)) });
};

function asObject(query: unknown): Record<string, unknown> {
  const isObject = query !== null && typeof query === 'object' && Object.getPrototypeOf(query) === null;
  if (!isObject) throw invalidQuery('A query is a JSON object such as {"items": ["tent"]}.');
  return query as Record<string, unknown>;
}

/** As `map`, but an error says which query it is about. */
export function mapQueries<From, To>(queries: readonly From[], convert: (query: From) => To): To[] {
  return queries.map((query, position) => {
    try {
      return convert(query);
    } catch (error) {
      throw error instanceof ServiceError ? invalidQuery(`Query ${position + 1}: ${error.message}`) : error;
    }
  });
}

export function queryFromBody(body: QueryBody, settings: Settings): Query {
  const filters = Object.entries(body.filters ?? {}).map(([key, values]) => ({ key, values }));
  return relatedQuery([...new Set(body.items)], body, filters, settings);
}

export function queryFromParameters(item: string, parameters: RelatedOptions, settings: Settings): Query {
  return relatedQuery([item], parameters, filtersIn(parameters), settings);
}

export function popularFromParameters(parameters: PopularOptions, settings: Settings): PopularQuery {
  const query = popularQuery(parameters, filtersIn(parameters), settings);
  if (query.where?.some(({ operator }) => operator === 'same'))
    throw invalidQuery('"same" compares with the items asked about, and /v1/popular asks about none.');
  return query;
}

export function checkFilterCount(filters: readonly Filter[], { maxFilters }: Settings): void {
  if (filters.length <= maxFilters) return;
  throw invalidQuery(
    `The search has ${filters.length} filters, and ${keyOf('maxFilters')} allows ${maxFilters}.`,
  );
}

function relatedQuery(
  items: string[],
  options: RelatedOptions,
  filters: Filter[],
  settings: Settings,
): Query {
  const query = popularQuery(options, filters, settings) as { -readonly [Name in keyof Query]: Query[Name] };
  query.items = items;
  query.rank = options.rank ?? DEFAULT_RANK;
  query.minFrequency = Math.max(1, options.minFrequency ?? defaultMinFrequency(query.rank));
  const unfit = whyRankIsUnfit(query);
  if (unfit !== undefined) throw invalidQuery(unfit);
  return query;
}

/** The options that reach the store just as validation left them, as any new one does. */
const PASSED_ON = (Object.keys(RELATED_OPTIONS) as (keyof RelatedOptions)[]).filter(
  (name) => !['size', 'source', 'since', 'until', 'exclude', 'where', 'rank', 'minFrequency'].includes(name),
);

function popularQuery(options: RelatedOptions, filters: Filter[], settings: Settings): PopularQuery {
  checkFilterCount(filters, settings);
  const [since, until] = [dateOf('since', options.since), dateOf('until', options.until)];
  if (since !== undefined && until !== undefined && since > until)
    throw invalidQuery('"since" is after "until".');
  const { size = POPULAR_OPTIONS.size.default, source = false, exclude = [] } = options;
  const query = { size, source, since, until, exclude, filters, where: readWhere(options) };
  for (const name of PASSED_ON) (query as Record<string, unknown>)[name] = options[name];
  return query;
}

function dateOf(name: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  // In a query string, an offset's plus sign that was not percent-encoded arrives as a space.
  const date = parseDate(text) ?? parseDate(text.replace(/ (?=\d\d(:?\d\d)?$)/, '+'));
  if (date === undefined)
    throw invalidQuery(`"${name}" must be an ISO 8601 date such as 2024-03-02, not ${excerpt(text)}.`);
  return date;
}

function filtersIn(parameters: Record<string, unknown>): Filter[] {
  const filters: Filter[] = [];
  for (const name in parameters) {
    if (!name.startsWith(FILTER_PREFIX)) continue;
    const [key, values] = [name.slice(FILTER_PREFIX.length), parameters[name] as string[]];
    if (hasOperator(key, values))
      throw invalidQuery(`${excerpt(name)} has an operator that we don't know. ${FILTER_FORMS}`);
    filters.push({ key, values });
  }
  return filters;
}

/**
 * Objects get no prototype, so that any key is only a key. A member that is null is left out. A null in a list
 * becomes an ordinary `{}`, which nothing accepts, where Ajv would turn it into an empty text.
 */
function toPlain(json: JsonValue): unknown {
  if (Array.isArray(json)) return json.map((entry) => (entry === null ? {} : toPlain(entry)));
  if (!(json instanceof Map)) return json;
  const plain: Record<string, unknown> = Object.create(null);
  for (const [key, value] of json) if (value !== null) plain[key] = toPlain(value);
  return plain;
}
