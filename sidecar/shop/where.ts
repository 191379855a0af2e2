// Holds products against the conditions of a query's `where`. A member with several values meets a condition if one of
// them does, and a missing member has none: it meets only `not` and `same: false`.

import type { ProductLookup } from '../product/catalogue.ts';
import { decimalOf, type Scalar } from '../product/product.ts';
import { COMPARISONS, type Condition } from '../query/conditions.ts';
import type { Eligibility } from '../query/eligibility.ts';

type ItemTest = (item: string) => boolean;
type FixedCondition = Exclude<Condition, { operator: 'same' }>;

/** Admits the items whose products meet all conditions. Its version changes only with the members that those read. */
export class Where implements Eligibility {
  readonly key: string = '';
  readonly version: number = 0;
  readonly #tests: readonly ItemTest[];

  /** @param asked the items asked about, for `same` */
  constructor(catalogue: ProductLookup, conditions: readonly Condition[], asked: readonly string[]) {
    const fixed = conditions.map((condition): FixedCondition => {
      if (condition.operator !== 'same') return condition;
      const { member, shares } = condition;
      const values = asked.flatMap((item) => valuesOf(catalogue, item, member).map(String));
      return { member, operator: shares ? 'is' : 'not', values: [...new Set(values)] };
    });
    this.#tests = fixed.map((condition) => testFor(condition, catalogue));
    for (const condition of fixed) {
      this.key += keyOf(condition);
      this.version = Math.max(this.version, catalogue.versionOf(condition.member));
    }
  }

  admits(item: string): boolean {
    return this.#tests.every((test) => test(item));
  }

  familyOf(item: string): string {
    return item;
  }
}

/** Each text is led by its length, so none can pass for another's end. */
function keyOf(condition: FixedCondition): string {
  let key = `&${condition.member.length}:${condition.member}${condition.operator}`;
  if ('bound' in condition) return key + condition.bound;
  for (const value of condition.values) key += `=${value.length}:${value}`;
  return key;
}

function testFor(condition: FixedCondition, catalogue: ProductLookup): ItemTest {
  const { member, operator } = condition;
  const matches = 'bound' in condition ? comparisonWith(condition) : matcherOf(condition.values);
  return (item) => valuesOf(catalogue, item, member).some(matches) !== (operator === 'not');
}

function comparisonWith({
  operator,
  bound,
}: Extract<Condition, { bound: number }>): (value: Scalar) => boolean {
  return (value) => {
    const number = typeof value === 'string' ? decimalOf(value) : value;
    return typeof number === 'number' && COMPARISONS[operator](number, bound);
  };
}

/** A query string has no types, so a number matches any text that spells it, such as 19.50 for 19.5. */
function matcherOf(texts: readonly string[]): (value: Scalar) => boolean {
  const asTexts = new Set(texts);
  const asNumbers = new Set(texts.map(decimalOf));
  return (value) => (typeof value === 'number' ? asNumbers.has(value) : asTexts.has(String(value)));
}

function valuesOf(catalogue: ProductLookup, item: string, member: string): readonly Scalar[] {
  const value = catalogue.member(item, member) ?? [];
  return typeof value === 'object' ? value : [value];
}
