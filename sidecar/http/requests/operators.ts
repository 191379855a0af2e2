// Recognises the operators of other query languages. In `filter.type!=x` the key is `type!`, which no order line has,
// so without this the answer would be empty and nobody would know why.
import { OPERATORS } from '../../query/conditions.ts';

export const WHERE_FORMS =
  'Write where.brand=a, where.type.not=x or where.price.lt=20, or in a body "where": {"price": {"lt": 20}}. ' +
  `The operators are ${OPERATORS.join(', ')}.`;

export const FILTER_FORMS = `A filter only says what a value is, as in filter.type=x. To compare or leave out, use a condition on the products. ${WHERE_FORMS}`;

const WORDS = [...OPERATORS, 'eq', 'ne', 'neq', 'nin', 'le', 'ge', 'like', 'contains', 'exists'].join('|');
/** Such as `type!`, `price<`, `price[lt]`, `price.lt`, `price__lt` and `price:lt`. */
const ENDS_IN_OPERATOR = new RegExp(
  String.raw`.([!<>~^*]\s*|\[\$?(${WORDS}|in)?\]|(\.|__|:)\$?(${WORDS}))$`,
  'is',
);

/** @param values what follows the `=` in a query string. `price<20` has no `=`, and so one empty value. */
export function hasOperator(key: string, values: readonly string[] = []): boolean {
  return ENDS_IN_OPERATOR.test(key) || (values.includes('') && /[<>]/.test(key));
}
