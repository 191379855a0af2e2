// From the two spellings of `where`, an object in a body and `where.MEMBER.OPERATOR=VALUE` in a query string, to its
// conditions. It is read by hand, since a schema could say only that a condition fits none of its forms.

import { decimalOf } from '../../product/product.ts';
import {
  COMPARISONS,
  type Comparison,
  type Condition,
  MAX_CONDITIONS,
  OPERATORS,
} from '../../query/conditions.ts';
import { MAX_LISTED } from '../../query/options.ts';
import { invalidQuery } from '../../shop/errors.ts';
import { excerpt } from '../../text/excerpt.ts';
import { hasOperator, WHERE_FORMS } from './operators.ts';

export const WHERE_PREFIX = 'where.';

/** Nothing if there is no condition. */
export function readWhere(options: Readonly<Record<string, unknown>>): Condition[] | undefined {
  const conditions: Condition[] = [];
  if (options.where !== undefined) {
    for (const [member, given] of Object.entries(options.where as object))
      conditions.push(...fromBody(member, given));
  }
  for (const name in options) {
    if (name.startsWith(WHERE_PREFIX)) conditions.push(fromParameter(name, options[name] as string[]));
  }
  if (conditions.length > MAX_CONDITIONS)
    throw invalidQuery(`"where" has ${conditions.length} conditions, and may have ${MAX_CONDITIONS}.`);
  return conditions.length === 0 ? undefined : conditions;
}

function fromBody(member: string, given: unknown): Condition[] {
  if (typeof given === 'string' || Array.isArray(given)) {
    if (hasOperator(member)) throw unknownOperator(member);
    return [conditionOf(member, undefined, given)];
  }
  const operators = Object.entries(given as object);
  if (operators.length === 0)
    throw invalidQuery(`The condition on ${excerpt(member)} is empty. ${WHERE_FORMS}`);
  return operators.map(([operator, value]) => conditionOf(member, operator, value));
}

/** What follows the last dot is the operator, so a member with a dot in its name can only be compared in a body. */
function fromParameter(name: string, values: string[]): Condition {
  const path = name.slice(WHERE_PREFIX.length);
  const dot = path.lastIndexOf('.');
  const [member, operator] = dot < 0 ? [path, undefined] : [path.slice(0, dot), path.slice(dot + 1)];
  if (hasOperator(member, values)) throw unknownOperator(name);
  return conditionOf(member, operator, values);
}

function conditionOf(member: string, operator: string | undefined, given: unknown): Condition {
  if (member === '') throw invalidQuery(`A condition names no member. ${WHERE_FORMS}`);
  if (operator !== undefined && !OPERATORS.includes(operator)) throw unknownOperator(`${member}.${operator}`);
  const needs = (what: string): Error =>
    invalidQuery(
      `The condition ${excerpt(operator === undefined ? member : `${member}.${operator}`)} needs ${what}.`,
    );
  const values: unknown[] = Array.isArray(given) ? given : [given];
  if (
    values.length === 0 ||
    values.length > MAX_LISTED ||
    !values.every((value) => typeof value === 'string')
  )
    throw needs(`from 1 to ${MAX_LISTED} texts, numbers or booleans`);
  if (operator === undefined || operator === 'is' || operator === 'not')
    return { member, operator: operator ?? 'is', values };

  const text = values.join(', ');
  if (Object.hasOwn(COMPARISONS, operator)) {
    const bound = decimalOf(text);
    if (bound === undefined) throw needs(`one number, not ${excerpt(text)}`);
    return { member, operator: operator as Comparison, bound };
  }
  if (text !== 'true' && text !== 'false') throw needs(`true or false, not ${excerpt(text)}`);
  return { member, operator: 'same', shares: text === 'true' };
}

function unknownOperator(written: string): Error {
  return invalidQuery(`${excerpt(written)} has an operator that we don't know. ${WHERE_FORMS}`);
}
