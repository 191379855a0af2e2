import { Ajv, type ErrorObject } from 'ajv';
import { parseDate } from '../basket/date.ts';
import type { Filter, ItemSearch, PopularQuery, Query } from '../query/query.ts';
import { defaultMinFrequency, RANKS, type Rank } from '../query/rankings.ts';
import { keyOf, type Settings } from '../settings/table.ts';
import { excerpt } from '../text/excerpt.ts';
import type { Json } from '../text/json.ts';
import { nearest } from '../text/nearest.ts';
import { invalidQuery } from './errors.ts';
import {
  FILTERS,
  ITEM_PARAMETERS,
  POPULAR_PARAMETERS,
  QUERY,
  RELATED_PARAMETERS,
  type Schema,
} from './schemas.ts';

export type Parameters = Readonly<Record<string, string | string[]>>;

export interface Ask extends Query {
  readonly fallback: boolean;
}

type FilterOptions = Record<string, string[]>;

interface PopularOptions {
  size: number;
  since?: string;
  until?: string;
  exclude?: string[];
  source: boolean;
}

interface RelatedOptions extends PopularOptions {
  rank: Rank;
  minFrequency?: number;
  fallback: boolean;
}

const FILTER_PREFIX = 'filter.';

// Every value arrives as text, from a body as from a query string, so both are converted by the same rules.
const ajv = new Ajv({
  coerceTypes: 'array',
  useDefaults: true,
  strictNumbers: false,
  verbose: true,
  validateSchema: false,
  meta: false,
});

const checkQuery = checker<RelatedOptions & { items: string[]; filters?: FilterOptions }>(QUERY);
const checkRelated = checker<RelatedOptions>(RELATED_PARAMETERS);
const checkPopular = checker<PopularOptions>(POPULAR_PARAMETERS);
const checkItems = checker<{ q: string; size: number }>(ITEM_PARAMETERS);
const checkFilters = checker<FilterOptions>(FILTERS);

export function askFromBody(body: Json, settings: Settings): Ask {
  if (!(body instanceof Map)) throw invalidQuery('A query is a JSON object such as {"items": ["tent"]}.');
  const options = checkQuery(toPlain(body));
  return toAsk([...new Set(options.items)], options, options.filters, settings);
}

export function askFromParameters(item: string, parameters: Parameters, settings: Settings): Ask {
  const { options, filters } = split(parameters);
  return toAsk([item], checkRelated(options), filters, settings);
}

export function popularFromParameters(parameters: Parameters, settings: Settings): PopularQuery {
  const { options, filters } = split(parameters);
  return toPopular(checkPopular(options), filters, settings);
}

export function searchFromParameters(parameters: Parameters): ItemSearch {
  const { q, size } = checkItems({ ...parameters });
  return { prefix: q, size };
}

export function checkFilterCount(filters: readonly Filter[], { maxFilters }: Settings): void {
  if (filters.length <= maxFilters) return;
  throw invalidQuery(
    `The search has ${filters.length} filters, and ${keyOf('maxFilters')} allows ${maxFilters}.`,
  );
}

function toAsk(
  items: string[],
  options: RelatedOptions,
  given: FilterOptions | undefined,
  settings: Settings,
): Ask {
  const { size, filters, since, until, exclude, source } = toPopular(options, given, settings);
  const { rank, fallback } = options;
  const minFrequency = Math.max(1, options.minFrequency ?? defaultMinFrequency(rank));
  return { items, rank, minFrequency, size, filters, since, until, exclude, source, fallback };
}

function toPopular(
  options: PopularOptions,
  given: FilterOptions | undefined,
  settings: Settings,
): PopularQuery {
  const filters = given === undefined ? [] : Object.entries(given).map(([key, values]) => ({ key, values }));
  checkFilterCount(filters, settings);
  const [since, until] = [dateOf('since', options.since), dateOf('until', options.until)];
  if (since !== undefined && until !== undefined && since > until)
    throw invalidQuery('"since" is after "until".');
  return {
    size: options.size,
    filters,
    since,
    until,
    exclude: options.exclude ?? [],
    source: options.source,
  };
}

function dateOf(name: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  // In a query string, an offset's plus sign that was not percent-encoded arrives as a space.
  const date = parseDate(text) ?? parseDate(text.replace(/ (?=\d\d(:?\d\d)?$)/, '+'));
  if (date === undefined)
    throw invalidQuery(`"${name}" must be an ISO 8601 date such as 2024-03-02, not ${excerpt(text)}.`);
  return date;
}

function split(parameters: Parameters): { options: object; filters: FilterOptions | undefined } {
  const options: Record<string, unknown> = {};
  let filters: Record<string, unknown> | undefined;
  for (const name in parameters) {
    if (name.startsWith(FILTER_PREFIX)) {
      filters ??= Object.create(null) as Record<string, unknown>;
      filters[name.slice(FILTER_PREFIX.length)] = parameters[name];
    } else if (name === '__proto__') throw invalidQuery('"__proto__" is not an option.');
    else options[name] = parameters[name];
  }
  return { options, filters: filters && checkFilters(filters) };
}

/** Objects get no prototype, so that any key is only a key, and a member that is null is left out. */
function toPlain(json: Json): unknown {
  if (Array.isArray(json)) return json.map((entry) => (entry === null ? {} : toPlain(entry)));
  if (!(json instanceof Map)) return json;
  const plain: Record<string, unknown> = Object.create(null);
  for (const [key, value] of json) if (value !== null) plain[key] = toPlain(value);
  return plain;
}

function checker<Options>(schema: Schema): (input: unknown) => Options {
  const validate = ajv.compile<Options>(schema);
  return (input) => {
    if (validate(input)) return input;
    const error = validate.errors?.[0] as ErrorObject;
    // Ajv looks for what is missing first, though a mistyped name is the likelier cause.
    const known = Object.keys(schema.properties ?? {});
    const unknown =
      known.length > 0 ? Object.keys(input as object).find((key) => !known.includes(key)) : undefined;
    throw invalidQuery(unknown === undefined ? describe(error) : unknownOption(unknown, known, schema));
  };
}

function unknownOption(name: string, known: readonly string[], schema: Schema): string {
  const takesFilters = schema === RELATED_PARAMETERS || schema === POPULAR_PARAMETERS;
  const hint = takesFilters ? ` A filter is written ${FILTER_PREFIX}KEY=VALUE.` : '';
  return `${excerpt(name)} is not an option. Did you mean "${nearest(name, known)}"?${hint}`;
}

function describe({ instancePath, keyword, message, data }: ErrorObject): string {
  const place = instancePath === '' ? 'The query' : excerpt(instancePath.slice(1));
  if (keyword !== 'enum') return `${place} ${message}.`;
  return `${place} must be one of ${RANKS.join(', ')}. Did you mean "${nearest(String(data), RANKS)}"?`;
}
