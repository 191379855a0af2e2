// Holds a request against its route's schema, with Ajv, and words the first fault for a person. Every value arrives
// as text, from a body as from a query string, so both are converted to numbers, booleans and lists by the same rules.

import { Ajv, type ErrorObject } from 'ajv';
import type { FastifySchemaCompiler } from 'fastify';
import { invalidQuery, type ServiceError } from '../../shop/errors.ts';
import { excerpt } from '../../text/excerpt.ts';
import { nearest } from '../../text/nearest.ts';
import { FILTER_FORMS } from './operators.ts';

interface ObjectSchema {
  readonly properties: object;
  readonly patternProperties?: object;
}

export const FILTER_PREFIX = 'filter.';

const ajv = new Ajv({
  coerceTypes: 'array',
  useDefaults: true,
  strictNumbers: false,
  verbose: true,
  validateSchema: false,
  meta: false,
});

/** Gives a function that converts its input and fills in defaults, in place, and returns the fault if there is one. */
export function faultFinder(schema: ObjectSchema): (input: object) => ServiceError | undefined {
  const validate = ajv.compile(schema);
  return (input) => {
    if (validate(input)) return undefined;
    // Ajv looks for what is missing first, though a mistyped name is the likelier cause.
    return invalidQuery(unknownOption(input, schema) ?? describe(validate.errors?.[0] as ErrorObject));
  };
}

/** How Fastify validates a route's input, unless the route names another compiler. */
export const validateBySchema: FastifySchemaCompiler<unknown> = ({ schema }) => {
  const faultOf = faultFinder(schema as ObjectSchema);
  return (input) => ({ error: faultOf(input) });
};

/** For a route whose handler reads its input more leniently than a schema can say. */
export const describeOnly: FastifySchemaCompiler<unknown> = () => () => true;

function unknownOption(input: object, { properties, patternProperties }: ObjectSchema): string | undefined {
  const known = Object.keys(properties);
  const patterns = Object.keys(patternProperties ?? {}).map((pattern) => new RegExp(pattern));
  const name = Object.keys(input).find(
    (key) => !known.includes(key) && !patterns.some((pattern) => pattern.test(key)),
  );
  if (name === undefined) return undefined;
  const forms = [`${FILTER_PREFIX}KEY=VALUE`, 'where.MEMBER=VALUE'].filter((form) =>
    patterns.some((pattern) => pattern.test(form)),
  );
  const hint = forms.length > 0 ? ` To narrow the answer, write ${forms.join(' or ')}.` : '';
  return `${excerpt(name)} is not an option. Did you mean "${nearest(name, known)}"?${hint}`;
}

function describe({ instancePath, keyword, message, data, params }: ErrorObject): string {
  const place = instancePath === '' ? 'The query' : excerpt(instancePath.slice(1));
  if (keyword === 'type' && /^\/filters\/[^/]*$/.test(instancePath))
    return `${place} ${message}. ${FILTER_FORMS}`;
  if (keyword !== 'enum') return `${place} ${message}.`;
  const choices: string[] = params.allowedValues;
  return `${place} must be one of ${choices.join(', ')}. Did you mean "${nearest(String(data), choices)}"?`;
}
