// The flags of a query. Most are made from the declarations of its options.

import { type Command, InvalidArgumentError, Option } from 'commander';
import type { PopularQuery } from '../../api/client.ts';
import { hasOperator } from '../../http/requests/operators.ts';
import { decimalOf } from '../../product/product.ts';
import { OPERATORS } from '../../query/conditions.ts';
import type { OptionSchema } from '../../query/options.ts';
import { excerpt } from '../../text/excerpt.ts';
import { repeated, wholeNumber } from './shared.ts';

export interface ConditionFlags {
  readonly filter?: readonly string[];
  readonly where?: readonly string[];
}

/** The flags that are not named here go into the query as they are. */
export interface QueryFlags extends ConditionFlags {
  readonly url: string;
  readonly json?: boolean;
  readonly size?: number;
  readonly products?: boolean;
}

type Schema = OptionSchema & { readonly maximum?: number };

/** `minFrequency` becomes `--min-frequency`, which Commander reads back as `minFrequency`. */
export function withOptionFlags(command: Command, options: Readonly<Record<string, Schema>>): Command {
  for (const [name, schema] of Object.entries(options))
    command.addOption(flagFor(`--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`, schema));
  return command;
}

function flagFor(
  flag: string,
  { type, description, enum: choices, default: unset, maximum }: Schema,
): Option {
  if (flag === '--where')
    return new Option(
      '--where <condition>',
      "only such products: brand=a, 'type!=x', 'price<20'; may be repeated",
    ).argParser(repeated);
  const words = description.replace(/^.(?=[a-z])/, (first) => first.toLowerCase()).replace(/\.$/, '');
  if (flag === '--products') return new Option(flag, `${words}, or its price to the table`);
  if (type === 'boolean') return new Option(flag, words);
  // The sidecar applies the default, so it is only shown here.
  const help = unset === undefined ? words : `${words} (default: ${unset})`;
  if (choices !== undefined) return new Option(`${flag} <name>`, help).choices(choices);
  if (type === 'integer') return new Option(`${flag} <count>`, help).argParser(wholeNumber);
  if (type === 'number')
    return new Option(`${flag} <number>`, help).argParser((text) => decimal(text, maximum));
  if (type === 'array') return new Option(`${flag} <id>`, `${help}; may be repeated`).argParser(repeated);
  return new Option(`${flag} <value>`, help);
}

function decimal(text: string, maximum?: number): number {
  const number = decimalOf(text);
  if (number !== undefined && number >= 0 && number <= (maximum ?? number)) return number;
  throw new InvalidArgumentError(
    `It must be a number from 0${maximum === undefined ? '' : ` to ${maximum}`}, such as 0.25.`,
  );
}

export function withFilter(command: Command): Command {
  return command.option('--filter <key=value>', 'only items with this property; may be repeated', repeated);
}

/** By member and then by operator, the values. */
type Conditions = Map<string, Map<string, string[]>>;

const SIGNS = new Map(
  Object.entries({ '=': 'is', '!=': 'not', '<': 'lt', '<=': 'lte', '>': 'gt', '>=': 'gte' }),
);

const WHERE_FORMS =
  "Write --where brand=a, 'type!=x', 'price<20' (or <=, >, >=) or brand.same=false, in quotes where a shell needs them.";

/** Reads `--filter` and `--where` as a person writes them, into a query's `filters` and `where`. */
export function conditionsOf({ filter, where }: ConditionFlags): Pick<PopularQuery, 'filters' | 'where'> {
  const members = [...readWhere(where)].map(([member, operators]) => [
    member,
    (operators.size === 1 && operators.get('is')) || Object.fromEntries(operators),
  ]);
  return {
    filters: filter && Object.fromEntries(readFilters(filter)),
    where: where && Object.fromEntries(members),
  };
}

function readFilters(texts: readonly string[] = []): Map<string, string[]> {
  const filters = new Map<string, string[]>();
  for (const text of texts) {
    const [, key, value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (key === undefined || hasOperator(key) || value.startsWith('='))
      throw new Error(
        `--filter takes key=value, such as type=light, and not ${excerpt(text)}. ` +
          `To compare or leave out, use a condition on the products. ${WHERE_FORMS}`,
      );
    append(filters, key, value);
  }
  return filters;
}

function readWhere(texts: readonly string[] = []): Conditions {
  const conditions: Conditions = new Map();
  for (const text of texts) {
    const [member, operator, value] = readCondition(text);
    const operators = conditions.get(member) ?? new Map();
    conditions.set(member, operators);
    append(operators, operator, value);
  }
  return conditions;
}

function readCondition(text: string): [member: string, operator: string, value: string] {
  const [, left = '', sign = '', value = ''] = /^([^=<>!~]+)([=<>!~]+)(.*)$/s.exec(text) ?? [];
  // The API's own spelling, such as `price.lt=20`, is the only one that `same` has.
  const [, stem = '', suffix = ''] = /^(.+)\.(\w+)$/s.exec(left.trim()) ?? [];
  const isSpelled = sign === '=' && OPERATORS.includes(suffix);
  const [member, operator] = isSpelled ? [stem, suffix] : [left.trim(), SIGNS.get(sign)];
  if (operator === undefined || hasOperator(member))
    throw new Error(`--where ${excerpt(text)} has no operator that we know. ${WHERE_FORMS}`);
  return [member, operator, value.trim()];
}

function append(lists: Map<string, string[]>, key: string, value: string): void {
  lists.set(key, [...(lists.get(key) ?? []), value]);
}
