import type { DateRange } from '../../../query/query.ts';
import type { Json } from './rest.ts';

export function term(field: string, value: string): Json {
  return { term: { [field]: value } };
}

export function terms(field: string, values: readonly string[]): Json {
  return { terms: { [field]: values } };
}

/** @param pattern a Lucene regular expression, which must match the whole value */
export function regexp(field: string, pattern: string): Json {
  return { regexp: { [field]: { value: pattern, flags: 'NONE' } } };
}

export function exists(field: string): Json {
  return { exists: { field } };
}

export function all(...filter: Json[]): Json {
  return filter.length === 1 ? (filter[0] as Json) : { bool: { filter } };
}

export function any(...should: Json[]): Json {
  return { bool: { should, minimum_should_match: 1 } };
}

export function not(clause: Json): Json {
  return { bool: { must_not: clause } };
}

/** The documents of `among` for which a script, which may read `params._source`, returns 1. */
export function scripted(among: Json, source: string, params: Json): Json {
  // Of all queries only this one lets a script see the source.
  return { script_score: { query: among, script: { source, params }, min_score: 1 } };
}

const FIRST_DATE = Date.parse('0000-01-01T00:00:00Z');
const LAST_DATE = Date.parse('9999-12-31T23:59:59.999Z');

/** No clause for a range that is open at both ends. */
export function within(field: string, { since = FIRST_DATE, until = LAST_DATE + 1 }: DateRange): Json[] {
  const [first, last] = [Math.max(since, FIRST_DATE), Math.min(until - 1, LAST_DATE)];
  if (first === FIRST_DATE && last === LAST_DATE) return [];
  if (first > last) return [{ match_none: {} }];
  const [gte, lte] = [first, last].map((date) => new Date(date).toISOString());
  return [{ range: { [field]: { gte, lte, format: 'strict_date_optional_time' } } }];
}
