// From a product's JSON to a change. A member that has a meaning here must have its type. Where the shop's platform
// writes a number or a boolean as text, or an id as a number, the meaning is plain and it is converted.

import { excerpt } from '../text/excerpt.ts';
import { JsonLiteral, MalformedJsonError, parseTypedJson, type TypedJson } from '../text/json.ts';
import { InvalidProductError } from './errors.ts';
import { LIST_ACTIONS, LISTS } from './list-edit.ts';
import type {
  KnownMembers,
  ListChange,
  Members,
  MemberValue,
  Patch,
  ProductChange,
  Scalar,
} from './product.ts';
import { decimalOf } from './product.ts';

export type ProductWrite = Extract<ProductChange, { members: unknown }>;

type Value = Exclude<TypedJson, null>;

interface MemberType {
  readonly expects: string;
  /** Nothing if the value is not of this type. */
  read(value: Value): MemberValue | undefined;
}

/** A double keeps 15 decimal digits for certain. */
const EXACT_DIGITS = 15;

export const MAX_LIST_EDITS = 1000;
const EDIT_MEMBERS = ['id', 'list', 'action', 'item', 'before'];

const TEXT: MemberType = { expects: 'text', read: textOf };
const ID: MemberType = { expects: 'an id that is not empty', read: idOf };
const FLAG: MemberType = { expects: 'true or false', read: (value) => flagOf(textOf(value)) };
const IDS: MemberType = {
  expects: 'a list of ids',
  read: (value) => listOf(Array.isArray(value) ? value : [value], idOf),
};
const PRICE: MemberType = {
  expects: 'a number such as 19.5',
  read: (value) => decimalOf(textOf(value) ?? ''),
};
const CURRENCY: MemberType = {
  expects: 'a code of three letters such as EUR',
  read: (value) => (typeof value === 'string' && /^[a-z]{3}$/i.test(value) ? value.toUpperCase() : undefined),
};
const SHOPS_OWN: MemberType = {
  expects: 'text, a number, true, false or a list of those',
  read: (value) => (Array.isArray(value) ? listOf(value, scalarOf) : scalarOf(value)),
};

const KNOWN_TYPES: ReadonlyMap<string, MemberType> = new Map(
  Object.entries({
    name: TEXT,
    url: TEXT,
    image: TEXT,
    price: PRICE,
    currency: CURRENCY,
    available: FLAG,
    hidden: FLAG,
    parent: ID,
    pins: IDS,
    bans: IDS,
  } satisfies Record<keyof KnownMembers, MemberType>),
);

/**
 * The limits are not checked here, since for a merge they apply to its result.
 * @param idInPath the id that the request's path gives. The JSON may then leave its own out.
 * @throws InvalidProductError
 */
export function readProduct(text: string, kind: ProductWrite['kind'], idInPath?: string): ProductWrite {
  const object = parse(text);
  if (!(object instanceof Map))
    throw invalid('A product is a JSON object such as {"id": "lamp", "price": 19.5}.');
  const id = readId(object.get('id') ?? undefined, idInPath);
  object.delete('id');
  try {
    const members = [...object].map(([name, value]) => [name, readMember(name, value)] as const);
    if (kind === 'merge-product') return { kind, id, members: Object.fromEntries(members) as Patch };
    return {
      kind,
      id,
      members: Object.fromEntries(members.filter(([, value]) => value !== null)) as Members,
    };
  } catch (error) {
    if (error instanceof InvalidProductError) error.productId = id;
    throw error;
  }
}

/**
 * Reads one edit of pins or bans, or an array of them.
 * @throws InvalidProductError
 */
export function readListEdits(text: string): ListChange[] {
  const json = parse(text);
  const edits = Array.isArray(json) ? json : [json];
  if (edits.length === 0 || edits.length > MAX_LIST_EDITS)
    throw invalid(`A request takes from 1 to ${MAX_LIST_EDITS} edits, and this one has ${edits.length}.`);
  return edits.map((edit, at) => readListEdit(edit, edits.length === 1 ? 'The edit' : `Edit ${at + 1}`));
}

/** @param subject what a message calls this edit */
function readListEdit(object: TypedJson, subject: string): ListChange {
  if (!(object instanceof Map))
    throw invalid(
      `${subject} must be a JSON object such as {"id": "tent", "list": "pins", "action": "add", "item": "pegs"}.`,
    );
  const unknown = [...object.keys()].find((name) => !EDIT_MEMBERS.includes(name));
  if (unknown !== undefined)
    throw invalid(`${subject} has ${excerpt(unknown)}, which is none of ${EDIT_MEMBERS.join(', ')}.`);

  const idAt = (name: string): string => {
    const id = idOf(object.get(name) ?? '');
    if (id === undefined) throw invalid(`${subject} needs ${ID.expects} as its "${name}".`);
    return id;
  };
  const choiceAt = <Choice>(name: string, choices: readonly Choice[]): Choice => {
    const choice = choices.find((one) => one === object.get(name));
    if (choice === undefined) throw invalid(`${subject} needs "${choices.join('" or "')}" as its "${name}".`);
    return choice;
  };
  const id = idAt('id');
  const edit = {
    list: choiceAt('list', LISTS),
    action: choiceAt('action', LIST_ACTIONS),
    item: idAt('item'),
  };
  if ((object.get('before') ?? null) === null) return { kind: 'edit-list', id, edit };
  const before = idAt('before');
  if (edit.action === 'remove') throw invalid(`${subject} removes an item, so it takes no "before".`);
  if (before === edit.item) throw invalid(`${subject} puts ${excerpt(before)} before itself.`);
  return { kind: 'edit-list', id, edit: { ...edit, before } };
}

function parse(text: string): TypedJson {
  try {
    return parseTypedJson(text, (key) => {
      throw invalid(`${excerpt(key)} is given twice.`);
    });
  } catch (error) {
    throw error instanceof MalformedJsonError
      ? new InvalidProductError('malformed_json', error.message)
      : error;
  }
}

function readId(given: Value | undefined, idInPath: string | undefined): string {
  const id = given === undefined ? idInPath : idOf(given);
  if (id === undefined) throw invalid('A product needs an "id" that is not empty.');
  if (idInPath !== undefined && id !== idInPath)
    throw invalid(`The body's id is ${excerpt(id)}, but the path's is ${excerpt(idInPath)}.`);
  return id;
}

function readMember(name: string, value: TypedJson): MemberValue | null {
  if (name === '') throw invalid('A member has no name.');
  if (value === null) return null;
  const type = KNOWN_TYPES.get(name) ?? SHOPS_OWN;
  const member = type.read(value);
  if (member !== undefined) return member;
  const text = textOf(value);
  throw invalid(
    `${excerpt(name)} must be ${type.expects}${text === undefined ? '' : `, not ${excerpt(text)}`}.`,
  );
}

function textOf(value: Value): string | undefined {
  if (value instanceof JsonLiteral) return value.text;
  return typeof value === 'string' ? value : undefined;
}

function idOf(value: Value): string | undefined {
  return textOf(value) || undefined;
}

function flagOf(text: string | undefined): boolean | undefined {
  return text === 'true' || text === 'false' ? text === 'true' : undefined;
}

/** A number that a double can't hold, such as a long article number, stays text and so keeps its digits. */
export function scalarOf(value: Value): Scalar | undefined {
  if (!(value instanceof JsonLiteral)) return textOf(value);
  const { text } = value;
  const number = Number(text);
  const isExact =
    String(number) === text || (Number.isFinite(number) && text.replace(/\D/g, '').length <= EXACT_DIGITS);
  return flagOf(text) ?? (isExact ? number : text);
}

function listOf(values: TypedJson[], read: (value: Value) => Scalar | undefined): Scalar[] | undefined {
  const list = values.filter((value) => value !== null).map(read);
  return list.every((entry) => entry !== undefined) ? list : undefined;
}

function invalid(message: string): InvalidProductError {
  return new InvalidProductError('invalid_product', message);
}
